"""Counts that were measured elsewhere."""

from collections.abc import Mapping
from typing import Any

from qtoolkit.analysis.counts import Counts


def import_counts(
    source: Any,
    *,
    shots: int | None = None,
    register: str | None = None,
    reverse_bits: bool = False,
    width: int | None = None,
) -> list[Counts]:
    """Return one `Counts` per circuit. Registers are named c0, c1, ... from the right."""
    sets = [source] if isinstance(source, Mapping) else source
    return [
        Counts(each, {f"c{i}": len(p) for i, p in enumerate(next(iter(each)).split()[::-1])})
        for each in sets
    ]
