import pytest
from scipy.stats import fisher_exact

EXPERIMENTS = [
    ("error-correction", {"code": "bit-flip", "error": "X1"}),
    ("error-correction", {"code": "phase-flip", "error": "rz0(1)", "state": "0.6|0> + 0.8|1>"}),
    ("transversal", {"code": "bit-flip", "gate": "cnot"}),
    ("memory", {"code": "bit-flip", "error_rate": 0.05}),
    ("memory", {"code": "repetition", "distance": 3, "rounds": 2, "error_rate": 0}),
    ("repetition", {"length": 3}),
]


@pytest.mark.parametrize("backend", ["aer", "fake_kingston", "fake_miami"])
@pytest.mark.parametrize(("name", "parameters"), EXPERIMENTS, ids=str)
def test_runs_on_aer_and_on_devices(name, parameters, backend, run):
    done = run(name, backend=backend, shots=128, **parameters)
    assert done.status == "conclusive", done.summary
    assert done.answer.get("fidelity", 1) > 0.75
    assert done.answer.get("logical_error_rate", 0) < 0.25
    if name == "error-correction":
        replaced = any("cannot run feed-forward" in note for note in done.notes)
        assert replaced == (backend == "fake_miami")


@pytest.mark.parametrize("backend", ["aer", "fake_miami"])
def test_the_classical_example_needs_no_backend(backend, run):
    assert run("reed-muller", backend=backend).answer == run("reed-muller").answer


@pytest.mark.parametrize(
    ("name", "parameters", "key"),
    [
        ("error-correction", {"code": "steane", "error": "Y3"}, "fidelity"),
        ("memory", {"code": "steane", "error_rate": 0.05}, "logical_error_rate"),
        ("memory", {"code": "surface", "distance": 3, "error_rate": 0.02}, "logical_error_rate"),
    ],
    ids=str,
)
def test_stim_agrees_with_aer_under_noise(name, parameters, key, run):
    noise, shots = "depolarizing=0.005,readout=0.01", {"local": 10_000, "aer": 2000}
    runs = [run(name, backend=b, shots=n, noise=noise, **parameters) for b, n in shots.items()]
    assert [done.resources[0]["engine"].split()[0] for done in runs] == ["Stim", "Aer"]
    table = [
        [round(share * done.record.shots) for share in (done.answer[key], 1 - done.answer[key])]
        for done in runs
    ]
    assert min(table[1]) > 50
    assert fisher_exact(table).pvalue > 1e-3
