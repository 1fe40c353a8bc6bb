import json

import numpy as np
import pytest
from qiskit import qasm2
from qiskit.quantum_info import Operator, random_unitary
from scipy.linalg import block_diag

import qtoolkit
from qtoolkit import InputError, synthesize
from qtoolkit.theory import operator_error, rotation

RNG = np.random.default_rng(7)
UNITARIES = {
    **{f"random-{n}": random_unitary(2**n, seed=n).data for n in (1, 2, 3, 4)},
    **{f"permutation-{n}": np.eye(2**n)[RNG.permutation(2**n)] for n in (2, 3, 4)},
    **{f"diagonal-{n}": np.diag(np.exp(7j * RNG.random(2**n))) for n in (1, 2, 3, 4)},
    "zero-pivots": block_diag(*(random_unitary(4, seed=s).data for s in (1, 2)))[::-1],
    "tiny-pivot": np.kron(rotation("x", np.pi - 1e-11), random_unitary(2, seed=3).data),
    "identity": np.eye(4),
    "minus-identity": -np.eye(4),
}


def true_error(found, unitary):
    return np.linalg.norm(Operator(found.circuit).data - unitary, 2)


@pytest.mark.parametrize("unitary", UNITARIES.values(), ids=UNITARIES)
def test_the_textbook_route_is_exact_at_every_stage(unitary):
    found = synthesize(unitary)
    assert true_error(found, unitary) < 1e-9
    factors, gray, exact, qiskits = found.stages
    assert max(factors.error, gray.error, exact.error) < 1e-9
    assert factors.gates <= len(unitary) * (len(unitary) - 1) // 2
    counted = found.circuit.count_ops()
    assert set(counted) <= {"u", "cx"}
    assert (exact.gates, exact.cnots) == (len(found.circuit), counted.get("cx", 0))
    assert qiskits.route == "qiskit"


@pytest.mark.parametrize(
    ("qubits", "epsilon", "options"),
    [
        (1, 1e-10, {}),
        (2, 1e-4, {}),
        (2, 1e-2, {"route": "qiskit"}),
        (2, 0.5, {"method": "solovay-kitaev"}),
        (1, 0.05, {"method": "powers"}),
    ],
)
def test_the_achieved_error_is_measured_and_within_epsilon(qubits, epsilon, options):
    unitary = random_unitary(2**qubits, seed=11).data
    found = synthesize(unitary, epsilon, **options)
    assert set(found.circuit.count_ops()) <= {"h", "t", "cx"}
    assert found.error == pytest.approx(true_error(found, unitary), abs=1e-11)
    assert 0 < found.error <= epsilon
    assert found.to_dict()["gates"] == len(found.circuit)
    assert [stage.route for stage in found.stages] == ["textbook"] * 4 + ["qiskit"] * 2


def test_a_toffoli_needs_no_approximation():
    found = synthesize("toffoli", 1e-3).to_dict()
    assert (found["cnots"], found["t_count"]) == (6, 7)
    assert found["error"] < 1e-12


def test_qiskits_route_owns_up_to_its_error():
    unitary = np.kron(rotation("x", 1e-4), np.eye(4)) @ np.eye(8)[[3, 7, 5, 1, 6, 4, 0, 2]]
    found = synthesize(unitary, route="qiskit")
    assert found.error == pytest.approx(true_error(found, unitary), abs=1e-12)
    # Qiskit 2.6 misses this one by 4e-5.
    assert bool(found.notes) == (found.error > 1e-9)
    assert synthesize(unitary).error < 1e-9


@pytest.mark.parametrize("backend", ["local", "aer", "fake_manila"])
def test_the_circuit_runs_on_any_backend(backend):
    found = synthesize(np.roll(np.eye(4), 1, axis=0), 1e-2)
    run = qtoolkit.run(qtoolkit.experiment("circuit", file=found.circuit), backend=backend, seed=1)
    (counts,) = run.to_dict()["counts"]
    assert max(counts, key=counts.get) == "01"


@pytest.mark.parametrize(
    ("arguments", "options", "cause"),
    [
        (["1 0 0; 0 1 0; 0 0 1"], {}, "3 × 3"),
        (["[[1, 1], [0, 1]]"], {}, "differs from I by 1"),
        (["qft6"], {}, "textbook route takes up to 5"),
        (["qft"], {}, "like qft3"),
        (["ghz3"], {}, "not a gate"),
        (["H"], {"method": "powers"}, "give an epsilon"),
        (["H"], {"route": "quiskit"}, "did you mean 'qiskit'"),
        (["qft2", 1e-12], {}, "larger epsilon"),
    ],
)
def test_refusals(arguments, options, cause):
    with pytest.raises(InputError, match=cause):
        synthesize(*arguments, **options)


def test_the_command_writes_a_circuit_that_check_accepts(cli, tmp_path):
    (tmp_path / "u.csv").write_text("0,6;0,8i\n-0,8;0,601i", encoding="utf-16")
    status, out, _ = cli("synthesize", "u.csv", "--epsilon", "1e-6", "-o", "u.qasm", "--json")
    printed = json.loads(out)
    assert (status, printed["path"]) == (0, "u.qasm")
    assert "nearest unitary" in printed["notes"][0]
    written = qasm2.load(tmp_path / "u.qasm")
    assert operator_error(written, "[[0.6, 0.8i], [-0.8, 0.6i]]", up_to_phase=True) < 1e-3
    assert cli("check", "u.qasm", "--target", "u.csv")[0] == 0
    assert cli("synthesize", "H", "-o", "u.qasm")[0] == 2
    assert qasm2.load(tmp_path / "u.qasm") == written


def test_the_stages_show_in_a_terminal_and_in_jupyter(cli):
    status, out, _ = cli("synthesize", "qft2", "--epsilon", "0.01")
    assert status == 0
    for shown in (out, synthesize("qft2", 0.01)._repr_html_()):
        assert "00 → 01 → 11" in shown
        assert shown.count("H, T and CNOT by gridsynth") == 2
