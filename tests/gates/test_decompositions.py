"""Each form of each named gate, against the gate's definition."""

import math

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator, Statevector, random_unitary

from qtoolkit import InputError
from qtoolkit.gates import QFT, Diffuser, ModularMultiplier, lower, qft_circuit
from qtoolkit.gates.estimation import ControlledPower
from qtoolkit.gates.lowering import flatten
from qtoolkit.gates.multi_control import MultiControlledX, MultiControlledZ


def lowered(gate, form):
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.append(gate, circuit.qubits)
    result = lower(circuit, [form])
    assert result.forms[gate.name] == form
    return result.circuit


def assert_every_form_is(gate, matrix):
    rng = np.random.default_rng(len(matrix))
    state = rng.normal(size=len(matrix)) + 1j * rng.normal(size=len(matrix))
    for form in gate.forms:
        circuit = lowered(gate, form)
        spare = (0, 2**circuit.num_qubits - len(matrix))
        after = Statevector(np.pad(state, spare)).evolve(circuit).data
        np.testing.assert_allclose(after, np.pad(matrix @ state, spare), atol=1e-8, err_msg=form)


def dft(size):
    return np.fft.ifft(np.eye(size), norm="ortho")


@pytest.mark.parametrize("n", range(1, 7))
def test_fourier_transform_is_the_dft_with_a_plus_sign(n):
    assert dft(2**n)[1, 1] == pytest.approx(np.exp(2j * np.pi / 2**n) / 2 ** (n / 2))
    assert Operator(qft_circuit(n)) == Operator(dft(2**n))
    assert Operator(QFT(n).inverse()) == Operator(dft(2**n).conj())
    reverse = [int(format(y, f"0{n}b")[::-1], 2) for y in range(2**n)]
    assert Operator(QFT(n, swaps=False)) == Operator(dft(2**n)[reverse])
    gates = qft_circuit(n).count_ops()
    assert [gates.get(name, 0) for name in ("h", "cp", "swap")] == [n, n * (n - 1) // 2, n // 2]


def test_approximate_transform_errs_by_no_more_than_its_dropped_rotations():
    n, cutoff = 6, 4
    dropped = sum((n - k + 1) * math.tau / 2**k for k in range(cutoff + 1, n + 1))
    error = np.linalg.norm(Operator(qft_circuit(n, cutoff=cutoff)).data - dft(2**n), 2)
    assert 0.01 < error <= dropped


@pytest.mark.parametrize(("controls", "pattern"), [(0, 0), (1, 0), (2, 2), (3, 6), (5, 13)])
def test_gates_on_a_pattern(controls, pattern):
    size = 2**controls
    images = [i ^ size if i % size == pattern else i for i in range(2 * size)]
    assert_every_form_is(MultiControlledX(controls, pattern), np.eye(2 * size)[images])
    signs = [-1 if i == pattern else 1 for i in range(2 * size)]
    assert_every_form_is(MultiControlledZ(controls + 1, pattern), np.diag(signs))


@pytest.mark.parametrize("n", [1, 2, 4])
def test_diffuser_inverts_about_the_mean(n):
    assert_every_form_is(Diffuser(n), 2 * np.full((2**n, 2**n), 0.5**n) - np.eye(2**n))


@pytest.mark.parametrize(("size", "exponent"), [(2, 1), (2, 64), (4, 8), (8, 2)])
def test_controlled_powers(size, exponent):
    unitary = random_unitary(size, seed=size + exponent).data
    power = np.linalg.matrix_power(unitary, exponent)
    matrix = np.kron(np.eye(size), np.diag([1, 0])) + np.kron(power, np.diag([0, 1]))
    assert_every_form_is(ControlledPower(unitary, exponent), matrix)


def classical_images(circuit, inputs):
    """Push every input through reversible gates, one Boolean array for each qubit."""
    wires = [(np.array(inputs) >> q & 1).astype(bool) for q in range(circuit.num_qubits)]
    for item in flatten(circuit, lambda i: i.name in ("x", "cx", "ccx", "swap", "cswap")).data:
        qubits = [circuit.find_bit(qubit).index for qubit in item.qubits]
        assert item.name in ("x", "cx", "ccx", "swap", "cswap")
        targets = 2 if "swap" in item.name else 1
        active = np.all([np.ones(len(inputs), bool), *(wires[q] for q in qubits[:-targets])], 0)
        if targets == 2:
            active &= wires[qubits[-1]] ^ wires[qubits[-2]]
        for target in qubits[-targets:]:
            wires[target] = wires[target] ^ active
    return sum(wire.astype(object) << q for q, wire in enumerate(wires)).tolist()


MULTIPLIERS = [(2, 3), (7, 15), (3, 16), (2, 21), (20, 21), (10, 33), (13, 55), (77, 128), (5, 143)]


@pytest.mark.parametrize(("factor", "modulus"), MULTIPLIERS)
def test_multiplier_has_its_truth_table_in_every_form(factor, modulus):
    gate = ModularMultiplier(factor, modulus)
    inputs = list(range(2 * modulus))
    images = [(factor * (i >> 1) % modulus) << 1 | 1 if i & 1 else i for i in inputs]
    assert classical_images(lowered(gate, "gates"), inputs) == images
    for form in set(gate.forms) - {"gates"}:
        circuit = lowered(gate, form)
        if circuit.num_qubits <= 12 and modulus < 100:
            before, expected = np.zeros((2, 2**circuit.num_qubits))
            before[inputs] = expected[images] = np.arange(1, len(inputs) + 1)
            after = Statevector(before).evolve(circuit).data
            np.testing.assert_allclose(after, expected, atol=1e-6, err_msg=form)


def test_multiplier_grows_polynomially():
    def gates(modulus):
        circuit = lowered(ModularMultiplier(7, modulus), "gates")
        return len(flatten(circuit, lambda item: item.is_standard_gate()))

    assert gates(2**16 - 15) < 2**2.3 * gates(2**8 - 5)


def test_a_factor_with_no_inverse_is_refused():
    with pytest.raises(InputError, match="cannot be undone"):
        ModularMultiplier(6, 21)
