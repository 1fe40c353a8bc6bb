"""Time qtoolkit beside its peers, and print a Markdown table.

Our times cover all of `qtoolkit.run`: building, simulating and decoding. Every answer is checked.
"""

import argparse
import json
import os
import subprocess
import sys
import threading
import time
import venv
from pathlib import Path

import psutil
from peers import plain_qiskit

import qtoolkit

HERE = Path(__file__).parent
PEERS = {"qrisp": ["qrisp==0.9.10"], "mqt": ["mqt.bench==2.3.0", "qiskit-aer==0.18.4"]}
FACTORS = {21: [3, 7], 55: [5, 11], 143: [11, 13], 323: [17, 19]}


def timed(work, repeats=1):
    """Return the least time that `work` took, and its result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def ours(name, expected, *, shots=None, repeats=3, **parameters):
    def work():
        return qtoolkit.run(qtoolkit.experiment(name, **parameters), shots=shots, seed=7)

    seconds, run = timed(work, repeats)
    assert run.resources, "No circuit was executed."
    assert run.status == "conclusive", run.summary
    assert {key: run.answer[key] for key in expected} == expected, run.answer
    return seconds, run.resources[0]["engine"]


def with_peak_memory(work):
    """Return what `work` does, and the most that this whole process held meanwhile, in MiB."""
    process, finished, sizes = psutil.Process(), threading.Event(), []

    def watch():
        while not finished.wait(0.01):
            sizes.append(process.memory_info().rss)

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        result = work()
    finally:
        finished.set()
        watcher.join()
    return result, max(sizes) >> 20


def peer_seconds(name, python, moduli=()):
    """Run a peer's script with `python`, or in an environment of its own that is made once."""
    if python is None:
        home = HERE.parent / f".venv-{name}"
        python = home / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
        if not python.exists():
            venv.create(home, with_pip=True)
        install = [python, "-m", "pip", "install", "--quiet", *PEERS[name]]
        subprocess.run(install, check=True, stdout=sys.stderr)
    command = [python, HERE / "peers" / f"{name}_shor.py", *map(str, moduli)]
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout
    return {int(key): value for key, value in json.loads(output.splitlines()[-1]).items()}


def row(work, timing, peer="", theirs=None):
    seconds, engine = timing
    compared = f"{theirs:.3g} | {theirs / seconds:.3g}" if theirs else " | "
    print(f"| {work} | {engine} | {seconds:.3g} | {peer} | {compared} |", flush=True)


def shor(options):
    qrisp = peer_seconds("qrisp", options.qrisp, FACTORS)
    mqt = peer_seconds("mqt", options.mqt)
    timing = ours("shor", {"factors": [3, 5]}, modulus=15, base=4)
    row("Shor on 15", timing, "MQT Bench on Aer", mqt[15])
    for modulus, factors in FACTORS.items():
        timing = ours("shor", {"factors": factors}, modulus=modulus, base=2)
        row(f"Shor on {modulus}", timing, "Qrisp", qrisp[modulus])
    large_shor([139, 157], 12083, 1024, "Qrisp on 143", qrisp[143])
    large_shor([1019, 1021], 2, 16, "Qrisp on 323", qrisp[323])


def large_shor(factors, base, shots, peer="", theirs=None):
    modulus = factors[0] * factors[1]
    timing, peak = with_peak_memory(
        lambda: ours(
            "shor", {"factors": factors}, shots=shots, repeats=1, modulus=modulus, base=base
        )
    )
    row(f"Shor on {modulus}, base {base}, {shots} shots ({peak} MiB)", timing, peer, theirs)


def grover(options):
    marked = "101" * 6
    theirs, counts = timed(lambda: plain_qiskit.simulate(plain_qiskit.grover(marked)))
    assert max(counts, key=counts.get) == marked
    timing = ours("grover", {"marked": [marked]}, marked=marked)
    row("Grover, 18 qubits", timing, "`grover_operator`, Aer", theirs)
    marked += "0110"
    row("Grover, 22 qubits", ours("grover", {"marked": [marked]}, repeats=1, marked=marked))


def teleportation(options):
    theirs, _ = timed(lambda: plain_qiskit.simulate(plain_qiskit.teleportation(), 100_000), 2)
    timing = ours("teleportation", {}, shots=100_000, state="0.6|0> + 0.8|1>")
    row("Teleportation, 100,000 shots", timing, "Aer with `if_test`", theirs)


def clifford(options):
    for name, sizes in {"bernstein-vazirani": (250, 500, 1000), "simon": (50, 100, 200)}.items():
        for bits in sizes:
            secret = ("110" * bits)[:bits]
            timing = ours(name, {"secret": secret}, repeats=1, secret=secret)
            row(f"`{name}`, {bits} bits", timing)


def other(options):
    for name, shots, circuit in plain_qiskit.other_circuits():
        theirs, _ = timed(lambda c=circuit, s=shots: plain_qiskit.simulate(c, s), 2)
        timing = ours("circuit", {}, shots=shots, repeats=2, file=circuit)
        row(name, timing, "`transpile`, Aer", theirs)


def largest(options):
    large_shor([4079, 4091], 2, 4)


def main():
    groups = {group.__name__: group for group in (shor, grover, teleportation, clifford, other)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=[*groups, "largest"], default=list(groups))
    for name in PEERS:
        parser.add_argument(f"--{name}", metavar="PYTHON", help=f"a Python that has {name}")
    options = parser.parse_args()

    plain_qiskit.simulate(plain_qiskit.teleportation())
    for name in ("shor", "grover", "teleportation", "simon"):
        qtoolkit.run(name, seed=7)
    print("| Work | Engine | Seconds | Peer | Peer's seconds | Times as fast |")
    print("|---|---|--:|---|--:|--:|")
    for name in options.only:
        (groups | {"largest": largest})[name](options)


if __name__ == "__main__":
    main()
