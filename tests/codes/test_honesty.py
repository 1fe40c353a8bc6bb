"""No decoder may take random bits for a working code."""

from dataclasses import replace

import numpy as np
import pytest

import qtoolkit
from qtoolkit.analysis.counts import Counts, Results
from qtoolkit.model import registers_of

SHOTS = [100] * 25 + [300] * 10 + [1024] * 10 + [8192] * 5
GENERAL = "0.6|0> + 0.8|1>"


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("error-correction", {"code": "bit-flip"}),
        ("error-correction", {"code": "steane", "error": "Y3"}),
        ("error-correction", {"stabilizers": "ZZ", "recovery": "analysis", "state": GENERAL}),
        ("transversal", {"gate": "cnot", "code": "bit-flip"}),
        ("transversal", {"gate": "h"}),
        ("memory", {"code": "bit-flip"}),
        ("memory", {"code": "five-qubit", "error_rate": 0}),
        ("memory", {"code": "repetition", "distance": 11, "rounds": 1, "error_rate": 0}),
        ("memory", {"code": "surface", "distance": 3, "rounds": 1, "error_rate": 0}),
        ("repetition", {"length": [3, 5]}),
        ("repetition", {"length": 5, "stored": 0}),
    ],
    ids=str,
)
def test_random_counts_are_inconclusive_99_times_in_100(name, parameters):
    experiment, rng = qtoolkit.experiment(name, **parameters), np.random.default_rng(11)
    circuits = experiment.circuits(Results())

    def random_counts(circuit, shots, one):
        bits = {name: rng.random((shots, n)) < one for name, n in registers_of(circuit).items()}
        return replace(Counts.from_bits(bits), metadata=circuit.metadata)

    statuses = [
        experiment.decode(Results([random_counts(c, shots, one) for c in circuits])).status
        for shots in SHOTS
        for one in (0.5, 0.47)
    ]
    assert statuses.count("inconclusive") >= 99
