"""The algorithms, protocols and codes of a first course in quantum computing.

>>> import qtoolkit
>>> experiment = qtoolkit.experiment("bernstein-vazirani", secret="110")
>>> qtoolkit.run(experiment, seed=7).answer["secret"]
'110'
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from qtoolkit.errors import InputError as InputError
from qtoolkit.errors import QtoolkitError as QtoolkitError
from qtoolkit.errors import RunError as RunError

if TYPE_CHECKING:
    from qtoolkit.api.analyzing import analyze as analyze
    from qtoolkit.api.checking import check as check
    from qtoolkit.api.comparing import compare as compare
    from qtoolkit.api.exercises import exercise as exercise
    from qtoolkit.api.explaining import explain as explain
    from qtoolkit.api.hardware import backends as backends
    from qtoolkit.api.hardware import cancel as cancel
    from qtoolkit.api.hardware import estimate as estimate
    from qtoolkit.api.hardware import fetch as fetch
    from qtoolkit.api.reporting import write_report as write_report
    from qtoolkit.api.result import Run as Run
    from qtoolkit.api.result import load as load
    from qtoolkit.api.running import run as run
    from qtoolkit.api.sweeping import Sweep as Sweep
    from qtoolkit.api.sweeping import sweep as sweep
    from qtoolkit.api.synthesizing import synthesize as synthesize
    from qtoolkit.catalogue import experiment as experiment

# Loaded on first use, so that `qtoolkit --help` does not wait for Qiskit.
_HOMES = {
    "Run": "api.result",
    "Sweep": "api.sweeping",
    "analyze": "api.analyzing",
    "backends": "api.hardware",
    "cancel": "api.hardware",
    "check": "api.checking",
    "compare": "api.comparing",
    "estimate": "api.hardware",
    "exercise": "api.exercises",
    "experiment": "catalogue",
    "explain": "api.explaining",
    "fetch": "api.hardware",
    "load": "api.result",
    "run": "api.running",
    "sweep": "api.sweeping",
    "synthesize": "api.synthesizing",
    "write_report": "api.reporting",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("qtoolkit-quantum")
    if name in _HOMES:
        return getattr(import_module(f"qtoolkit.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'qtoolkit' has no attribute {name!r}")


def __dir__() -> list[str]:
    return ["InputError", "QtoolkitError", "RunError", "__version__", *_HOMES]
