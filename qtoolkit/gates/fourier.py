"""The quantum Fourier transform over Z_(2^n)."""

import math
from collections.abc import Sequence

from qiskit import QuantumCircuit
from qiskit.circuit import Clbit, Qubit

from qtoolkit.gates.named import NamedGate
from qtoolkit.limits import check_gates


def qft_circuit(qubits: int, *, swaps: bool = True, cutoff: int | None = None) -> QuantumCircuit:
    """Return |x⟩ → Σ_y e^(+2πi·xy/2^n) |y⟩ / √2^n, with qubit 0 least significant.

    Args:
        swaps: Without the final swaps, the bits of y come out reversed.
        cutoff: Drop each rotation R_k, by 2π/2^k, that has k above this.

    >>> dict(qft_circuit(4).count_ops())
    {'cp': 6, 'h': 4, 'swap': 2}
    """
    check_gates(qubits * min(qubits, cutoff or qubits) / 2, "This Fourier transform")
    circuit = QuantumCircuit(qubits, name="QFT")
    for target in reversed(range(qubits)):
        circuit.h(target)
        for control in reversed(range(target)):
            k = target - control + 1
            if cutoff is None or k <= cutoff:
                circuit.cp(math.ldexp(math.tau, -k), control, target)
    if swaps:
        for qubit in range(qubits // 2):
            circuit.swap(qubit, qubits - 1 - qubit)
    return circuit


class QFT(NamedGate):
    """`qft_circuit`, or its inverse, as one gate."""

    def __init__(
        self, qubits: int, *, inverse: bool = False, swaps: bool = True, cutoff: int | None = None
    ) -> None:
        super().__init__("fourier", qubits, [], label="QFT†" if inverse else "QFT")
        self.is_inverse = inverse
        self.swaps = swaps
        self.cutoff = cutoff

    def decomposition(self, form: str) -> QuantumCircuit:
        circuit = qft_circuit(self.num_qubits, swaps=self.swaps, cutoff=self.cutoff)
        return circuit.inverse() if self.is_inverse else circuit

    def inverse(self, annotated: bool = False) -> "QFT":
        return QFT(
            self.num_qubits, inverse=not self.is_inverse, swaps=self.swaps, cutoff=self.cutoff
        )


def measure_fourier_bit(
    circuit: QuantumCircuit, qubit: Qubit, bits: Sequence[Clbit], place: int, *, sign: int = -1
) -> None:
    """Read bit `place` of the semi-classical transform, least significant first.

    A qubit that is about to be measured can control its rotations classically (Griffiths and
    Niu), so each earlier bit turns this qubit by feed-forward. `sign` is -1 for the inverse QFT.
    """
    for earlier in range(place):
        with circuit.if_test((bits[earlier], 1)):
            circuit.p(sign * math.ldexp(math.pi, earlier - place), qubit)
    circuit.h(qubit)
    circuit.measure(qubit, bits[place])
