import numpy as np
import pytest
from qiskit.circuit.library import UnitaryGate
from qiskit.quantum_info import Operator, random_unitary

from qtoolkit.algorithms import control_by_swaps


@pytest.mark.parametrize("qubits", [1, 2, 3])
def test_equals_the_controlled_gate_with_its_phase(qubits):
    box = random_unitary(2**qubits, seed=qubits).data
    values, vectors = np.linalg.eig(box)
    circuit = control_by_swaps(UnitaryGate(box), float(np.angle(values[0])))
    controlled = np.kron(np.eye(len(box)), np.diag([1, 0])) + np.kron(box, np.diag([0, 1]))
    with_spare = np.kron(vectors[:, :1], np.eye(len(controlled)))
    assert np.allclose(Operator(circuit).data @ with_spare, with_spare @ controlled)
    assert circuit.count_ops() == {"cswap": 2 * qubits, "unitary": 1, "p": 1}
