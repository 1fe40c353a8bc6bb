"""Simulation with Qiskit Aer."""

from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction
from qiskit.circuit.library import MCPhaseGate, MCXGate, UnitaryGate
from qiskit_aer import AerSimulator

from qtoolkit.analysis.counts import Counts
from qtoolkit.errors import InputError, RunError
from qtoolkit.gates.lowering import flatten, lower
from qtoolkit.limits import memory_budget
from qtoolkit.model import registers_of
from qtoolkit.runner.engines.aer_noise import noise_model
from qtoolkit.runner.noise import Noise
from qtoolkit.runner.resources import measure_resources
from qtoolkit.runner.task import Execution

CLIFFORD_GATES = frozenset("id x y z h s sdg sx sxdg cx cy cz swap".split())  # noqa: SIM905
SMALL_GATES = CLIFFORD_GATES | {"t", "tdg", "p", "rx", "ry", "rz", "u", "cp"}


def execute(circuit: QuantumCircuit, shots: int, seed: int, noise: Noise) -> Execution:
    """Sample a circuit on Aer. Nothing is optimised, so every gate and noise site remains."""
    lowered = lower(circuit, prefer=() if noise.on_gates else ("native", "table"))
    flat = flatten(lowered.circuit, _is_small if noise.on_gates else _is_native)
    options: dict[str, Any] = {"noise_model": noise_model(noise, SMALL_GATES)} if noise else {}
    clifford = _is_clifford(flat) and not noise.damping
    if not clifford:
        check_memory(flat.num_qubits)
    counts, method = sample(flat, shots, seed, AerSimulator(**options))
    return Execution(counts, measure_resources(flat, f"Aer {method}", lowered.forms), flat)


def sample(
    circuit: QuantumCircuit, shots: int, seed: int, simulator: AerSimulator
) -> tuple[Counts, str]:
    """Return the counts of a circuit of Aer's own gates, and the method that Aer used."""
    keep_order = bool(circuit.metadata.get("keep_order"))
    result = simulator.run(circuit, shots=shots, seed_simulator=seed, memory=keep_order).result()
    if not result.success:
        raise RunError(f"Aer could not simulate the circuit: {result.status}")
    tallies = dict(result.get_counts())
    order = None
    if keep_order:
        place = {hex(int(key.replace(" ", ""), 2)): index for index, key in enumerate(tallies)}
        order = np.array([place[shot] for shot in result.data()["memory"]], dtype=np.int64)
    method = result.results[0].metadata["method"].replace("_", " ")
    return Counts(tallies, registers_of(circuit), order=order), method


def check_memory(qubits: int) -> None:
    """Refuse a state vector that would not fit."""
    most = (memory_budget() // 16).bit_length() - 1
    if qubits > most:
        raise InputError(
            f"This circuit has {qubits} qubits, and this machine's memory holds a state vector "
            f"of {most}: choose a smaller problem."
        )


def _is_small(item: CircuitInstruction) -> bool:
    return item.is_standard_gate() and item.name in SMALL_GATES


def _is_native(item: CircuitInstruction) -> bool:
    if item.is_standard_gate():
        return item.name in SMALL_GATES or item.name in ("ccx", "cswap", "mcx")
    named_plainly = item.name in ("mcx", "mcphase", "unitary")
    return named_plainly and isinstance(item.operation, MCXGate | MCPhaseGate | UnitaryGate)


def _is_clifford(circuit: QuantumCircuit) -> bool:
    return all(
        all(map(_is_clifford, item.operation.blocks))
        if item.is_control_flow()
        else item.name in CLIFFORD_GATES or item.name in ("measure", "reset", "barrier", "delay")
        for item in circuit.data
    )
