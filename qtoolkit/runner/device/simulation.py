"""Simulates a compiled circuit on Aer, with the noise of the qubits that it is placed on."""

import math
from collections.abc import Sequence

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, ReadoutError

from qtoolkit.errors import InputError, RunError
from qtoolkit.gates.deferral import is_dynamic
from qtoolkit.limits import memory_budget
from qtoolkit.runner.device.channels import gate_error, idle_error
from qtoolkit.runner.device.corrections import bit_numbers
from qtoolkit.runner.device.placement import Placed
from qtoolkit.runner.device.readout import Bits, bits_of

_CLIFFORD = frozenset(("cx", "cz", "ecr", "id", "measure", "reset", "sx", "x"))
_MOST_DENSITY_QUBITS = 11
_MOST_VECTOR_QUBITS = 15

# Work is counted in amplitudes updated by two-qubit gates.
_GATE_OVERHEAD = 1000
_SLOW_WORK = 4e9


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
            circuit = _with_exact_turns(circuit)
        result = simulator.run(circuit, shots=shots, seed_simulator=rng.integers(2**31)).result()
        if not result.success:
            raise RunError(f"Aer could not simulate {placed.device.name}: {result.status}")
        tallies = sorted(result.data()["counts"].items())
        rows = bits_of([format(int(key, 16), f"0{circuit.num_clbits}b") for key, _ in tallies])
        order = np.repeat(np.arange(len(rows)), [count for _, count in tallies])
        bits |= rows[rng.permutation(order)]
    columns = [placed.circuit.find_bit(bit).index for bit in numbers]
    return bits[:, columns], ", ".join(sorted(methods))


def is_slow(placed: Placed, shots: int) -> bool:
    """Whether a simulation would take more than about half a minute."""
    work = 0
    for part in placed.independent_parts():
        gates = sum(len(on) == 2 and on[0] in part for _, on in placed.steps())
        amplitudes = 2 ** min(len(part), _MOST_VECTOR_QUBITS)
        each = {"density_matrix": 4 * amplitudes**2, "stabilizer": shots * _GATE_OVERHEAD}
        work += gates * each.get(
            _method(placed, part, shots), shots * (amplitudes + _GATE_OVERHEAD)
        )
    return work > _SLOW_WORK


def _method(placed: Placed, part: Sequence[int], shots: int) -> str:
    qubits = len(part)
    # One density matrix costs as much as 4·2^n state vectors, and serves every shot.
    small = qubits <= _MOST_DENSITY_QUBITS and 4 * 2**qubits <= shots
    if small and not is_dynamic(placed.circuit):
        return "density_matrix"
    if qubits > 8 and all(_is_clifford(item) for item, on in placed.steps() if on[0] in part):
        return "stabilizer"
    return "statevector" if qubits <= _MOST_VECTOR_QUBITS else "matrix_product_state"


def _is_clifford(item: CircuitInstruction) -> bool:
    if item.name == "rz":
        return abs(math.remainder(float(item.params[0]), math.pi / 2)) < 1e-10
    return item.name in _CLIFFORD


def _with_exact_turns(circuit: QuantumCircuit) -> QuantumCircuit:
    """Write each RZ as a power of S. Aer's stabilizer method allows no rounding in an angle."""
    exact = circuit.copy_empty_like()
    for item in circuit.data:
        if item.name == "rz":
            for _ in range(round(float(item.params[0]) / (math.pi / 2)) % 4):
                exact.s(item.qubits[0])
        elif item.is_control_flow():
            blocks = [_with_exact_turns(block) for block in item.operation.blocks]
            exact.append(item.operation.replace_blocks(blocks), item.qubits, item.clbits)
        else:
            exact._append(item)
    return exact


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
