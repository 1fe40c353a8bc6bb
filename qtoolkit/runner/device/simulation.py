"""Simulates a compiled circuit on Aer, with the noise of the qubits that it is placed on."""

import math
from collections.abc import Sequence

import numpy as np
from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, ReadoutError

from qtoolkit.errors import InputError, RunError
from qtoolkit.gates.deferral import is_dynamic
from qtoolkit.limits import memory_budget
from qtoolkit.runner.device.channels import gate_error, idle_error
from qtoolkit.runner.device.clifford import MOST_DENSE_QUBITS, is_clifford, with_exact_turns
from qtoolkit.runner.device.corrections import bit_numbers
from qtoolkit.runner.device.placement import Placed
from qtoolkit.runner.device.readout import Bits, bits_of

_MOST_DENSITY_QUBITS = 11

# Work is counted in amplitudes updated by two-qubit gates.
_GATE_OVERHEAD = 1000
_WORK_PER_SECOND = 1.5e8


def simulate(placed: Placed, shots: int, seed: int) -> tuple[Bits, str]:
    """Return the bits of every shot, and the methods used. Independent parts run apart."""
    numbers = bit_numbers(placed.circuit)
    if 8 * shots * (len(numbers) + 8) > memory_budget():
        raise InputError(f"{shots:,} shots of a device do not fit in memory: take fewer shots.")
    rng = np.random.default_rng(seed)
    bits = np.zeros((shots, placed.circuit.num_clbits), dtype=bool)
    methods = set()
    for part in placed.independent_parts():
        if not any(item.name == "measure" and on[0] in part for item, on in placed.steps()):
            continue
        method = _method(placed, part, shots)
        methods.add(method.replace("_", " "))
        simulator = AerSimulator(method=method, noise_model=_noise_model(placed, part, method))
        circuit = _with_idle_decay(placed, part, method)
        if method == "stabilizer":
            circuit = with_exact_turns(circuit)
        result = simulator.run(circuit, shots=shots, seed_simulator=rng.integers(2**31)).result()
        if not result.success:
            raise RunError(f"Aer could not simulate {placed.device.name}: {result.status}")
        tallies = sorted(result.data()["counts"].items())
        rows = bits_of([format(int(key, 16), f"0{circuit.num_clbits}b") for key, _ in tallies])
        order = np.repeat(np.arange(len(rows)), [count for _, count in tallies])
        bits |= rows[rng.permutation(order)]
    columns = [placed.circuit.find_bit(bit).index for bit in numbers]
    return bits[:, columns], ", ".join(sorted(methods))


def simulation_seconds(placed: Placed, shots: int) -> float:
    """Return the order of magnitude of the time that `simulate` takes."""
    work = 0.0
    for part in placed.independent_parts():
        gates = sum(len(on) == 2 and on[0] in part for _, on in placed.steps())
        work += gates * min(_costs(placed, part, shots).values())
    return work / _WORK_PER_SECOND


def _method(placed: Placed, part: Sequence[int], shots: int) -> str:
    costs = _costs(placed, part, shots)
    return min(costs, key=costs.__getitem__)


def _costs(placed: Placed, part: Sequence[int], shots: int) -> dict[str, float]:
    """Return the work for each two-qubit gate, by each method that can do the job."""
    qubits = len(part)
    steps = [(item, on) for item, on in placed.steps() if on[0] in part]
    if qubits > MOST_DENSE_QUBITS and all(is_clifford(item) for item, _ in steps):
        return {"stabilizer": shots * _GATE_OVERHEAD}
    costs: dict[str, float] = {}
    if qubits <= _MOST_DENSITY_QUBITS and not is_dynamic(placed.circuit):
        costs["density_matrix"] = 24 * 4**qubits
    if 32 * 2**qubits < memory_budget():
        costs["statevector"] = shots * (3 * 2**qubits + _GATE_OVERHEAD)
    # A gate across a cut can at most double the bond there.
    pairs = [sorted(on) for _, on in steps if len(on) == 2]
    bond = max(
        min(sum(low <= wire < high for low, high in pairs), place + 1, qubits - place - 1)
        for place, wire in enumerate(part)
    )
    costs["matrix_product_state"] = shots * (20 * 8.0**bond + 10 * _GATE_OVERHEAD)
    return costs


def _noise_model(placed: Placed, part: Sequence[int], method: str) -> NoiseModel:
    model = NoiseModel()
    uses = {(item.name, tuple(on)) for item, on in placed.steps() if on[0] in part}
    for name, wires in sorted(uses):
        local = [part.index(wire) for wire in wires]
        qubits = tuple(placed.physical[wire] for wire in wires)
        if name == "measure":
            up, down = placed.device.misread(qubits[0])
            model.add_readout_error(ReadoutError([[1 - up, up], [down, 1 - down]]), local)
        elif name != "reset":
            error = gate_error(placed.device, name, qubits, twirled=method != "density_matrix")
            if error is not None:
                model.add_quantum_error(error, name, local)
    return model


def _with_idle_decay(placed: Placed, part: Sequence[int], method: str) -> QuantumCircuit:
    source = placed.circuit
    circuit = QuantumCircuit([source.qubits[wire] for wire in part], source.clbits, *source.cregs)
    mine = set(circuit.qubits)
    held_back = []
    for position, item in enumerate(source.data):
        if item.name in ("barrier", "delay") or not mine.intersection(item.qubits):
            continue
        for wire, seconds in placed.timeline.idles.get(position, []):
            t1, t2 = placed.device.lifetimes[placed.physical[wire]]
            if math.isfinite(t2):
                circuit.append(
                    idle_error(round(seconds, 12), t1, t2, method),
                    [source.qubits[wire]],
                    copy=False,
                )
        # Aer samples one final state only if nothing but measurements follows a measurement.
        if item.name == "measure" and method == "density_matrix":
            held_back.append(item)
        else:
            circuit._append(item)
    for item in held_back:
        circuit._append(item)
    return circuit
