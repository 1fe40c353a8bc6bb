"""Gates that act on one pattern of many qubits."""

from collections.abc import Sequence

from qiskit import QuantumCircuit

from qtoolkit.gates.named import NamedGate


class MultiControlledX(NamedGate):
    """Flips the last qubit when the others spell `pattern`, by default all ones."""

    def __init__(self, controls: int, pattern: int | None = None) -> None:
        super().__init__("multi_x", controls + 1, [], label="MCX")
        self.controls = controls
        self.pattern = 2**controls - 1 if pattern is None else pattern

    @property
    def forms(self) -> Sequence[str]:
        return ("gates",)

    def decomposition(self, form: str) -> QuantumCircuit:
        circuit = QuantumCircuit(self.num_qubits)
        _flip_zeros(circuit, self.controls, self.pattern)
        if self.controls:
            circuit.mcx(list(range(self.controls)), self.controls)
        else:
            circuit.x(0)
        _flip_zeros(circuit, self.controls, self.pattern)
        return circuit

    def inverse(self, annotated: bool = False) -> "MultiControlledX":
        return self


class MultiControlledZ(NamedGate):
    """Negates the one basis state |pattern⟩, by default |1...1⟩."""

    def __init__(self, qubits: int, pattern: int | None = None) -> None:
        super().__init__("multi_z", qubits, [], label="MCZ")
        self.pattern = 2**qubits - 1 if pattern is None else pattern

    @property
    def forms(self) -> Sequence[str]:
        return ("gates",)

    def decomposition(self, form: str) -> QuantumCircuit:
        circuit = QuantumCircuit(self.num_qubits)
        last = self.num_qubits - 1
        _flip_zeros(circuit, self.num_qubits, self.pattern)
        if last == 0:
            circuit.z(0)
        elif last == 1:
            circuit.cz(0, 1)
        else:
            circuit.h(last)
            circuit.mcx(list(range(last)), last)
            circuit.h(last)
        _flip_zeros(circuit, self.num_qubits, self.pattern)
        return circuit

    def inverse(self, annotated: bool = False) -> "MultiControlledZ":
        return self


def flip_if(circuit: QuantumCircuit, controls: dict[int, int], target: int) -> None:
    """Flip `target` when each qubit in `controls` holds its bit, with the plainest gate."""
    qubits = list(controls)
    pattern = sum(bit << place for place, bit in enumerate(controls.values()))
    gate = MultiControlledX(len(qubits), pattern)
    if len(qubits) > 2:
        circuit.append(gate, [*qubits, target])
    else:
        circuit.compose(gate.decomposition("gates"), [*qubits, target], inplace=True)


def _flip_zeros(circuit: QuantumCircuit, qubits: int, pattern: int) -> None:
    for qubit in range(qubits):
        if not pattern >> qubit & 1:
            circuit.x(qubit)
