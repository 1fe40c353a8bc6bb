from collections import Counter

import numpy as np
import pytest
from qiskit.quantum_info import Operator, Statevector

import qtoolkit
from qtoolkit.analysis.counts import Counts, Results
from qtoolkit.model import registers_of

PROJECTORS = Operator(np.diag([1, 0])), Operator(np.diag([0, 1]))


def branches_of(circuit):
    """Follow every measurement result with Qiskit's Statevector, using none of our engines."""
    branches = [(0, Statevector.from_int(0, 2**circuit.num_qubits))]
    for item in circuit.data:
        qubits = [circuit.find_bit(qubit).index for qubit in item.qubits]
        if item.name == "measure":
            place = circuit.find_bit(item.clbits[0]).index
            split = [
                (bits | value << place, state.evolve(PROJECTORS[value], qubits))
                for bits, state in branches
                for value in (0, 1)
            ]
            branches = [(bits, state) for bits, state in split if np.abs(state.data).max() > 1e-9]
        elif item.name == "if_else":
            bit, value = item.operation.condition
            place, (gate,) = circuit.find_bit(bit).index, item.operation.blocks[0].data
            branches = [
                (
                    bits,
                    state.evolve(gate.operation, qubits) if bits >> place & 1 == value else state,
                )
                for bits, state in branches
            ]
        elif item.name != "barrier":
            gate = Operator(item.operation)
            branches = [(bits, state.evolve(gate, qubits)) for bits, state in branches]
    return branches


@pytest.fixture(scope="session")
def probabilities():
    """Return a circuit's exact distribution, keyed by all its bits."""

    def of(circuit):
        total = Counter()
        for bits, state in branches_of(circuit):
            total[format(bits, f"0{circuit.num_clbits}b")] += np.linalg.norm(state.data) ** 2
        return total

    return of


@pytest.fixture(scope="session")
def exact(probabilities):
    """Analyse counts that are in exact proportion, so that answers are right to six digits."""

    def analyze(experiment):
        tallies = [
            {bits: round(chance * 10**7) for bits, chance in probabilities(circuit).items()}
            for circuit in experiment.runnable().batch()
        ]
        return qtoolkit.analyze(experiment, tallies)

    return analyze


@pytest.fixture(scope="session")
def random_results():
    """Yield counts for an experiment in which every bit is an independent coin toss."""

    def draw(experiment, shots, zero, trials):
        rng, shapes = np.random.default_rng(shots), []
        for circuit in experiment.runnable().batch():
            keys = [format(k, f"0{circuit.num_clbits}b") for k in range(2**circuit.num_clbits)]
            chances = [zero ** key.count("0") * (1 - zero) ** key.count("1") for key in keys]
            plain = Counts(dict.fromkeys(keys, 1), {"c": circuit.num_clbits})
            shape = plain.regrouped(registers_of(circuit), circuit.metadata)
            shapes.append((shape, rng.multinomial(shots, chances, trials).tolist()))
        for trial in range(trials):
            counts = [
                Counts(dict(zip(c, drawn[trial], strict=True)), c.registers, c.metadata)
                for c, drawn in shapes
            ]
            yield Results(counts, seed=trial, shots=shots)

    return draw


@pytest.fixture
def random_kets():
    """Return seeded random states, as (text, amplitudes)."""

    def draw(count, qubits=1):
        rng = np.random.default_rng(5)
        for _ in range(count):
            values = (rng.normal(size=2**qubits) + 1j * rng.normal(size=2**qubits)).round(3)
            terms = [f"({v.real}{v.imag:+}i)|{k:0{qubits}b}>" for k, v in enumerate(values)]
            yield " + ".join(terms), values / np.linalg.norm(values)

    return draw
