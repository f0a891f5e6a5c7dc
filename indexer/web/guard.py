"""Keeping other web sites from using a visitor's browser to reach this server."""

from collections.abc import Collection
from ipaddress import ip_address
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from indexer.web.errors import error_response

_HEADERS = {
    "Cache-Control": "no-cache",
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class Guard:
    """Checks the Host and the Origin of each request, and adds protective headers to the answer.

    With no `public_names`, only localhost and loopback addresses are served. With some, those
    names and any IP address are served too.
    """

    def __init__(self, app: ASGIApp, public_names: Collection[str]) -> None:
        self._app = app
        self._public_names = {name.lower() for name in public_names}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        refusal = self._refusal(scope) if scope["type"] == "http" else None
        app = error_response(refusal, 403) if refusal else self._app
        await app(scope, receive, send_with_headers)

    def _refusal(self, scope: Scope) -> str | None:
        headers = Headers(scope=scope)
        host = headers.get("host", "")
        if not self._is_ours(host):  # a site can point its own name at this address
            return "this server does not answer to that host name"
        own_origin = f"{scope['scheme']}://{host}"
        is_foreign = headers.get("origin", own_origin) != own_origin
        is_foreign |= headers.get("sec-fetch-site", "none") not in ("same-origin", "none")
        is_link = scope["method"] in ("GET", "HEAD") and not scope["path"].startswith("/api/")
        return "requests from other sites are refused" if is_foreign and not is_link else None

    def _is_ours(self, host: str) -> bool:
        try:
            name = urlsplit(f"//{host}").hostname or ""
            if name == "localhost" or name in self._public_names:
                return True
            return ip_address(name).is_loopback or bool(self._public_names)
        except ValueError:
            return False
