"""The ways to write a circuit's named gates that are worth routing on a device."""

from collections.abc import Iterator

from qiskit import QuantumCircuit, QuantumRegister, transpile
from qiskit.circuit.library import MCXGate

from qtoolkit.errors import InputError
from qtoolkit.gates.lowering import Lowered, flatten, lower
from qtoolkit.gates.multi_control import WORKSPACE_FORMS
from qtoolkit.gates.named import NamedGate
from qtoolkit.gates.pauli_noise import SAMPLED
from qtoolkit.runner.device.calibration import Device
from qtoolkit.runner.device.rewriting import semi_classical, with_known_start

MOST_VARIANTS = 4
_FOR_SIMULATORS = ("native", SAMPLED)
_WORTH_ROUTING = 1.5
"""Routing can favour a form with this many times the fewest CNOTs."""


def variants(circuit: QuantumCircuit, device: Device) -> list[Lowered]:
    """Return circuits with the same counts as this one, and no named gates."""
    found = _lowerings(with_known_start(circuit), device.qubits)
    if device.has("if_else") and device.has("reset") and (measured := semi_classical(circuit)):
        for each in _lowerings(with_known_start(measured), device.qubits):
            found.append(Lowered(each.circuit, each.forms | {"fourier": "semi-classical"}))
    return found


def _lowerings(circuit: QuantumCircuit, qubits: int) -> list[Lowered]:
    """Return the most promising lowerings that fit on `qubits`, or else the narrowest."""
    tried: dict[tuple[tuple[str, str], ...], tuple[tuple[int, int], Lowered]] = {}
    best: tuple[str, ...] = ()
    lowest: tuple[int, int] | None = None
    refusal = None
    for form in (None, *_forms_in(circuit)):
        prefer = best if form is None else (form, *best)
        try:
            lowered = lower(circuit, prefer)
            if (key := tuple(sorted(lowered.forms.items()))) in tried:
                continue
            lowered = _with_spare_qubits(lowered, qubits)
        except InputError as error:
            refusal = refusal or error
            continue
        cost = max(0, lowered.circuit.num_qubits - qubits), _cnots(lowered.circuit)
        tried[key] = cost, lowered
        if lowest is None or cost < lowest:
            best, lowest = prefer, cost
    if lowest is None:
        raise refusal or InputError("This circuit has no decomposition: choose another problem.")
    ranked = sorted(tried.values(), key=lambda entry: entry[0])[:MOST_VARIANTS]
    bound = lowest[0], _WORTH_ROUTING * lowest[1]
    return [lowered for cost, lowered in ranked if cost <= bound]


def _forms_in(circuit: QuantumCircuit) -> list[str]:
    offered = dict.fromkeys(form for gate in _named_gates(circuit) for form in gate.forms)
    # Multi-controlled gates are mostly inside other gates, where their forms cannot be seen.
    nested = WORKSPACE_FORMS if offered else ()
    return [form for form in (*offered, *nested) if form not in _FOR_SIMULATORS]


def _named_gates(circuit: QuantumCircuit) -> Iterator[NamedGate]:
    for item in circuit.data:
        if not item.is_standard_gate() and isinstance(item.operation, NamedGate):
            yield item.operation


def _with_spare_qubits(lowered: Lowered, qubits: int) -> Lowered:
    """Add idle qubits, which Qiskit's synthesis of multi-controlled gates takes as ancillas."""
    circuit = flatten(
        lowered.circuit, lambda item: item.is_standard_gate() or isinstance(item.operation, MCXGate)
    )
    controls = [len(item.qubits) - 1 for item in circuit.data if item.name.startswith("mcx")]
    spare = min(max(controls, default=0) - 2, qubits - circuit.num_qubits)
    if spare > 0:
        circuit.add_bits(QuantumRegister(spare)[:])
    return Lowered(circuit, lowered.forms)


def _cnots(circuit: QuantumCircuit) -> int:
    kept = [name for name in circuit.count_ops() if name.endswith(("_else", "_loop", "_case"))]
    basic = transpile(circuit, basis_gates=["u", "cx", *kept], optimization_level=0)
    return int(basic.count_ops().get("cx", 0))
