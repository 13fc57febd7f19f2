"""What the hosts of other people's models share: every model there names its own file inputs."""

from collections.abc import Callable, Mapping
from typing import Any

from providers.adapters.values import GenerationRequest, Reference
from providers.failures import Fault, ProviderError


def file_inputs(
    request: GenerationRequest, usual_fields: Mapping[str, str], address_of: Callable[[Reference], str]
) -> dict[str, Any]:
    """Put each of the request's files in the field for its role.

    The route's `files` overrides `usual_fields`, role by role:
      "image_urls[]"            a list of all the files of that role
      "image_url"               a single file
      ["image", "image_2"]      one field for each file, in order
    """
    fields = {**usual_fields, **request.config.get("files", {})}
    by_role: dict[str, list[Reference]] = {}
    for file in filter(None, (*request.references, request.mask, request.audio)):
        by_role.setdefault(file.role, []).append(file)

    inputs: dict[str, Any] = {}
    for role, files in by_role.items():
        field = fields.get(role) or []
        if isinstance(field, str) and field.endswith("[]"):
            inputs.setdefault(field.removesuffix("[]"), []).extend(map(address_of, files))
            continue
        names = [name for name in ([field] if isinstance(field, str) else field) if name not in inputs]
        if len(files) > len(names):
            raise ProviderError(
                Fault.REFERENCE, f"This provider takes {len(names)} {role} file(s) for the model, not {len(files)}."
            )
        inputs |= zip(names, map(address_of, files), strict=False)
    return inputs
