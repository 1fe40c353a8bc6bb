import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Statevector, random_statevector

from qtoolkit.codes import Transversal, named_code, transversal_gate
from qtoolkit.errors import InputError

STEANE = {"x": "x", "z": "z", "h": "h", "s": "sdg", "sdg": "s", "cnot": "cnot"}
OTHER_ORDERING = dict.fromkeys(("hx", "hz"), "1000111,0101011,0011101")


@pytest.mark.parametrize("code", [{"code": "steane"}, OTHER_ORDERING], ids=["named", "reordered"])
@pytest.mark.parametrize(("gate", "physical"), STEANE.items())
def test_steane_gates(code, gate, physical, run):
    answer = run("transversal", gate=gate, shots=100, **code).answer
    assert answer == {"physical_gate": physical, "fidelity": 1, "in_code_space": 1}


@pytest.mark.parametrize("name", ["bit-flip", "five-qubit", "steane", "shor"])
@pytest.mark.parametrize("logical", ["x", "y", "z", "h", "s"])
def test_search_agrees_with_state_vectors(name, logical):
    code, state = named_code(name), random_statevector(2, seed=4)

    def encode(qubit):
        circuit = QuantumCircuit(code.n)
        circuit.prepare_state(qubit, code.encoder.inputs[0])
        return Statevector(circuit.compose(code.encoder.circuit()))

    def on_each(gate, vector):
        circuit = QuantumCircuit(vector.num_qubits)
        getattr(circuit, gate)(circuit.qubits)
        return vector.evolve(circuit)

    before, wanted = encode(state), encode(on_each(logical, state))
    working = [g for g in ("x", "y", "z", "h", "s", "sdg") if on_each(g, before).equiv(wanted)]
    assert transversal_gate(code, logical) in (working or [None])


def test_the_check_notices_a_wrong_gate(run, monkeypatch):
    monkeypatch.setattr(Transversal, "_physical_gate", lambda self: "s")
    done = run("transversal", gate="s", state="+")
    assert (done.status, done.answer["fidelity"]) == ("inconclusive", 0)


@pytest.mark.parametrize("gate", ["h", "cnot"])
def test_the_five_qubit_code_lacks_h_and_cnot(gate):
    with pytest.raises(InputError, match="try the Steane code"):
        Transversal(code="five-qubit", gate=gate)
