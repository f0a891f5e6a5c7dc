"""Listening on a port."""

import logging
import signal
import socket
from collections.abc import Callable
from contextlib import suppress
from ipaddress import ip_address

import uvicorn

from indexer.errors import SongformError
from indexer.library import Library
from indexer.web.app import create_app

_GRACE_SECONDS = 2  # a browser holds its audio connection open for as long as it likes
_log = logging.getLogger(__name__)


def serve(library: Library, host: str, port: int, announce: Callable[[str], None]) -> None:
    """Run until interrupted. `announce` gets the page's URL once the port is open."""
    with _listening(host, port) as listener, suppress(KeyboardInterrupt):
        address, port = listener.getsockname()[:2]
        is_shared = not ip_address(address).is_loopback
        if is_shared:
            _log.warning("there is no password: anyone who reaches %s can listen and correct", host)
        app = create_app(library, [host, socket.gethostname()] if is_shared else [])
        config = uvicorn.Config(
            app, log_level="error", ws="none", timeout_graceful_shutdown=_GRACE_SECONDS
        )
        shown = "localhost" if ip_address(address).is_unspecified else address
        announce(f"http://[{shown}]:{port}/" if ":" in shown else f"http://{shown}:{port}/")
        server = uvicorn.Server(config)
        _stop_on_hangup(server)
        server.run([listener])


def _stop_on_hangup(server: uvicorn.Server) -> None:
    """So that closing the terminal leaves no temporary audio behind. `nohup` still holds."""
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) == signal.SIG_DFL:
        signal.signal(signal.SIGHUP, lambda *_: setattr(server, "should_exit", True))


def _listening(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except OSError as error:
        reason = str(error.strerror).partition(" (while")[0]
        raise SongformError(
            f"cannot listen on {host} port {port}: {reason}; choose another with --port or --host"
        ) from error
