import numpy as np
import pytest
from qiskit.quantum_info import Statevector, random_statevector

from qtoolkit.errors import InputError
from qtoolkit.gates.preparation import state_circuit


@pytest.mark.parametrize("qubits", [1, 2, 4])
def test_any_state_is_prepared(qubits):
    state = random_statevector(2**qubits, seed=qubits)
    assert Statevector(state_circuit(state.data)).equiv(state)


def test_a_product_takes_one_qubit_gates_alone():
    state = Statevector.from_label("1+0-r").tensor(random_statevector(2, seed=1))
    circuit = state_circuit(1j * state.data)
    assert Statevector(circuit).equiv(state)
    assert circuit.count_ops() == {"u": 3, "h": 1, "x": 1}


def test_a_large_entangled_state_is_refused():
    state = np.zeros(2**11, dtype=complex)
    state[[0, -1]] = 0.5**0.5
    with pytest.raises(InputError, match="at most 10"):
        state_circuit(state)
