"""Time a million decoded Steane shots beside Aer's stabilizer method, and print Markdown tables.

Our times cover all of `qtoolkit.run`: building, sampling and decoding. Aer gets the same circuit
and noise, and only samples. Its counts are decoded afterwards, to check that the two agree.
Both run on one thread, and times are CPU seconds.
"""

import time
from functools import partial
from itertools import product

from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, pauli_error
from scipy.stats import binomtest
from speed import with_peak_memory

import qtoolkit
from qtoolkit.codes import ErrorCorrection, Memory

SHOTS, AER_SHOTS = 1_000_000, 100_000
GATE_NOISE = 0.001
MEMORY = Memory(code="steane", error_rate=0.05)
CYCLE = partial(ErrorCorrection, code="steane", error="Y3")
CASES = {
    "`memory`, 5% depolarizing channel": (MEMORY, 0),
    "`error-correction` in analysis, 0.1% gate noise": (CYCLE(recovery="analysis"), GATE_NOISE),
    "`error-correction` by feed-forward, 0.1% gate noise": (CYCLE(), GATE_NOISE),
}


def cpu_timed(work):
    start = time.process_time()
    result = work()
    return time.process_time() - start, result


def depolarizing(p, qubits):
    identity, *errors = map("".join, product("IXYZ", repeat=qubits))
    return pauli_error([(identity, 1 - p), *((error, p / len(errors)) for error in errors)])


def for_aer(experiment, gate_noise):
    """Return the experiment's circuit in Aer's own terms, and a simulator with its noise."""
    built, model = experiment.circuit(), NoiseModel()
    circuit = built.copy_empty_like()
    for item in built.data:
        if item.name == "pauli_channel":
            circuit.append(depolarizing(experiment.error_rate, 1), item.qubits)
        elif item.name != "barrier":
            circuit.append(item)
    if gate_noise:
        for qubits, gates in {1: ["x", "y", "z", "h", "s", "sdg"], 2: ["cx", "cy", "cz"]}.items():
            model.add_all_qubit_quantum_error(depolarizing(gate_noise, qubits), gates)
    options = {"method": "stabilizer", "max_parallel_threads": 1, "seed_simulator": 7}
    return circuit, AerSimulator(noise_model=model, **options)


def compare(work, experiment, gate_noise):
    noise = {"depolarizing": gate_noise}
    ours, run = cpu_timed(lambda: qtoolkit.run(experiment, shots=SHOTS, seed=7, noise=noise))
    circuit, simulator = for_aer(experiment, gate_noise)
    theirs, result = cpu_timed(lambda: simulator.run(circuit, shots=AER_SHOTS).result())
    key = "fidelity" if gate_noise else "logical_error_rate"
    peer = qtoolkit.analyze(experiment, result.get_counts()).answer[key]
    assert run.resources[0]["engine"] == "Stim"
    assert binomtest(round(peer * AER_SHOTS), AER_SHOTS, run.answer[key]).pvalue > 1e-4
    ratio = (theirs / AER_SHOTS) / (ours / SHOTS)
    print(f"| {work} | {ours:.2f} | {theirs:.1f} | {ratio:.0f} |", flush=True)


def main():
    qtoolkit.run(MEMORY, seed=7)
    print("| Shots of `memory` | Seconds | Peak memory of the process, MiB |\n|--:|--:|--:|")
    for shots in (10**6, 10**7, 10**8):
        work = partial(qtoolkit.run, MEMORY, shots=shots, seed=7)
        (seconds, _), peak = with_peak_memory(partial(cpu_timed, work))
        print(f"| {shots:,} | {seconds:.2f} | {peak} |", flush=True)
    print(
        f"\n| Steane code | Seconds for {SHOTS:,} shots | Aer's seconds for {AER_SHOTS:,} "
        "| Times as fast per shot |\n|---|--:|--:|--:|"
    )
    for work, case in CASES.items():
        compare(work, *case)


if __name__ == "__main__":
    main()
