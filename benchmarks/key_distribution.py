"""Time BB84 beside the usual loop of one Aer circuit per signal, and print a Markdown table.

Our times cover all of `qtoolkit.run`, from circuits to a distilled key. The loop only sends its
signals, does not transpile, and is timed on a sample. Times are CPU seconds.
"""

import time

import numpy as np
from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator

import qtoolkit
from qtoolkit.protocols import BB84
from qtoolkit.runner.ibm.packing import Demand, pack

SIGNALS = 100_000
SAMPLE = 2000


def usual_loop(signals):
    simulator = AerSimulator()
    for bit, sent_in_x, measured_in_x in np.random.default_rng(7).integers(0, 2, (signals, 3)):
        circuit = QuantumCircuit(1, 1)
        if bit:
            circuit.x(0)
        if sent_in_x:
            circuit.h(0)
        if measured_in_x:
            circuit.h(0)
        circuit.measure(0, 0)
        (result,) = simulator.run(circuit, shots=1).result().get_counts()
        assert sent_in_x != measured_in_x or int(result) == bit


def ours(experiment, backend):
    answer = qtoolkit.run(experiment, backend=backend, seed=7).answer
    assert answer["key_length"] > 0
    assert answer["alice_key"] == answer["bob_key"]


def least_seconds(work, *arguments):
    times = []
    for _ in range(3):
        start = time.process_time()
        work(*arguments)
        times.append(time.process_time() - start)
    return min(times)


def ibm_jobs(experiment):
    shots = experiment.shots_per_circuit(None)
    return len(pack([Demand(circuit.name, shots, 3e-4) for circuit in experiment.batch()]))


def main():
    loop = least_seconds(usual_loop, SAMPLE) * SIGNALS / SAMPLE
    print("| Method | Signals | CPU seconds | Against the loop | Against 100,000 | IBM jobs |")
    print("|---|--:|--:|--:|--:|--:|")
    print(f"| One Aer circuit a signal, scaled from {SAMPLE:,} | {SIGNALS:,} | {loop:.0f} | | | |")
    for backend in ("local", "aer"):
        times = {}
        for signals in (SIGNALS, 10 * SIGNALS):
            experiment = BB84(signals=signals, channel_error=0.03)
            seconds = times[signals] = least_seconds(ours, experiment, backend)
            print(
                f"| qtoolkit on `{backend}` | {signals:,} | {seconds:.2f} "
                f"| 1/{loop * signals / SIGNALS / seconds:.0f} | {seconds / times[SIGNALS]:.1f}× "
                f"| {ibm_jobs(experiment)} |"
            )


if __name__ == "__main__":
    main()
