"""The algorithms, protocols and codes of a first course in quantum computing.

>>> import qtoolkit
>>> experiment = qtoolkit.experiment("bernstein-vazirani", secret="110")
>>> qtoolkit.run(experiment, seed=7).answer["secret"]
'110'
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from qtoolkit.errors import InputError, QtoolkitError, RunError

if TYPE_CHECKING:
    from qtoolkit.api.analyzing import analyze
    from qtoolkit.api.result import Run, load
    from qtoolkit.api.running import run
    from qtoolkit.catalogue import experiment

# Loaded on first use, so that `qtoolkit --help` does not wait for Qiskit.
_HOMES = {
    "Run": "api.result",
    "analyze": "api.analyzing",
    "experiment": "catalogue",
    "load": "api.result",
    "run": "api.running",
}

__all__ = ["InputError", "QtoolkitError", "Run", "RunError", "analyze", "experiment", "load", "run"]


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("qtoolkit-quantum")
    if name in _HOMES:
        return getattr(import_module(f"qtoolkit.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'qtoolkit' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
