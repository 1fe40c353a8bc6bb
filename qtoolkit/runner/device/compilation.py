"""Tries several decompositions, routings and layouts, and keeps the likeliest to succeed."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from qiskit import QuantumCircuit
from qiskit.transpiler import PassManager, TranspilerError, generate_preset_pass_manager
from qiskit.transpiler.passes.layout.vf2_layout import VF2LayoutStopReason

from qtoolkit.errors import InputError
from qtoolkit.runner.device.calibration import Device
from qtoolkit.runner.device.clifford import MOST_DENSE_QUBITS, is_clifford, without_odd_angles
from qtoolkit.runner.device.feed_forward import fit
from qtoolkit.runner.device.fidelity import expected_fidelity, on_best_qubits, weakest_part
from qtoolkit.runner.device.forms import SEMI_CLASSICAL, variants
from qtoolkit.runner.device.placement import Placed
from qtoolkit.runner.device.readout import Readout, misreads_of
from qtoolkit.runner.device.rewriting import semi_classical
from qtoolkit.runner.resources import measure_resources
from qtoolkit.store.record import Resources

NOISE_FLOOR = 0.003
"""Below this expected fidelity, a thousand shots hold too few clean ones to show anything."""

MOST_ROUTINGS = 12
_MOST_CNOTS_TO_TUNE = 3000
"""A larger circuit returns noise however it is routed, so it is routed once, and quickly."""

_MOST_CNOTS_TO_ROUTE = 20_000
_GATES_TO_ROUTE = 30_000
_FINALISTS = 3
_WORTH_REROUTING = 1.4
"""More routings can save a variant that starts with this many times the errors of the best."""

_PERFECT_LAYOUT = VF2LayoutStopReason.SOLUTION_FOUND

_SEMI_CLASSICAL = (
    "The last Fourier transform is done by measurement and feed-forward, which gives the same "
    "counts with fewer gates."
)
_STEERED = "Bits that steer a branch are not mitigated, since their errors have already acted."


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


class TooLong(InputError):
    """A circuit would return noise, and even routing it would take minutes.

    Attributes:
        resources: Its size before routing.
    """

    def __init__(self, resources: Resources) -> None:
        super().__init__(
            f"This circuit has {resources.two_qubit_gates:,} two-qubit gates even before routing, "
            f"so {resources.engine} would return noise: choose a smaller problem, or add --force."
        )
        self.resources = resources


def compile_for(
    circuit: QuantumCircuit, device: Device, *, mitigate: bool = False, force: bool = False
) -> Compiled:
    """Compile a circuit as an experiment built it. The same calibration gives the same result.

    Raises:
        TooLong: Unless `force` is set.
    """
    _check_width(semi_classical(circuit) or circuit, device)
    options = [(each, fit(each.circuit, device)) for each in variants(circuit, device)]
    _check_width(min((fitted.circuit for _, fitted in options), key=_width), device)
    options = [option for option in options if _width(option[1].circuit) <= device.qubits]
    variant, fitted = min(options, key=lambda option: option[0].cnots)
    if variant.cnots > _MOST_CNOTS_TO_ROUTE and device.is_noisy and not force:
        raise TooLong(variant.resources(device.name))
    if variant.cnots > _MOST_CNOTS_TO_TUNE:
        placed = next(_routings(fitted.circuit, device, level=1))
    else:
        tuned = _tuned([fitted.circuit for _, fitted in options], device)
        placed = max(tuned, key=expected_fidelity)
        variant, fitted = options[tuned.index(placed)]
    resources = measure_resources(placed.circuit, device.name, variant.forms).model_copy(
        update={
            "physical_qubits": list(placed.physical),
            "expected_fidelity": expected_fidelity(placed) if device.is_noisy else None,
        }
    )
    notes = {
        fitted.note: True,
        _SEMI_CLASSICAL: variant.forms.get("fourier") == SEMI_CLASSICAL,
        _STEERED: mitigate and placed.circuit.has_control_flow_op(),
    }
    readout = Readout(
        resources=resources,
        corrections=fitted.corrections,
        misreads=misreads_of(placed) if mitigate else None,
        notes=[note for note, applies in notes.items() if note and applies],
    )
    return Compiled(placed, readout)


def _tuned(circuits: list[QuantumCircuit], device: Device) -> list[Placed]:
    """Route each circuit once, and the promising ones again and again."""
    searches = [_routings(circuit, device) for circuit in circuits]
    firsts = [on_best_qubits(next(search)) for search in searches]
    bound = max(map(expected_fidelity, firsts)) ** _WORTH_REROUTING
    return [
        _best_of(first, list(search)) if expected_fidelity(first) >= bound else first
        for first, search in zip(firsts, searches, strict=True)
    ]


def _best_of(first: Placed, others: list[Placed]) -> Placed:
    # A routing that landed on poor qubits may still be the best once it has been moved.
    finalists = sorted(others, key=expected_fidelity, reverse=True)[:_FINALISTS]
    finalists += sorted(others, key=_size)[:_FINALISTS]
    return max([first, *map(on_best_qubits, dict.fromkeys(finalists))], key=expected_fidelity)


def _routings(circuit: QuantumCircuit, device: Device, level: int = 3) -> Iterator[Placed]:
    clifford = circuit.num_qubits > MOST_DENSE_QUBITS and all(map(is_clifford, circuit.data))
    for seed in range(MOST_ROUTINGS):
        search = _pass_manager(device, level, seed, clifford)
        try:
            wide = search.run(circuit)
        except TranspilerError as error:
            raise InputError(
                f"{device.name} cannot run this circuit ({error.message.partition('. ')[0]}): "
                "choose another backend."
            ) from None
        fits_without_routing = search.property_set["VF2Layout_stop_reason"] is _PERFECT_LAYOUT
        yield Placed.of(wide, device)
        if fits_without_routing or len(wide) * (seed + 1) > _GATES_TO_ROUTE:
            return


@lru_cache(maxsize=4 * MOST_ROUTINGS)
def _pass_manager(device: Device, level: int, seed: int, clifford: bool) -> PassManager:
    passes = generate_preset_pass_manager(level, target=device.target, seed_transpiler=seed)
    return without_odd_angles(passes, device.target) if clifford else passes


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
