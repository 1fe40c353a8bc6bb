"""The noise of single gates and waits, built only for the qubits that a circuit uses."""

import math
from functools import lru_cache, reduce
from itertools import product

import numpy as np
from qiskit.circuit import Instruction
from qiskit.quantum_info import Kraus
from qiskit_aer.noise import PauliError, QuantumError, thermal_relaxation_error

from qtoolkit.runner.device.calibration import Device


@lru_cache(maxsize=4096)
def gate_error(
    device: Device, name: str, qubits: tuple[int, ...], *, twirled: bool
) -> QuantumError | PauliError | None:
    """Return a gate's noise as Aer models it: decay, and depolarizing up to its error rate.

    Args:
        twirled: Average the decay over Paulis. That keeps the gate's fidelity, and is far
            quicker when shots are simulated one by one.
    """
    seconds, size = device.duration(name, qubits), 4 ** len(qubits)
    lifetimes = [device.lifetimes[qubit] for qubit in reversed(qubits)]
    shares = [_pauli_shares(seconds, *times) for times in lifetimes]
    decay = np.array([math.prod(each) for each in product(*shares)])
    fidelity = max(0.0, 1 - device.error(name, qubits) * (1 + 0.5 ** len(qubits)))
    mixing = min(1.0, max(0.0, (decay[0] - fidelity) / (decay[0] - 1 / size)))
    if decay[0] == 1 and not mixing:
        return None
    labels = ["".join(letters) for letters in product("IXYZ", repeat=len(qubits))]
    if twirled:
        return PauliError(labels, (1 - mixing) * decay + mixing / size)
    depolarizing = PauliError(labels, (1 - mixing) * np.eye(size)[0] + mixing / size)
    relaxation = reduce(Kraus.tensor, [_relaxation(seconds, *times) for times in lifetimes])
    return QuantumError(Kraus(depolarizing.to_quantumchannel().compose(relaxation)))


@lru_cache(maxsize=4096)
def idle_error(seconds: float, t1: float, t2: float, method: str) -> Instruction:
    """Return the decay of a waiting qubit, in a form that Aer's `method` can apply."""
    if method == "density_matrix":
        return _relaxation(seconds, t1, t2).to_instruction()
    # Up to T2 = T1 decay is a mixture of a reset and Z. Beyond it, no Clifford mixture is exact.
    if method == "stabilizer" and t2 > t1:
        return PauliError(list("IXYZ"), _pauli_shares(seconds, t1, t2)).to_instruction()
    return thermal_relaxation_error(t1, t2, seconds).to_instruction()


def _pauli_shares(seconds: float, t1: float, t2: float) -> list[float]:
    flip = -math.expm1(-seconds / t1) / 4
    phase = max(0.0, -math.expm1(-seconds / t2) / 2 - flip)
    return [1 - 2 * flip - phase, flip, flip, phase]


def _relaxation(seconds: float, t1: float, t2: float) -> Kraus:
    stays, coherence = math.exp(-seconds / t1), math.exp(-seconds / t2)
    dephased = math.sqrt(max(0.0, stays - coherence**2))
    fallen = np.array([[0, math.sqrt(1 - stays)], [0, 0]])
    return Kraus([np.diag([1, coherence]), np.diag([0, dephased]), fallen])
