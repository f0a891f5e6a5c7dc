"""`serve --token`: a program sends the token in a header, and a browser signs in for a cookie."""

import hmac
import re
from base64 import b64encode
from hashlib import sha256
from urllib.parse import parse_qs, quote

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Receive, Scope, Send

from indexer import UsageError
from indexer.web.errors import error_response

_COOKIE_SECONDS = 30 * 24 * 3600
_CHALLENGE = {"WWW-Authenticate": "Bearer"}
_REFUSAL = (
    "this server needs its token: send the header Authorization: Bearer TOKEN, "
    "or reload the page to sign in"
)
# The form stands alone, because the page's own files need the token too.
_STYLE = (
    ":root { color-scheme: light dark; font: 1rem/1.5 system-ui, sans-serif }"
    "form { display: grid; gap: 0.75rem; max-width: 22rem; margin: 15vh auto; padding: 0 1rem }"
    "h1, p { margin: 0 } input, button { font: inherit; padding: 0.5rem }"
)
_STYLE_HASH = b64encode(sha256(_STYLE.encode()).digest()).decode()
_FORM_POLICY = (
    f"default-src 'none'; style-src 'sha256-{_STYLE_HASH}'; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'"
)
_FORM = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Sign in · songform</title>
<style>{style}</style>
<form method="post">
  <h1>songform</h1>
  <p role="status">{advice}</p>
  <label for="token">Token</label>
  <input id="token" name="token" type="password" autocomplete="current-password" required autofocus>
  <button>Sign in</button>
</form>
</html>
"""


def check_token(token: str) -> None:
    if not re.fullmatch("[!-~]+", token):
        raise UsageError("a token is ASCII letters, digits and punctuation, and cannot be empty")


class RequireToken:
    """Answers 401 to every request that has neither the token nor the cookie."""

    def __init__(self, app: ASGIApp, token: str) -> None:
        self._app, self._token = app, token
        # The cookie is derived from the token, so that a browser never stores the token itself.
        self._cookie = hmac.new(token.encode(), b"songform page", sha256).hexdigest()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        app = self._app
        if scope["type"] == "http":
            request = Request(scope, receive)
            is_view = not scope["path"].startswith(("/api/", "/static/"))
            if is_view and request.method == "POST":
                app = await self._sign_in(request)
            elif not self._is_allowed(request):
                advice = "Enter the token that this server was started with."
                app = _form(advice) if is_view else error_response(_REFUSAL, 401, _CHALLENGE)
        await app(scope, receive, send)

    def _is_allowed(self, request: Request) -> bool:
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() == "bearer":
            return _is_same(token.strip(), self._token)
        return _is_same(request.cookies.get(_cookie_name(request), ""), self._cookie)

    async def _sign_in(self, request: Request) -> Response:
        try:
            fields = parse_qs((await request.body()).decode("latin-1"))
        except HTTPException:  # the body is too large
            fields = {}
        if not _is_same(fields.get("token", [""])[0].strip(), self._token):
            return _form("That is not the token. Try again.")
        # With a second slash at its start, the address would name another site.
        path = "/" + quote(request.scope["path"].lstrip("/"))
        query = request.scope["query_string"].decode("latin-1")
        response = RedirectResponse(f"{path}?{query}" if query else path, 303)
        is_secure = request.scope["scheme"] == "https"
        response.set_cookie(
            _cookie_name(request), self._cookie, _COOKIE_SECONDS, secure=is_secure, httponly=True
        )
        return response


def _form(advice: str) -> Response:
    page = _FORM.format(style=_STYLE, advice=advice)
    return HTMLResponse(page, 401, _CHALLENGE | {"Content-Security-Policy": _FORM_POLICY})


def _cookie_name(request: Request) -> str:
    """Browsers share cookies between the ports of a host, so each server's has its own name."""
    _, port = request.scope.get("server") or ("", 0)
    return f"songform-{port}"


def _is_same(given: str, secret: str) -> bool:
    return hmac.compare_digest(given.encode(errors="replace"), secret.encode())
