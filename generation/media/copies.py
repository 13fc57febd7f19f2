"""Converted references, kept for as long as the link that a vendor was given to them."""

import io
import re
import time
import uuid

from django.conf import settings
from django.core.files.storage import default_storage

from generation.media import storage
from generation.media.formats import EXTENSIONS
from generation.media.links import signed_link

FOLDER = "converted"
# A name begins with its time of expiry, so that no table is needed.
COPY_NAME = re.compile(r"(\d+)-\w+\.\w+")


def link_to_copy(data: bytes, mime_type: str, base_url: str) -> str:
    expires = int(time.time() + settings.GESSO_LINK_LIFETIME)
    name = storage.save(f"{FOLDER}/{expires}-{uuid.uuid4().hex}.{EXTENSIONS[mime_type]}", io.BytesIO(data))
    return signed_link(name, base_url)


def remove_expired_copies() -> None:
    try:
        _, names = default_storage.listdir(FOLDER)
    except FileNotFoundError:
        return
    for name in names:
        if (match := COPY_NAME.fullmatch(name)) and int(match[1]) < time.time():
            storage.remove(f"{FOLDER}/{name}")
