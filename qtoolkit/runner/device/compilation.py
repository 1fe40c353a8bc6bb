"""Tries several decompositions, routings and layouts, and keeps the likeliest to succeed."""

from dataclasses import dataclass
from functools import lru_cache

from qiskit import QuantumCircuit
from qiskit.transpiler import PassManager, TranspilerError, generate_preset_pass_manager
from qiskit.transpiler.passes.layout.vf2_layout import VF2LayoutStopReason

from qtoolkit.errors import InputError
from qtoolkit.runner.device.calibration import Device
from qtoolkit.runner.device.feed_forward import Fitted, fit
from qtoolkit.runner.device.fidelity import expected_fidelity, on_best_qubits, weakest_part
from qtoolkit.runner.device.forms import variants
from qtoolkit.runner.device.placement import Placed
from qtoolkit.runner.device.readout import Readout, misreads_of
from qtoolkit.runner.resources import measure_resources

NOISE_FLOOR = 0.01
"""A circuit whose expected fidelity is below this returns noise."""

MOST_ROUTINGS = 12
_GATES_TO_ROUTE = 30_000
_FINALISTS = 4
_PERFECT_LAYOUT = VF2LayoutStopReason.SOLUTION_FOUND


@dataclass(frozen=True)
class Compiled:
    """A circuit ready for a device, and the way to read its bits."""

    placed: Placed
    readout: Readout

    @property
    def seconds_per_shot(self) -> float:
        return self.placed.timeline.seconds + self.placed.device.rep_delay

    @property
    def returns_noise(self) -> bool:
        return weakest_part(self.placed) < NOISE_FLOOR


def compile_for(circuit: QuantumCircuit, device: Device, *, mitigate: bool = False) -> Compiled:
    """Compile a circuit as an experiment built it. The same calibration gives the same result."""
    _check_width(circuit, device)
    routed: list[tuple[float, Placed, Fitted, dict[str, str]]] = []
    options = [(fit(v.circuit, device), v.forms) for v in variants(circuit, device)]
    _check_width(min((fitted.circuit for fitted, _ in options), key=_width), device)
    for fitted, forms in options:
        if _width(fitted.circuit) <= device.qubits:
            for placed in _routings(fitted.circuit, device):
                routed.append((expected_fidelity(placed), placed, fitted, forms))
    # A routing that landed on poor qubits may still be the best once it has been moved.
    finalists = sorted(routed, key=lambda entry: -entry[0])[:_FINALISTS]
    finalists += sorted(routed, key=lambda entry: _size(entry[1]))[:_FINALISTS]
    moved = [(on_best_qubits(entry[1]), entry) for entry in {id(e): e for e in finalists}.values()]
    placed, (_, _, fitted, forms) = max(moved, key=lambda pair: expected_fidelity(pair[0]))
    resources = measure_resources(placed.circuit, device.name, forms).model_copy(
        update={
            "physical_qubits": list(placed.physical),
            "expected_fidelity": expected_fidelity(placed) if device.is_noisy else None,
        }
    )
    readout = Readout(
        resources=resources,
        corrections=fitted.corrections,
        misreads=misreads_of(placed) if mitigate else None,
        notes=[fitted.note] if fitted.note else [],
    )
    return Compiled(placed, readout)


def _routings(circuit: QuantumCircuit, device: Device) -> list[Placed]:
    found: list[Placed] = []
    for seed in range(MOST_ROUTINGS):
        search = _pass_manager(device, seed)
        try:
            wide = search.run(circuit)
        except TranspilerError as error:
            raise InputError(
                f"{device.name} cannot run this circuit ({error.message.partition('. ')[0]}): "
                "choose another backend."
            ) from None
        found.append(Placed.of(wide, device))
        fits_without_routing = search.property_set["VF2Layout_stop_reason"] is _PERFECT_LAYOUT
        if fits_without_routing or len(wide) * (seed + 1) > _GATES_TO_ROUTE:
            break
    return found


@lru_cache(maxsize=4 * MOST_ROUTINGS)
def _pass_manager(device: Device, seed: int) -> PassManager:
    return generate_preset_pass_manager(3, target=device.target, seed_transpiler=seed)


def _size(placed: Placed) -> int:
    return int(placed.circuit.num_nonlocal_gates())


def _width(circuit: QuantumCircuit) -> int:
    return int(circuit.num_qubits)


def _check_width(circuit: QuantumCircuit, device: Device) -> None:
    if circuit.num_qubits > device.qubits:
        raise InputError(
            f"This circuit needs {circuit.num_qubits:,} qubits and {device.name} has "
            f"{device.qubits}: choose a larger device or a smaller problem."
        )
