"""JSON Schema for the simulators of vendors that give each model its own inputs."""

import base64
import io

from jsonschema import Draft4Validator
from PIL import Image

TEXT, BOOLEAN, INTEGER = {"type": "string"}, {"type": "boolean"}, {"type": "integer"}
FILE = {"type": "string", "pattern": r"^(https?://|data:\w+/[\w.+-]+;base64,)"}


def one_of(*values):
    return {"enum": list(values)}


def between(minimum, maximum, kind="integer"):
    return {"type": kind, "minimum": minimum, "maximum": maximum}


def files(most, least=1):
    return {"type": "array", "items": FILE, "minItems": least, "maxItems": most}


def inputs(*required, **properties):
    return {"type": "object", "required": list(required), "properties": properties, "additionalProperties": False}


def problems(schema, document, *, allow_unknown=False):
    """What is wrong with a document, as (the schema keyword it breaks, the field, a message)."""
    errors = Draft4Validator(schema | {"additionalProperties": allow_unknown}).iter_errors(document)
    return [(error.validator, next(iter(error.path), None), error.message[-200:]) for error in errors]


def inline_image(address):
    """The bytes, format and size of the image in a `data:` URL. Raises OSError or ValueError if it holds none."""
    content = base64.b64decode(address.partition(",")[2], validate=True)
    with Image.open(io.BytesIO(content)) as image:
        return content, image.format, image.size
