"""The snapshots of IBM's devices that ship with qiskit-ibm-runtime."""

from functools import cache
from typing import Any

from qtoolkit.errors import unknown_name
from qtoolkit.runner.device.calibration import Device


@cache
def fake_backends() -> dict[str, Any]:
    """Return the class of each snapshot, by its name."""
    from qiskit_ibm_runtime import fake_provider

    kinds = [kind for kind in vars(fake_provider).values() if isinstance(kind, type)]
    named = {getattr(kind, "backend_name", ""): kind for kind in kinds}
    return {name: named[name] for name in sorted(named) if name.startswith("fake_")}


@cache
def fake_device(name: str) -> Device:
    """Return the snapshot with this name, such as fake_kingston."""
    if name not in fake_backends():
        raise unknown_name("backend", name, fake_backends())
    return Device.of(fake_backends()[name]())
