import numpy as np
import pytest
from qiskit.quantum_info import random_hermitian, random_statevector
from scipy.linalg import expm

from qtoolkit.errors import InputError
from qtoolkit.theory import (
    evolve,
    expectation,
    ket,
    measure,
    measure_general,
    measure_observable,
    variance,
)


@pytest.mark.parametrize("qubits", [[0], [2], [0, 2], [1, 2], [0, 1, 2]])
def test_a_partial_measurement_keeps_the_matching_terms(qubits):
    state = random_statevector(8, seed=3)
    found = measure(state, qubits)
    assert found.probabilities == pytest.approx(state.probabilities_dict(qubits))
    for outcome, possibility in found.items():
        bits = ["".join(str(x >> q & 1) for q in reversed(qubits)) for x in range(8)]
        kept = np.where(np.array(bits) == outcome, state.data, 0)
        np.testing.assert_allclose(
            possibility.state.vector, kept / np.linalg.norm(kept), atol=1e-12
        )


def test_other_bases():
    assert measure("|+>|->", basis="x").probabilities == pytest.approx({"+-": 1})
    assert measure("phi+", 0, basis="y")["+i"].state.equals("|-i>|+i>")
    assert measure("01", basis="bell").probabilities == pytest.approx({"psi+": 0.5, "psi-": 0.5})
    tilted = measure("0", basis=["3|0> + 4|1>", "4|0> - 3|1>"])
    assert tilted.probabilities == pytest.approx({"0": 0.36, "1": 0.64})


def test_a_degenerate_observable_leaves_a_superposition():
    found = measure_observable("|00> + 2|01> + 2|11>", "ZZ")
    assert found.probabilities == pytest.approx({"1": 5 / 9, "-1": 4 / 9})
    assert found["1"].state.equals("|00> + 2|11>")
    assert list(measure_observable("0", {"X": 1, "Z": 1})) == ["√2", "-√2"]


def test_general_operators_give_their_own_states():
    damping = {"stay": "[[1, 0], [0, 0.8]]", "decay": "[[0, 0.6], [0, 0]]"}
    found = measure_general("|1>|+>", damping, 0)
    assert found.probabilities == pytest.approx({"stay": 0.82, "decay": 0.18})
    assert found["stay"].state.equals("|10> + 0.8|11>")
    assert found["decay"].state.equals("10")


def test_a_povm_tells_zero_from_plus_without_error():
    weight = 2**0.5 / (1 + 2**0.5)
    not_zero, not_plus = (weight * np.outer(ket(s).vector, ket(s).vector) for s in "1-")
    elements = {"plus": not_zero, "zero": not_plus, "unsure": np.eye(2) - not_zero - not_plus}
    found = measure_general("0", elements, povm=True)
    assert found.probabilities == pytest.approx({"zero": 1 - 0.5**0.5, "unsure": 0.5**0.5})


def test_moments_and_evolution_agree_with_plain_matrices():
    psi, a = random_statevector(4, seed=5).data, random_hermitian(4, seed=6).data
    mean = np.vdot(psi, a @ psi).real
    assert expectation(psi, a) == pytest.approx(mean)
    assert variance(psi, a) == pytest.approx(np.vdot(psi, a @ a @ psi).real - mean**2)
    np.testing.assert_allclose(evolve(psi, a, 0.7).vector, expm(-0.7j * a) @ psi, atol=1e-12)


def test_operators_follow_the_bit_order():
    assert expectation("|+>|1>", "XZ") == pytest.approx(-1)
    assert expectation("|+>|1>", "X", 1) == pytest.approx(1)
    assert evolve("00", "X", "pi/2", 1).equals("10")


def test_a_measurement_typesets_itself_in_jupyter():
    assert measure("|00> + |01> + |11>", 1)._repr_markdown_().splitlines()[1] == (
        r"- $\mathrm{1}$ with probability 1/3: $\displaystyle |11\rangle$"
    )


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: measure("01", [0, 0]), "different numbers"),
        (lambda: measure("0", basis=["0", "+"]), "not orthogonal"),
        (lambda: measure("0", basis="bell"), "has 2 states"),
        (lambda: measure("0", basis="w"), "no basis 'w'"),
        (lambda: expectation("0", "S"), "not Hermitian"),
        (lambda: expectation("01", "Z"), "cannot act on 2"),
        (lambda: measure_general("0", ["[[1, 0], [0, 0]]"]), "would not add up to 1"),
        (lambda: measure_general("0", ["Z", "diag(0, 2)"], povm=True), "eigenvalue -1"),
    ],
)
def test_what_is_no_measurement_is_refused(attempt, cause):
    with pytest.raises(InputError, match=cause):
        attempt()
