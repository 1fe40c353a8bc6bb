"""Lets long work say how it is going, without knowing who listens."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Protocol


class Listener(Protocol):
    """Receives a passing status, or a message that should stay on screen."""

    def status(self, text: str, fraction: float | None) -> None: ...

    def message(self, text: str) -> None: ...


class Silence:
    """Drops everything, where even a message would only clutter the output."""

    def status(self, text: str, fraction: float | None) -> None:
        pass

    def message(self, text: str) -> None:
        pass


_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Send the progress of the enclosed work to `listener`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def status(text: str, fraction: float | None = None) -> None:
    """Say what is happening now and, if known, how much of it is done."""
    if listener := _listener.get():
        listener.status(text, fraction)


def message(text: str, fallback: Callable[[str], object] = print) -> None:
    """Tell the user something that they must see, such as a cost or a job id."""
    listener = _listener.get()
    (listener.message if listener else fallback)(text)
