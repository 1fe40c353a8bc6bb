"""The chance that a circuit runs without error, and the qubits that make it highest."""

import math
from collections import Counter
from dataclasses import replace
from itertools import islice

import numpy as np
import rustworkx
from numpy.typing import NDArray

from qtoolkit.runner.device.calibration import Device
from qtoolkit.runner.device.placement import Placed

MOST_LAYOUTS = 5000
_SEARCH_STEPS = 300_000


def expected_fidelity(placed: Placed) -> float:
    """Return the chance of no error in any gate, measurement or wait."""
    return math.exp(-_Exposure(placed).losses(np.array([placed.physical], dtype=int)).sum())


def weakest_part(placed: Placed) -> float:
    """Return the lowest fidelity among the parts of a circuit that never interact.

    Fifty good qubits side by side are seldom all right at once, yet they do not return noise.
    """
    (losses,) = _Exposure(placed).losses(np.array([placed.physical], dtype=int))
    return math.exp(-max((losses[part].sum() for part in placed.independent_parts()), default=0))


def on_best_qubits(placed: Placed) -> Placed:
    """Move a circuit to the best qubits that are coupled in the same pattern.

    Qiskit's own choice weighs gate and readout errors only. This one also weighs how long each
    wire waits against the lifetime of its qubit.
    """
    exposure = _Exposure(placed)
    pairs = {(name, wires) for name, wires in exposure.uses if len(wires) == 2}
    target = placed.device.target
    gates = {name for name, _ in pairs}
    if not placed.device.is_noisy or any(None in target[name] for name in gates):
        return placed
    couplings = rustworkx.PyDiGraph(multigraph=False)
    couplings.add_nodes_from(range(placed.device.qubits))
    for pair in sorted({pair for name in gates for pair in target[name]}):
        couplings.add_edge(*pair, {name for name in gates if pair in target[name]})
    pattern = rustworkx.PyDiGraph()
    pattern.add_nodes_from(range(len(placed.physical)))
    for wires in sorted({wires for _, wires in pairs}):
        pattern.add_edge(*wires, {name for name in gates if (name, wires) in pairs})
    matches = rustworkx.vf2_mapping(
        couplings,
        pattern,
        edge_matcher=lambda offered, needed: offered >= needed,
        subgraph=True,
        induced=False,
        id_order=False,
        call_limit=_SEARCH_STEPS,
    )
    layouts = [list(placed.physical)]
    for match in islice(matches, MOST_LAYOUTS):
        layouts.append([qubit for _, qubit in sorted((w, q) for q, w in match.items())])
    best = exposure.losses(np.array(layouts, dtype=int)).sum(axis=1).argmin()
    return replace(placed, physical=layouts[best])


class _Exposure:
    """What each wire goes through, which stays the same wherever the circuit is put."""

    def __init__(self, placed: Placed) -> None:
        self.device = placed.device
        self.uses = Counter((item.name, tuple(wires)) for item, wires in placed.steps() if wires)
        self.waits: list[list[float]] = [[] for _ in placed.physical]
        for idles in placed.timeline.idles.values():
            for wire, seconds in idles:
                self.waits[wire].append(seconds)

    def losses(self, layouts: NDArray[np.int_]) -> NDArray[np.float64]:
        """Return −ln(fidelity) for each layout and wire. A gate counts on its first wire."""
        losses = np.zeros(layouts.shape)
        for (name, wires), count in self.uses.items():
            codes = np.ravel_multi_index(layouts[:, wires].T, [self.device.qubits] * len(wires))
            _, first, which = np.unique(codes, return_index=True, return_inverse=True)
            each = [_loss(self.device, name, q) for q in layouts[first][:, wires].tolist()]
            losses[:, wires[0]] += count * np.array(each)[which]
        t1, t2 = np.array(self.device.lifetimes).T
        for wire, waits in enumerate(self.waits):
            seconds, repeats = np.unique(waits, return_counts=True)
            kept = (1 + np.exp(-seconds[:, None] / t1) + 2 * np.exp(-seconds[:, None] / t2)) / 4
            losses[:, wire] -= (repeats @ np.log(kept))[layouts[:, wire]]
        return losses


def _loss(device: Device, name: str, qubits: list[int]) -> float:
    if not device.target.instruction_supported(name, tuple(qubits)):
        return math.inf
    error = device.error(name, qubits)
    if name not in ("measure", "reset"):
        # A Pauli error leaves some states alone, so it is likelier than the infidelity shows.
        error *= 1 + 0.5 ** len(qubits)
    return -math.log(max(1 - error, 1e-6))
