"""Finds the backend that a name or a Qiskit object stands for."""

from typing import Any

from qtoolkit.errors import InputError, unknown_name
from qtoolkit.runner.backend import Backend
from qtoolkit.runner.local import LocalBackend
from qtoolkit.runner.settings import Settings

LOCAL_NAMES = ("local", "aer")


def open_backend(settings: Settings, *, device: Any = None, service: Any = None) -> Backend:
    """Return the backend for `settings`. Each kind is imported only when it is asked for.

    Args:
        device: A Qiskit backend object, used in place of the name in `settings`.
        service: The `QiskitRuntimeService` to use in place of the saved account.
    """
    name = backend_name(settings.backend)
    if device is None and name in LOCAL_NAMES:
        return LocalBackend(name, settings.noise)
    if device is None and not name.startswith("fake"):
        raise unknown_name("backend", settings.backend, [*LOCAL_NAMES, "fake_kingston", "ibm"])
    if settings.noise:
        raise InputError(
            f"Noise can be added to the backends local and aer, but {settings.backend} has its "
            "own: leave out the noise, or change the backend."
        )
    from qtoolkit.runner.device.fakes import fake_device
    from qtoolkit.runner.device.simulated import SimulatedDevice

    return SimulatedDevice(fake_device(name), settings)


def backend_name(typed: str) -> str:
    """Return the usual spelling of a backend's name.

    >>> backend_name(" Fake-Kingston")
    'fake_kingston'
    """
    return typed.strip().lower().replace("-", "_")
