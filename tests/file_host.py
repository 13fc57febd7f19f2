"""A loopback server that stands in for a user's or a vendor's file host."""

from tests.simulators.base import Response, Simulator


class FileHost(Simulator):
    """Answers each path with what `serve` was given, and asks for no key."""

    def serve(self, path, body=b"", status=200, **headers):
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        self.files[path] = Response(body, status, headers)
        return self.url + path

    def download(self, request, content):
        return content

    def authenticate(self, request):
        pass

    @property
    def authority(self):
        return self.url.removeprefix("http://")
