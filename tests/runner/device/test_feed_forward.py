"""A device that lacks branches or resets still gives the counts of the circuit as written."""

import numpy as np
import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit_aer import AerSimulator

from qtoolkit import InputError

BARE = ("if_else", "reset")


def on_aer(circuit):
    return AerSimulator().run(circuit, shots=4000, seed_simulator=1).result().get_counts()


def teleportation(turn_back):
    circuit = QuantumCircuit(QuantumRegister(3), ClassicalRegister(2), ClassicalRegister(1))
    circuit.ry(1.0, 0)
    circuit.h(1)
    circuit.cx(1, 2)
    circuit.cx(0, 1)
    circuit.h(0)
    circuit.measure([0, 1], [0, 1])
    with circuit.if_test((1, 1)):
        circuit.x(2)
    with circuit.if_test((0, 1)):
        circuit.z(2)
    circuit.ry(-1.0, 2) if turn_back else circuit.h(2)
    circuit.measure(2, 2)
    return circuit


def test_branches_stay_where_the_device_has_them(line, execute):
    done = execute(teleportation(turn_back=True), line(3))
    assert done.circuit.count_ops()["if_else"] == 2
    assert ({key[0] for key in done.counts}, list(done.notes)) == ({"0"}, [])


def test_paulis_before_cliffords_are_corrected_in_analysis(line, execute, distance):
    circuit = teleportation(turn_back=False)
    done = execute(circuit, line(3, without=BARE), 4000)
    assert (done.resources.two_qubit_gates, "measured bits" in done.notes[0]) == (2, True)
    assert distance(done.counts, on_aer(circuit)) < 0.04


def test_other_branches_are_deferred(line, execute):
    done = execute(teleportation(turn_back=True), line(3, without=BARE))
    assert (done.circuit.has_control_flow_op(), "deferred" in done.notes[0]) == (False, True)
    assert sorted(done.counts) == ["0 00", "0 01", "0 10", "0 11"]


@pytest.mark.parametrize("seed", range(12))
def test_random_dynamic_circuits_keep_their_counts(line, execute, distance, seed):
    rng = np.random.default_rng(seed)
    circuit = QuantumCircuit(3, 3)
    for qubit in range(3):
        circuit.ry(rng.uniform(0, 3), qubit)
    circuit.cx(0, 1)
    circuit.measure(0, 0)
    if seed % 3 == 0:
        circuit.reset(0)
    for _ in range(3):
        a, b, _ = rng.permutation(3).tolist()
        with circuit.if_test((0, int(rng.integers(2)))):
            getattr(circuit, rng.choice(["x", "y", "z", "h"] if seed % 2 else ["x", "y", "z"]))(a)
        getattr(circuit, rng.choice(["h", "s", "sx", "t"]))(a)
        circuit.cx(a, b)
    circuit.measure([1, 2], [1, 2])
    done = execute(circuit, line(6, without=BARE), 4000)
    assert not set(BARE) & set(done.circuit.count_ops())
    assert distance(done.counts, on_aer(circuit)) < 0.05


def test_a_reset_takes_a_fresh_qubit_and_the_device_must_have_one(line, execute):
    circuit = QuantumCircuit(2, 3)
    circuit.x([0, 1])
    circuit.measure([0, 1], [0, 1])
    circuit.reset(0)
    circuit.measure(0, 2)
    assert dict(execute(circuit, line(3, without=BARE), 10).counts) == {"011": 10}
    with pytest.raises(InputError, match="needs 3 qubits and line has 2"):
        execute(circuit, line(2, without=BARE))


def test_a_for_loop_is_unrolled_and_a_while_loop_is_refused(line, execute):
    circuit = QuantumCircuit(2, 2)
    with circuit.for_loop(range(3)):
        circuit.x(1)
    circuit.measure([0, 1], [0, 1])
    assert dict(execute(circuit, line(2), 10).counts) == {"10": 10}
    with circuit.while_loop((1, 1)):
        circuit.h(1)
        circuit.measure(1, 1)
    with pytest.raises(InputError, match=r"cannot run a loop.*backend aer"):
        execute(circuit, line(2))
