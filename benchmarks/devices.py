"""Compare qtoolkit's compilation for fake_kingston with a plain transpile, in Markdown tables.

Give the names of some tables to print only those.
"""

import math
import sys
import time
from functools import cache

from qiskit import transpile
from qiskit.transpiler import TranspilerError
from qiskit_aer import AerSimulator
from qiskit_ibm_runtime.fake_provider import FakeKingston

import qtoolkit
from qtoolkit import catalogue
from qtoolkit.gates import lower
from qtoolkit.gates.stages import stage_of
from qtoolkit.model import first_round
from qtoolkit.runner.device.compilation import compile_for
from qtoolkit.runner.device.fakes import fake_device
from qtoolkit.runner.device.fidelity import expected_fidelity
from qtoolkit.runner.device.placement import Placed
from qtoolkit.runner.device.readout import bits_of
from qtoolkit.runner.device.simulation import simulate
from qtoolkit.runner.resources import measure_resources

NAME = "fake_kingston"
DEVICE = fake_device(NAME)
SHOTS = 50_000
SEED = 7


@cache
def aers_model():
    return AerSimulator.from_backend(FakeKingston())


def plain(circuit):
    """Transpile the textbook circuit. Stage marks are barriers, which would hold Qiskit back."""
    bare = circuit.copy_empty_like()
    for item in circuit.data:
        if stage_of(circuit, item.operation) is None:
            bare.append(item)
    options = {"target": DEVICE.target, "optimization_level": 3, "seed_transpiler": SEED}
    try:
        return Placed.of(transpile(bare, **options), DEVICE)
    except TranspilerError:  # A gate that needs workspace has no definition of its own.
        return Placed.of(transpile(lower(bare).circuit, **options), DEVICE)


def cz(placed):
    return measure_resources(placed.circuit, NAME, {}).two_qubit_gates


def row(*cells):
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def heading(*columns):
    print()
    row(*columns)
    print("|---" * len(columns) + "|")


def grover():
    def with_idle_decay(placed, marked):
        bits, _ = simulate(placed, SHOTS, SEED)
        return (bits == bits_of([marked])).all(axis=1).mean()

    def without(placed, marked):
        job = aers_model().run(placed.spanning_device(), shots=SHOTS, seed_simulator=SEED)
        return job.result().get_counts()[marked] / SHOTS

    heading("Grover", "CZ", "Plain", "Success", "Plain", "Success without idle decay", "Plain")
    for marked in ("110", "1101", "11010"):
        circuit = qtoolkit.experiment("grover", marked=[marked]).circuit()
        both = compile_for(circuit, DEVICE).placed, plain(circuit)
        shares = [f"{how(each, marked):.3f}" for how in (with_idle_decay, without) for each in both]
        row(f"{len(marked)} qubits", *map(cz, both), *shares)


def shor():
    heading("Shor", "Base", "Qubits", "CZ", "Expected fidelity", "p-value", "Verdict")
    for modulus in (15, 21):
        for base in (base for base in range(2, modulus) if can_factor(base, modulus)):
            experiment = qtoolkit.experiment("shor", modulus=modulus, base=base)
            run = qtoolkit.run(experiment, backend=NAME, seed=SEED)
            (size,), p_value = run.resources, run.evidence["p_value"]
            assert run.status != "conclusive" or run.answer["factors"] == [3, modulus // 3]
            cost = size["qubits"], size["two_qubit_gates"], f"{size['expected_fidelity']:.3f}"
            row(
                modulus, base, *cost, "< 1e-99" if p_value < 1e-99 else f"{p_value:.0e}", run.status
            )


def can_factor(base, modulus):
    if math.gcd(base, modulus) > 1:
        return False
    order = next(r for r in range(1, modulus) if pow(base, r, modulus) == 1)
    return order % 2 == 0 and pow(base, order // 2, modulus) != modulus - 1


def experiments():
    """Take the longest circuit of the first round of each experiment's first example."""
    fidelities = {}
    for name, kind in catalogue.experiments().items():
        experiment = kind(**kind.examples[0].parameters)
        if circuits := first_round(experiment, SEED):
            circuit = max(circuits, key=len)
            both = compile_for(circuit, DEVICE).placed, plain(circuit)
            fidelities[name] = [*map(expected_fidelity, both), *map(cz, both)]
    heading("Expected fidelity against plain", "Experiments", "Which (CZ, plain's CZ)")
    groups = {"Over 1.5 times": 1.5, "Higher": 1.001, "Within 0.1%": 0.999, "Lower": 0}
    for title, least in groups.items():
        names = [name for name, (ours, theirs, *_) in fidelities.items() if ours >= least * theirs]
        sizes = {name: fidelities.pop(name)[2:] for name in names}
        listed = ", ".join(f"`{name}` ({ours}, {theirs})" for name, (ours, theirs) in sizes.items())
        row(title, len(names), listed if least in (1.5, 0) else "")


def speed():
    """Ours includes building, compiling and decoding. Aer's is one run of a compiled circuit."""

    def seconds(work):
        times = []
        for _ in range(3):
            start = time.perf_counter()
            work()
            times.append(time.perf_counter() - start)
        return min(times)

    heading("Warm run, 1,024 shots", "qtoolkit, s", "`AerSimulator.from_backend`, s", "Ratio")
    for name, parameters in [("grover", {"marked": ["110"]}), ("circuit", {})]:
        experiment = qtoolkit.experiment(name, **parameters)
        compiled = plain(experiment.circuit()).spanning_device()
        ours = seconds(lambda: qtoolkit.run(experiment, backend=NAME, seed=SEED))  # noqa: B023
        theirs = seconds(lambda: aers_model().run(compiled, shots=1024).result())  # noqa: B023
        row(f"`{name}`, 3 qubits", f"{ours:.2f}", f"{theirs:.1f}", f"{theirs / ours:.0f}")


if __name__ == "__main__":
    tables = {table.__name__: table for table in (grover, shor, experiments, speed)}
    for name in sys.argv[1:] or tables:
        tables[name]()
