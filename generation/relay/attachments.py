"""Images in messages that are Gesso's own files go to the vendor as bytes, since Gesso's host may be private."""

import base64

from django.conf import settings

from accounts.callers import Caller
from core.errors import ApiError
from generation.media import storage
from generation.media.assets import owned_asset
from generation.media.references import asset_id_of, check_asset, intern
from providers.chat.shapes import Document


def with_own_images_inline(caller: Caller, messages: list[Document]) -> list[Document]:
    # A short link stands for a whole file, so the request's size no longer bounds the memory that it takes.
    room = settings.GESSO_MAX_BODY_BYTES

    def inline(part: Document) -> Document:
        nonlocal room
        match part.get("image_url"):
            case {"url": str(url)} if url.startswith("asset:") or (url.startswith("http") and "/media/" in url):
                asset_id = asset_id_of(intern(caller, url, param="messages"))
            case _:
                return part
        if asset_id is None:
            return part
        asset = owned_asset(caller, asset_id, param="messages")
        check_asset(asset, role="reference_image", limits={}, param="messages")
        if (room := room - asset.size) < 0:
            message = f"The images in messages may have at most {settings.GESSO_MAX_BODY_BYTES:,} bytes in all."
            raise ApiError("too_large", message, param="messages")
        encoded = base64.b64encode(storage.read(asset.name)).decode()
        return {**part, "image_url": {**part["image_url"], "url": f"data:{asset.mime_type};base64,{encoded}"}}

    return [
        {**message, "content": list(map(inline, content))}
        if isinstance(content := message.get("content"), list)
        else message
        for message in messages
    ]
