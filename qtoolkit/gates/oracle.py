"""The black box U_f|x⟩|y⟩ = |x⟩|y ⊕ f(x)⟩, and the box for linear functions."""

from collections.abc import Sequence

from qiskit import QuantumCircuit

from qtoolkit.gates.named import NamedGate


class Oracle(NamedGate):
    """U_f|x⟩|y⟩ = |x⟩|y ⊕ f(x)⟩, with x on the first qubits. Calling it is a classical query."""

    def __init__(self, input_bits: int, output_bits: int, label: str = "Uf") -> None:
        super().__init__("oracle", input_bits + output_bits, [], label=label)
        self.input_bits = input_bits
        self.output_bits = output_bits

    def __call__(self, x: int) -> int:
        raise NotImplementedError

    def inverse(self, annotated: bool = False) -> "Oracle":
        return self


class LinearOracle(Oracle):
    """Output bit j is (rows[j]·x) ⊕ (bit j of `offset`), which takes CNOTs alone.

    >>> LinearOracle(3, [0b110], offset=1)(0b010)
    0
    """

    def __init__(self, input_bits: int, rows: Sequence[int], offset: int = 0) -> None:
        super().__init__(input_bits, len(rows))
        self.rows = tuple(rows)
        self.offset = offset

    def __call__(self, x: int) -> int:
        parities = ((row & x).bit_count() & 1 for row in self.rows)
        return sum(parity << j for j, parity in enumerate(parities)) ^ self.offset

    @property
    def forms(self) -> Sequence[str]:
        return ("gates",)

    def decomposition(self, form: str) -> QuantumCircuit:
        circuit = QuantumCircuit(self.num_qubits)
        for j, row in enumerate(self.rows):
            if self.offset >> j & 1:
                circuit.x(self.input_bits + j)
            for i in range(row.bit_length()):
                if row >> i & 1:
                    circuit.cx(i, self.input_bits + j)
        return circuit
