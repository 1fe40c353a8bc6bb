"""The numbers of a run that a curve can show, and their intervals over several seeds."""

import math
import statistics
from collections.abc import Sequence
from typing import Any, NamedTuple

from scipy.special import stdtrit

from qtoolkit.analysis.statistics import wilson_interval
from qtoolkit.errors import unknown_name
from qtoolkit.inputs.validation import key_name
from qtoolkit.runner.sweep.finding import Finding

CONCLUSIVE = "conclusive"

Interval = tuple[float, float]


class Estimate(NamedTuple):
    """The mean of a measure over seeds, with its 95% interval and how that was found."""

    mean: float
    interval: Interval | None
    method: str
    runs: int


def reported(finding: Finding) -> dict[str, Any]:
    """Return all that a run reports by name, its answer first."""
    values = dict(finding.answer)
    if (evidence := finding.evidence) is not None:
        tested = {"p_value": evidence.p_value, "distance_from_ideal": evidence.distance_from_ideal}
        for name, value in (evidence.details | tested | finding.resources).items():
            values.setdefault(name, value)
        values[CONCLUSIVE] = finding.status == "conclusive"
    return values


def choose_measure(findings: Sequence[Finding], asked: str | None) -> str:
    """Check a measure's name. The default is one with an interval, or else the verdict."""
    if asked is None:
        return _estimated(findings) or CONCLUSIVE
    names = {
        key_name(name): name
        for finding in findings
        for name, value in reported(finding).items()
        if isinstance(value, int | float)
    }
    if key_name(asked) not in names:
        raise unknown_name("measure", asked, names)
    return names[key_name(asked)]


def own_intervals(findings: Sequence[Finding], measure: str) -> list[Interval | None]:
    """Return each run's own interval for the measure, where it gives one."""
    is_estimated = measure == _estimated(findings)
    intervals = []
    for finding in findings:
        general = finding.evidence.interval if finding.evidence and is_estimated else None
        ends = reported(finding).get(f"{measure}_interval") or general
        intervals.append((ends[0], ends[1]) if ends and None not in ends else None)
    return intervals


def combine(values: Sequence[float], intervals: Sequence[Interval | None]) -> Estimate:
    """Average the runs of one combination, which differ only in their seeds.

    >>> combine([0.5, 0.5, 0.5, 0.5], [(0.25, 1.0)] * 4).interval
    (0.375, 0.75)
    """
    runs, mean = len(values), statistics.fmean(values)
    known = [interval for interval in intervals if interval is not None]
    if len(known) == runs:
        # Independent errors add in quadrature, on each side of the estimate.
        below, above = (
            math.hypot(*(ends[side] - value for value, ends in zip(values, known, strict=True)))
            for side in (0, 1)
        )
        return Estimate(mean, (mean - below / runs, mean + above / runs), "from the shots", runs)
    if all(isinstance(value, bool) for value in values):
        return Estimate(mean, wilson_interval(sum(values), runs), "across seeds", runs)
    if runs == 1:
        return Estimate(mean, None, "", runs)
    reach = float(stdtrit(runs - 1, 0.975)) * statistics.stdev(values) / math.sqrt(runs)
    return Estimate(mean, (mean - reach, mean + reach), "across seeds", runs)


def _estimated(findings: Sequence[Finding]) -> str | None:
    """Name the first number that has an interval of its own, or lies in every run's."""
    candidates: list[str] | None = None
    for finding in findings:
        if finding.evidence is None or finding.evidence.interval is None:
            continue
        low, high = finding.evidence.interval
        values = finding.evidence.details | finding.answer
        candidates = [
            name
            for name in (
                [*finding.answer, *finding.evidence.details] if candidates is None else candidates
            )
            if values.get(name) is None
            or f"{name}_interval" in values
            or (isinstance(values[name], float) and low - 1e-6 <= values[name] <= high + 1e-6)
        ]
    numbers = {name for f in findings for name, v in reported(f).items() if isinstance(v, float)}
    return next((name for name in candidates or () if name in numbers), None)
