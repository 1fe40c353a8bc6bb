"""The ways to write a circuit's named gates that are worth routing on a device."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from qiskit import QuantumCircuit, QuantumRegister, transpile
from qiskit.circuit.library import MCXGate

from qtoolkit.errors import InputError
from qtoolkit.gates.lowering import flatten, lower
from qtoolkit.gates.multi_control import WORKSPACE_FORMS
from qtoolkit.gates.named import NamedGate
from qtoolkit.gates.pauli_noise import SAMPLED
from qtoolkit.runner.device.calibration import Device
from qtoolkit.runner.device.rewriting import semi_classical, with_known_start
from qtoolkit.store.record import Resources

SEMI_CLASSICAL = "semi-classical"
MOST_VARIANTS = 4
_FOR_SIMULATORS = ("native", SAMPLED)
_WORTH_ROUTING = 1.5
"""Routing can favour a form with this many times the fewest CNOTs."""


@dataclass(frozen=True)
class Variant:
    """A circuit with no named gates, the form that each took, and its CNOTs before routing."""

    circuit: QuantumCircuit
    forms: dict[str, str]
    cnots: int

    def resources(self, device: str) -> Resources:
        """Return the size of a circuit that is too long to be worth routing."""
        return Resources(
            qubits=self.circuit.num_qubits,
            depth=_in_cnots(self.circuit).depth(),
            two_qubit_gates=self.cnots,
            engine=device,
            forms=self.forms,
            expected_fidelity=0.0,
        )


def variants(circuit: QuantumCircuit, device: Device) -> list[Variant]:
    """Return circuits with the same counts as this one."""
    found = _lowerings(with_known_start(circuit), device.qubits)
    if device.has("if_else") and device.has("reset") and (measured := semi_classical(circuit)):
        for each in _lowerings(with_known_start(measured), device.qubits):
            found.append(replace(each, forms=each.forms | {"fourier": SEMI_CLASSICAL}))
    return found


def _lowerings(circuit: QuantumCircuit, qubits: int) -> list[Variant]:
    """Return the most promising lowerings that fit on `qubits`, or else the narrowest.

    Each form is tried in turn, on top of those that have helped so far.
    """

    def cost(variant: Variant) -> tuple[int, int]:
        return max(0, variant.circuit.num_qubits - qubits), variant.cnots

    tried: list[Variant] = []
    helpful: tuple[str, ...] = ()
    refusals = []
    for form in (None, *_forms_in(circuit)):
        prefer = helpful if form is None else (form, *helpful)
        try:
            lowered = lower(circuit, prefer)
            if any(lowered.forms == each.forms for each in tried):
                continue
            tried.append(_variant(lowered.circuit, lowered.forms, qubits))
        except InputError as refusal:
            refusals.append(refusal)
            continue
        if min(tried, key=cost) is tried[-1]:
            helpful = prefer
    if named := {gate.name: "definition" for gate in _named_gates(circuit)}:
        # What a plain transpile starts from. It needs no workspace, and is sometimes the shortest.
        with suppress(InputError):
            plain = _variant(circuit, named, qubits)
            if not any(each.cnots == plain.cnots for each in tried):
                tried.append(plain)
    if not tried:
        raise refusals[0]
    ranked = sorted(tried, key=cost)[:MOST_VARIANTS]
    excess, fewest = cost(ranked[0])
    return [each for each in ranked if cost(each) <= (excess, _WORTH_ROUTING * fewest)]


def _forms_in(circuit: QuantumCircuit) -> list[str]:
    offered = dict.fromkeys(form for gate in _named_gates(circuit) for form in gate.forms)
    # Oracles and multi-controlled gates are mostly inside other gates, which hide their forms.
    nested = ("table", *WORKSPACE_FORMS) if offered else ()
    return [form for form in (*offered, *nested) if form not in _FOR_SIMULATORS]


def _named_gates(circuit: QuantumCircuit) -> Iterator[NamedGate]:
    for item in circuit.data:
        if not item.is_standard_gate() and isinstance(item.operation, NamedGate):
            yield item.operation


def _variant(lowered: QuantumCircuit, forms: dict[str, str], qubits: int) -> Variant:
    """Add idle qubits, which Qiskit's synthesis of multi-controlled gates takes as ancillas."""
    circuit = flatten(
        lowered, lambda item: item.is_standard_gate() or isinstance(item.operation, MCXGate)
    )
    controls = [len(item.qubits) - 1 for item in circuit.data if item.name.startswith("mcx")]
    spare = min(max(controls, default=0) - 2, qubits - circuit.num_qubits)
    if spare > 0:
        circuit.add_bits(QuantumRegister(spare)[:])
    return Variant(circuit, forms, _in_cnots(circuit).count_ops().get("cx", 0))


def _in_cnots(circuit: QuantumCircuit) -> QuantumCircuit:
    kept = [name for name in circuit.count_ops() if name.endswith(("_else", "_loop", "_case"))]
    return transpile(circuit, basis_gates=["u", "cx", *kept], optimization_level=0)
