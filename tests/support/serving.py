"""The web page's server, on a free port of the loopback address."""

import socket
import threading
from contextlib import contextmanager

import httpx
import uvicorn

from indexer.web.app import create_app


@contextmanager
def serving(library, public_names=(), token=None):
    """Yields the address. Requests wait in the socket's queue until the server has started."""
    app = create_app(library, public_names, token)
    server = uvicorn.Server(uvicorn.Config(app, log_config=None, timeout_graceful_shutdown=1))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=server.run, args=[[listener]])
        thread.start()
        try:
            yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        finally:
            server.should_exit = True
            thread.join()


def client_of(address):
    return httpx.Client(base_url=address, timeout=60, trust_env=False)
