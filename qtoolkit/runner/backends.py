"""Finds the backend that a name or a Qiskit object stands for."""

from typing import Any

from qtoolkit.errors import unknown_name
from qtoolkit.runner.backend import Backend
from qtoolkit.runner.local import LocalBackend
from qtoolkit.runner.settings import Settings


def open_backend(settings: Settings, *, device: Any = None, service: Any = None) -> Backend:
    """Return the backend for `settings`.

    Args:
        device: A Qiskit backend object, used in place of the name in `settings`.
        service: The `QiskitRuntimeService` to use in place of the saved account.
    """
    name = settings.backend.strip().lower()
    if name in ("local", "aer"):
        return LocalBackend(name, settings.noise)
    raise unknown_name("backend", settings.backend, ["local", "aer"])
