"""Listening on a port."""

import logging
import signal
import socket
from collections.abc import Callable
from contextlib import suppress
from ipaddress import ip_address

import uvicorn

from indexer import Library, SongformError
from indexer.web.app import create_app
from indexer.web.tokens import check_token

_GRACE_SECONDS = 2  # a browser holds its audio connection open for as long as it likes
_LARGEST_HEADER_BYTES = 1_000_000  # so that the largest query allowed fits in a URL
_NO_TOKEN = (
    "warning: there is no password. Anyone who can reach %s port %d can listen to your music, "
    "download it and change your library. Set a token with --token or SONGFORM_TOKEN"
)
_log = logging.getLogger(__name__)


def serve(
    library: Library,
    host: str,
    port: int,
    announce: Callable[[str], None],
    token: str | None = None,
) -> None:
    """Run until interrupted. `announce` gets the page's URL once the port is open."""
    if token is not None:
        check_token(token)
    with _listening(host, port) as listener, suppress(KeyboardInterrupt):
        address, port = listener.getsockname()[:2]
        is_shared = not ip_address(address).is_loopback
        if is_shared and token is None:
            _log.warning(_NO_TOKEN, host, port)
        app = create_app(library, [host, socket.gethostname()] if is_shared else [], token)
        config = uvicorn.Config(
            app,
            log_level="error",
            ws="none",
            h11_max_incomplete_event_size=_LARGEST_HEADER_BYTES,
            timeout_graceful_shutdown=_GRACE_SECONDS,
        )
        shown = "localhost" if ip_address(address).is_unspecified else address
        announce(f"http://[{shown}]:{port}/" if ":" in shown else f"http://{shown}:{port}/")
        server = uvicorn.Server(config)
        _stop_on_signals(server)
        server.run([listener])


def _stop_on_signals(server: uvicorn.Server) -> None:
    """Return from `serve` on these signals, so that the library is closed and its files deleted.

    A signal that is being ignored, as SIGHUP is under `nohup`, stays ignored.
    """
    for name in ("SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)  # Windows has no SIGHUP
        if number and signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, lambda *_: setattr(server, "should_exit", True))


def _listening(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except OSError as error:
        reason = str(error.strerror).partition(" (while")[0]
        raise SongformError(
            f"cannot listen on {host} port {port}: {reason}; choose another with --port or --host"
        ) from error
