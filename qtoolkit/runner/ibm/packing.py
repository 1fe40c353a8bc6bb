"""Packs circuits into as few jobs as IBM's limits allow."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Generic, TypeVar

MOST_EXECUTIONS = 10_000_000
MOST_BROADCASTS = 2400
MOST_SHOTS = 100_000
MOST_GATES = 5_000_000

JOB_SECONDS = 2.0
"""QPU time that a job costs before its first shot."""

_COPY_SECONDS = 0.01
"""What one more copy of a circuit is taken to cost, so that copies stay few."""

Label = TypeVar("Label")


@dataclass(frozen=True)
class Demand(Generic[Label]):
    """A circuit and the shots that it needs.

    Attributes:
        options: Circuits share a job only if these are equal.
    """

    label: Label
    shots: int
    seconds_per_shot: float
    broadcasts: int = 0
    gates: int = 0
    options: Hashable = None


@dataclass
class Pack(Generic[Label]):
    """One job. All its circuits take the same shots, so one that needs more is repeated."""

    shots: int
    circuits: list[Demand[Label]] = field(default_factory=list)
    broadcasts: int = 0
    gates: int = 0

    @property
    def seconds(self) -> float:
        return JOB_SECONDS + self.shots * sum(each.seconds_per_shot for each in self.circuits)

    def has_room_for(self, demand: Demand[Label]) -> bool:
        return (
            (len(self.circuits) + 1) * self.shots <= MOST_EXECUTIONS
            and self.broadcasts + demand.broadcasts <= MOST_BROADCASTS
            and self.gates + demand.gates <= MOST_GATES
        )

    def add(self, demand: Demand[Label]) -> None:
        self.circuits.append(demand)
        self.broadcasts += demand.broadcasts
        self.gates += demand.gates


def pack(demands: Sequence[Demand[Label]]) -> list[Pack[Label]]:
    """Return the fewest jobs that give each circuit its shots and, among those, the cheapest.

    >>> (job,) = pack([Demand("a", 1024, 3e-4), Demand("b", 2048, 3e-4)])
    >>> job.shots, [circuit.label for circuit in job.circuits]
    (1024, ['a', 'b', 'b'])
    """
    packs: list[Pack[Label]] = []
    for options in dict.fromkeys(demand.options for demand in demands):
        alike = [demand for demand in demands if demand.options == options]
        packs += min((_filled(alike, shots) for shots in _shot_choices(alike)), key=_cost)
    return packs


def _shot_choices(demands: Sequence[Demand[Label]]) -> list[int]:
    wanted = {demand.shots for demand in demands}
    fewest_copies = {shots: math.ceil(shots / MOST_SHOTS) for shots in wanted}
    splits = range(1 if len(wanted) == 1 else 32)
    choices = {math.ceil(s / (fewest_copies[s] + more)) for s in wanted for more in splits}
    # Very few shots a copy would take thousands of copies of the circuit that needs most.
    floor = min(max(choices), max(wanted) // 200)
    return sorted({max(shots, floor) for shots in choices}, reverse=True)


def _filled(demands: Sequence[Demand[Label]], shots: int) -> list[Pack[Label]]:
    packs: list[Pack[Label]] = []
    for demand in demands:
        for _ in range(math.ceil(demand.shots / shots)):
            roomy = next((each for each in packs if each.has_room_for(demand)), None)
            if roomy is None:
                packs.append(roomy := Pack(shots))
            roomy.add(demand)
    return packs


def _cost(packs: Sequence[Pack[Label]]) -> tuple[int, float]:
    return len(packs), sum(each.seconds + _COPY_SECONDS * len(each.circuits) for each in packs)
