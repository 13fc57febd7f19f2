"""Walks the schema's operations."""

from collections.abc import Iterator
from dataclasses import dataclass

from core.json_schema import Schema


@dataclass(frozen=True)
class Operation:
    path: str
    method: str
    #: The operation object, to be changed in place.
    spec: Schema

    @property
    def id(self) -> str:
        return self.spec["operationId"]

    @property
    def successes(self) -> list[Schema]:
        return [response for status, response in self.spec["responses"].items() if status.startswith("2")]

    @property
    def needs_key(self) -> bool:
        return bool(self.spec.get("security"))

    @property
    def can_spend(self) -> bool:
        return any(parameter["name"] == "Idempotency-Key" for parameter in self.spec.get("parameters", ()))


def operations_of(document: Schema) -> Iterator[Operation]:
    for path, methods in document["paths"].items():
        for method, spec in methods.items():
            yield Operation(path, method.upper(), spec)
