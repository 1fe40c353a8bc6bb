"""An exported circuit, read by Qiskit alone, gives the experiment's answer on Aer."""

import io

import pytest
from qiskit import qasm2, qasm3, qpy, transpile
from qiskit_aer import AerSimulator

import qtoolkit
from qtoolkit.store.export import FORMATS, export_circuit

LOADERS = {
    "qasm2": lambda content: qasm2.loads(content.decode()),
    "qasm3": lambda content: qasm3.loads(content.decode()),
    "qpy": lambda content: qpy.load(io.BytesIO(content))[0],
}


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize(
    ("name", "parameters", "outcomes"),
    [
        ("grover", {"expression": "(a | b) & ~b", "solutions": 1}, {"10"}),
        ("grover", {"marked": ["1100", "1101", "0100", "0111"]}, {"1100", "1101", "0100", "0111"}),
        ("phase-estimation", {"phase": "3/16", "iterative": True}, {"0011"}),
        ("order-finding", {"modulus": 3, "counting_bits": 3}, {"000", "100"}),
    ],
)
def test_round_trip(name, parameters, outcomes, format):
    content = export_circuit(qtoolkit.experiment(name, **parameters).circuit(), format)
    simulator = AerSimulator(seed_simulator=1)
    circuit = transpile(LOADERS[format](content), simulator, optimization_level=0)
    assert set(simulator.run(circuit, shots=60).result().get_counts()) == outcomes
