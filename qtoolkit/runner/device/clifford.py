"""Keeps a wide Clifford circuit Clifford, so that it can still be simulated once compiled."""

import math

from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction
from qiskit.transpiler import PassManager, StagedPassManager, Target, generate_preset_pass_manager
from qiskit.transpiler.passes import CollectCliffords, HighLevelSynthesis, HLSConfig

MOST_DENSE_QUBITS = 8
"""Up to here a circuit is quick to simulate whatever its gates."""

_ROTATIONS = frozenset(("p", "rx", "ry", "rz", "u"))
_FIXED = frozenset(("h", "s", "sdg", "sx", "sxdg", "x", "y", "z", "cx", "cy", "cz", "ecr", "swap"))
_NOT_GATES = frozenset(("barrier", "delay", "id", "measure", "reset"))


def is_clifford(item: CircuitInstruction) -> bool:
    """Whether an instruction, or all that a branch holds, is plainly Clifford."""
    if item.is_control_flow():
        return all(is_clifford(inner) for block in item.operation.blocks for inner in block.data)
    if item.name in _ROTATIONS:
        return all(abs(math.remainder(float(turn), math.pi / 2)) < 1e-10 for turn in item.params)
    return item.name in _FIXED or item.name in _NOT_GATES


def without_odd_angles(passes: StagedPassManager, target: Target) -> StagedPassManager:
    """Merge pairs of gates as Cliffords. Merging them as matrices leaves arbitrary angles."""
    gentle = generate_preset_pass_manager(1, target=target)
    passes.init, passes.optimization = gentle.init, gentle.optimization
    fewest_cnots = HighLevelSynthesis(HLSConfig(clifford=["bm"]))
    passes.post_routing = PassManager([CollectCliffords(max_block_width=2), fewest_cnots])
    return passes


def with_exact_turns(circuit: QuantumCircuit) -> QuantumCircuit:
    """Write each RZ as a power of S. Aer's stabilizer method allows no rounding in an angle."""
    exact = circuit.copy_empty_like()
    for item in circuit.data:
        if item.name == "rz":
            for _ in range(round(float(item.params[0]) / (math.pi / 2)) % 4):
                exact.s(item.qubits[0])
        elif item.is_control_flow():
            blocks = [with_exact_turns(block) for block in item.operation.blocks]
            exact.append(item.operation.replace_blocks(blocks), item.qubits, item.clbits)
        else:
            exact._append(item)
    return exact
