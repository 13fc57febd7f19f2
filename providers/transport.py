"""requests' transport, without the work that a provider call does not need: a worker may make 1,000 a second."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import urlsplit

from requests import PreparedRequest, Response
from requests.adapters import HTTPAdapter

from providers.interruption import interruptible

MOST_ORIGINS = 64


def prepared(
    method: str,
    url: str,
    headers: Mapping[str, str],
    *,
    params: Any = None,
    data: Any = None,
    files: Any = None,
    json: Any = None,
) -> PreparedRequest:
    """`PreparedRequest.prepare`, less cookies, hooks and credentials in the URL."""
    request = PreparedRequest()
    request.prepare_method(method)
    request.prepare_url(url, params)
    request.prepare_headers(headers)
    request.prepare_body(data, files, json)
    return request


class Transport(HTTPAdapter):
    """An origin's proxy and certificate settings must be the same for every call."""

    def __init__(self) -> None:
        super().__init__(pool_connections=MOST_ORIGINS, pool_maxsize=512)
        self._pools: dict[tuple[str, str], Any] = {}

    def get_connection_with_tls_context(self, request: PreparedRequest, *args: Any, **kwargs: Any) -> Any:
        origin = urlsplit(request.url or "")[:2]
        pool: Any = self._pools.get(origin)
        if pool is None:
            pool = super().get_connection_with_tls_context(request, *args, **kwargs)
            pool.ConnectionCls = interruptible(type(pool).ConnectionCls)
            if len(self._pools) >= MOST_ORIGINS:
                self._pools.clear()
            self._pools[origin] = pool
        return pool

    def request_url(self, request: PreparedRequest, proxies: Any) -> str:
        return super().request_url(request, proxies) if proxies else request.path_url

    def build_response(self, req: PreparedRequest, resp: Any) -> Response:
        """`Reply` reads the headers and the body from `raw`, so they are not copied, nor searched for cookies."""
        response = Response()
        response.request, response.raw, response.status_code = req, resp, resp.status
        return response
