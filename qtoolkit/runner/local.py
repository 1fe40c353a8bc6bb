"""The backends `local` and `aer`."""

from qiskit import QuantumCircuit

from qtoolkit.runner.backend import ImmediateBackend
from qtoolkit.runner.engines import aer
from qtoolkit.runner.noise import Noise
from qtoolkit.runner.task import Execution
from qtoolkit.store.record import Source


class LocalBackend(ImmediateBackend):
    """Exact simulation on this machine, with the noise that the user asked for."""

    def __init__(self, name: str, noise: Noise) -> None:
        self.name = name
        self.noise = noise

    @property
    def source(self) -> Source:
        if self.noise:
            return Source(kind="noisy simulation", name=self.name, noise=str(self.noise))
        return Source(kind="ideal simulation", name=self.name)

    def execute(self, circuit: QuantumCircuit, shots: int, seed: int) -> Execution:
        return aer.execute(circuit, shots, seed, self.noise)
