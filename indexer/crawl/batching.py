"""Answering many threads' questions with one call."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from typing import Generic, TypeVar

Q = TypeVar("Q")
A = TypeVar("A")


class Combiner(Generic[Q, A]):
    """Questions that arrive during one call of `answer_all` share the next. None is held back."""

    def __init__(self, answer_all: Callable[[Sequence[Q]], Sequence[A]]) -> None:
        self._answer_all = answer_all
        self._waiting: list[tuple[Q, Future[A]]] = []
        self._turn = threading.Condition()
        self._is_busy = False

    def ask(self, question: Q) -> A:
        answer: Future[A] = Future()
        with self._turn:
            self._waiting.append((question, answer))
            self._turn.wait_for(lambda: answer.done() or not self._is_busy)
            if answer.done():
                return answer.result()
            taken, self._waiting, self._is_busy = self._waiting, [], True
        try:
            self._settle(taken)
        finally:
            with self._turn:
                self._is_busy = False
                self._turn.notify_all()
        return answer.result()

    def _settle(self, taken: list[tuple[Q, Future[A]]]) -> None:
        try:
            answers = self._answer_all([question for question, _ in taken])
        except Exception as error:  # noqa: BLE001 - raised in each thread that asked
            for _, future in taken:
                future.set_exception(error)
        else:
            for (_, future), answer in zip(taken, answers, strict=True):
                future.set_result(answer)
