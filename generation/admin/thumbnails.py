"""A job's first result at the size of a list's row. Fifty 4K images would be hundreds of megabytes."""

from io import BytesIO

from django.core.files.storage import default_storage
from django.http import Http404, HttpRequest, HttpResponse

from core.admin.views import ObjectView
from core.database import release_connection

PIXELS = 80


class ThumbnailView(ObjectView):
    def get(self, request: HttpRequest) -> HttpResponse:
        from PIL import Image, ImageOps

        if (output := self.object.outputs.first()) is None:
            raise Http404
        release_connection()
        try:
            with default_storage.open(output.cover_name or output.name) as file, Image.open(file) as image:
                image.draft("RGB", (PIXELS, PIXELS))
                ImageOps.fit(image.convert("RGBA"), (PIXELS, PIXELS)).save(small := BytesIO(), "WEBP")
        except (OSError, Image.DecompressionBombError):
            raise Http404 from None
        return HttpResponse(small.getvalue(), "image/webp", headers={"Cache-Control": "private, max-age=86400"})
