import numpy as np
import pytest
from qiskit.quantum_info import entropy, partial_trace, random_statevector, random_unitary

from qtoolkit.errors import InputError
from qtoolkit.theory import is_entangled, ket, kron, kron_factors, schmidt


def test_the_course_example_is_entangled():
    state = "(|00⟩ + 2|01⟩ + 2|10⟩ + 5|11⟩)/√34"
    assert is_entangled(state)
    expected = np.array([3 + 8**0.5, 3 - 8**0.5]) / 34**0.5
    assert schmidt(state).coefficients == pytest.approx(expected)


def test_entanglement_depends_on_the_cut():
    state = "|1>(|00> + |11>)"
    assert [is_entangled(state, qubit) for qubit in range(3)] == [True, True, False]
    assert is_entangled(state)
    assert not is_entangled("|+>|1>(3|0> + 4i|1>)")
    with pytest.raises(InputError, match="each side"):
        schmidt(state, [0, 1, 2])


@pytest.mark.parametrize("qubits", [[0], [0, 1], [1, 3], [0, 2, 3]])
def test_schmidt_entropy_is_that_of_the_reduced_state(qubits):
    state = random_statevector(16, seed=8)
    assert schmidt(state, qubits).entropy == pytest.approx(entropy(partial_trace(state, qubits)))


def test_the_schmidt_form_adds_up_to_the_state():
    state = random_statevector(8, seed=9).data
    form = schmidt(state, [0])
    terms = zip(form.coefficients, form.left, form.right, strict=True)
    np.testing.assert_allclose(sum(c * np.kron(a.vector, b.vector) for c, a, b in terms), state)
    assert ket(repr(form)).equals(state, tolerance=1e-3)
    assert r"\otimes" in form._repr_markdown_()


def test_the_course_example_factors():
    whole = [[1, 2, 2, 4], [0, 1, 0, 2], [3, 6, 4, 8], [0, 3, 0, 4]]
    np.testing.assert_array_equal(kron([[1, 2], [3, 4]], [[1, 2], [0, 1]]), whole)
    np.testing.assert_allclose(kron_factors(whole), [[[1, 2], [3, 4]], [[1, 2], [0, 1]]])


@pytest.mark.parametrize(("left", "right"), [(2, 2), (4, 2), (2, 3)])
def test_the_factors_of_a_unitary_are_unitary(left, right):
    whole = np.kron(random_unitary(left, seed=1).data, random_unitary(right, seed=2).data)
    a, b = kron_factors(whole)
    np.testing.assert_allclose(np.kron(a, b), whole, atol=1e-12)
    np.testing.assert_allclose(a @ a.conj().T, np.eye(left), atol=1e-12)


def test_an_entangling_gate_has_no_factors():
    assert kron_factors("CNOT") is None
    with pytest.raises(InputError, match="must divide"):
        kron_factors("CNOT", (3, 3))
