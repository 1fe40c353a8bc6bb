import math
from collections import Counter

import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import Gate
from qiskit.circuit.library import get_standard_gate_name_mapping
from scipy.stats import chi2_contingency, chisquare

STANDARD = [gate for gate in get_standard_gate_name_mapping().values() if isinstance(gate, Gate)]


@pytest.fixture(scope="session")
def random_gate():
    """Append any of Qiskit's standard gates, with random angles on random qubits."""

    def append(circuit, rng, gate=None):
        fitting = [gate for gate in STANDARD if gate.num_qubits <= circuit.num_qubits]
        gate = gate or fitting[rng.integers(len(fitting))]
        angles = rng.uniform(-math.pi, math.pi, len(gate.params)).tolist()
        qubits = rng.permutation(circuit.num_qubits)[: gate.num_qubits].tolist()
        circuit.append(gate.base_class(*angles), qubits)

    return append


@pytest.fixture(scope="session")
def random_dynamic_circuit(random_gate):
    """Build a circuit with measurement, reset, and branches on bits and registers."""

    def build(seed, qubits=4, length=24):
        rng = np.random.default_rng(seed)
        early, late = ClassicalRegister(2, "early"), ClassicalRegister(3, "late")
        circuit = QuantumCircuit(QuantumRegister(qubits), early, late)
        for qubit in range(qubits):
            circuit.ry(rng.uniform(0, 3), qubit)
        for kind in rng.integers(10, size=length):
            qubit, clbit = int(rng.integers(qubits)), circuit.clbits[rng.integers(3)]
            if kind in (0, 1):
                circuit.measure(qubit, clbit)
            if kind in (1, 2):
                circuit.reset(qubit)
            if kind == 3:
                with circuit.if_test((clbit, int(rng.integers(2)))):
                    random_gate(circuit, rng)
            if kind == 4:
                with circuit.if_test((early, int(rng.integers(4)))) as otherwise:
                    random_gate(circuit, rng)
                with otherwise, circuit.if_test((late[0], 0)):
                    random_gate(circuit, rng)
            if kind > 4:
                random_gate(circuit, rng)
        circuit.measure(rng.permutation(qubits)[:3].tolist(), late)
        return circuit

    return build


@pytest.fixture(scope="session")
def same_distribution():
    """The p-value of two sets of counts having one distribution. Rare outcomes are pooled."""

    def p_value(first, second):
        table = [Counter(), Counter()]
        for key in {*first, *second}:
            pair = first.get(key, 0), second.get(key, 0)
            for row, count in zip(table, pair, strict=True):
                row[key if sum(pair) >= 20 else "rare"] += count
        return chi2_contingency([[row[key] for key in table[0]] for row in table]).pvalue

    return p_value


@pytest.fixture(scope="session")
def follows():
    """The p-value of counts coming from the given probabilities. Rare outcomes are pooled."""

    def p_value(counts, probabilities):
        assert all(probabilities.get(key, 0) > 1e-15 for key in counts)
        shots = sum(counts.values())
        seen, expected = Counter(), Counter()
        for key, probability in probabilities.items():
            if probability > 1e-15:
                cell = key if probability * shots >= 10 else "rare"
                seen[cell] += counts.get(key, 0)
                expected[cell] += probability * shots
        if len(seen) == 1:
            return 1.0
        return chisquare(list(seen.values()), [expected[key] for key in seen]).pvalue

    return p_value
