"""Combining the requests of many threads into one call."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from typing import Generic, TypeVar

Request = TypeVar("Request")
Response = TypeVar("Response")


class Batcher(Generic[Request, Response]):
    """Passes requests to `handle_batch`, which returns one response for each, in order.

    A request is handled at once if no call is running. Requests that arrive during a call are
    handled together in the next one.
    """

    def __init__(self, handle_batch: Callable[[Sequence[Request]], Sequence[Response]]) -> None:
        self._handle_batch = handle_batch
        self._waiting: list[tuple[Request, Future[Response]]] = []
        self._changed = threading.Condition()
        self._is_busy = False

    def call(self, request: Request) -> Response:
        """Wait for the response to `request`. If its batch fails, raise that batch's error."""
        response: Future[Response] = Future()
        with self._changed:
            self._waiting.append((request, response))
            self._changed.wait_for(lambda: response.done() or not self._is_busy)
            if response.done():
                return response.result()
            batch, self._waiting, self._is_busy = self._waiting, [], True
        try:
            self._run_batch(batch)
        finally:
            with self._changed:
                self._is_busy = False
                self._changed.notify_all()
        return response.result()

    def _run_batch(self, batch: list[tuple[Request, Future[Response]]]) -> None:
        try:
            responses = self._handle_batch([request for request, _ in batch])
        except Exception as error:  # noqa: BLE001 - raised in each thread that asked
            for _, future in batch:
                future.set_exception(error)
        else:
            for (_, future), response in zip(batch, responses, strict=True):
                future.set_result(response)
