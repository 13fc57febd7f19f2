"""The schema, as `gesso spectacular` writes it."""

from functools import cache

from drf_spectacular.generators import SchemaGenerator
from jsonschema import Draft202012Validator

from config.openapi.operations import operations_of

#: What a reply must pass. Gesso forgives more spellings than the schema lists, so it need not refuse the others.
CHECKS = [
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
]


@cache
def document():
    return SchemaGenerator().get_schema(public=True)


def operations():
    return list(operations_of(document()))


def problems(value, schema):
    validator = Draft202012Validator(
        {**schema, "components": document()["components"]}, format_checker=Draft202012Validator.FORMAT_CHECKER
    )
    return [f"{error.json_path}: {error.message}" for error in validator.iter_errors(value)]
