import numpy as np
import pytest
from qiskit.quantum_info import Operator, random_unitary

from qtoolkit.errors import InputError
from qtoolkit.synthesis import controlled

GATES = {"random": random_unitary(2, seed=4).data, "x": np.eye(2)[::-1], "minus": -np.eye(2)}


def by_definition(gate, bits):
    chosen = np.diag(np.arange(2 ** len(bits)) == int(bits, 2)).astype(int)
    return np.kron(gate, chosen) + np.kron(np.eye(2), np.eye(len(chosen)) - chosen)


@pytest.mark.parametrize("gate", GATES.values(), ids=GATES)
@pytest.mark.parametrize("bits", ["1", "0", "11", "01", "110", "1011", "11010"])
def test_any_controls_on_zero_or_one(gate, bits):
    circuit = controlled(gate, bits)
    assert set(circuit.count_ops()) <= {"u", "cx"}
    np.testing.assert_allclose(Operator(circuit).data, by_definition(gate, bits), atol=1e-12)


@pytest.mark.parametrize("bits", ["1", "10", "1011"])
def test_the_workspace_is_returned_clean(bits):
    size = 2 ** (len(bits) + 1)
    matrix = Operator(controlled(GATES["random"], bits, workspace=True)).data
    np.testing.assert_allclose(
        matrix[:size, :size], by_definition(GATES["random"], bits), atol=1e-12
    )


def test_cnot_counts_are_the_textbooks():
    def cnots(gate, controls, **options):
        return controlled(gate, controls, **options).count_ops()["cx"]

    assert (cnots("H", 1), cnots("H", 2), cnots("X", 1), cnots("X", 2)) == (2, 8, 1, 6)
    assert cnots("H", 20, workspace=True) == 2 * 19 * 6 + 2


@pytest.mark.parametrize("controls", [0, 101, 1.5, "12"])
def test_bad_controls_are_refused(controls):
    with pytest.raises(InputError, match=r"controls|bit"):
        controlled("H", controls)
