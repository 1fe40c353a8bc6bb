"""Measures the size of a compiled circuit."""

from collections import Counter
from collections.abc import Mapping

from qiskit import QuantumCircuit

from qtoolkit.store.record import Resources


def measure_resources(circuit: QuantumCircuit, engine: str, forms: Mapping[str, str]) -> Resources:
    """Count the qubits in use and the gates, those inside branches included."""
    active = {
        qubit
        for item in circuit.data
        if item.name not in ("barrier", "delay")
        for qubit in item.qubits
    }
    sizes = _gate_sizes(circuit)
    return Resources(
        qubits=len(active),
        depth=circuit.depth(lambda item: item.name not in ("barrier", "delay")),
        two_qubit_gates=sizes[2],
        larger_gates=sum(count for size, count in sizes.items() if size > 2),
        engine=engine,
        forms=dict(forms),
    )


def _gate_sizes(circuit: QuantumCircuit) -> Counter[int]:
    sizes: Counter[int] = Counter()
    for item in circuit.data:
        if item.is_control_flow():
            for block in item.operation.blocks:
                sizes += _gate_sizes(block)
        elif item.name != "barrier":
            sizes[len(item.qubits)] += 1
    return sizes
