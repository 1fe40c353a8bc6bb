"""States as students type or save them: (|00> + |11>)/sqrt(2), +i, [0.6, 0.8] or a file."""

import re
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator

from qtoolkit.errors import InputError, shorten
from qtoolkit.inputs.arrays import Parsed as Parsed
from qtoolkit.inputs.arrays import (
    content_of,
    number_text,
    qubits_in,
    read_array,
    without_first_column,
)
from qtoolkit.inputs.cells import MAX_CELLS, Cells, without_comments
from qtoolkit.inputs.expressions import Array, evaluate, is_ket_label
from qtoolkit.inputs.scalars import with_decimal_points


def parse_state(value: Any) -> Parsed:
    """Return the unit vector of a state of qubits, with qubit 0 rightmost in its kets.

    Args:
        value: Kets, a bare label such as `01` or `+i`, amplitudes, a `Statevector`, or a text,
            CSV, JSON or `.npy` file.

    >>> state = parse_state("3|0> + 4|1>")
    >>> state.value.real, state.notes
    (array([0.6, 0.8]), ['The state had length 5, so it was normalised.'])
    """
    vector = _vector(value if _is_label(value) else content_of(value))
    qubits_in(len(vector), f"This state has {len(vector)} amplitude(s)")
    length = float(np.linalg.norm(vector))
    if length < 1e-12:
        raise InputError("This is the zero vector, which is no state: check the amplitudes.")
    note = f"The state had length {length:.10g}, so it was normalised."
    if abs(length - 1) > 1e-3:
        note = f"The state had length {length:.4g}, so it was normalised."
    return Parsed(vector / length, [note] if abs(length - 1) > 1e-9 else [])


def _is_label(value: Any) -> bool:
    return isinstance(value, str) and is_ket_label(value)


def _vector(content: Any) -> Array:
    if isinstance(content, int) and not isinstance(content, bool) and content in (0, 1):
        content = str(content)
    if isinstance(content, str):
        text = without_comments(content).strip().strip('"')
        text = f"|{text}>" if is_ket_label(text) else text
        tabulated = re.search(r'[>⟩]"?[ ]*[,;\t:]|[>⟩] +[-0-9.]+\s*(\n|$)', text)
        if re.search(r"[>⟩\u232a\u3009]|\\rangle|^[^|]*\|[^|]*$", text) and not tabulated:
            # Commas inside a ket separate its qubits.
            text = re.sub(r"\|[^|>⟩]*", lambda ket: ket[0].replace(",", ""), text)
            return np.atleast_1d(np.asarray(evaluate(with_decimal_points(text)), complex))
    table, _ = read_array(content, _unlabelled)
    if 1 not in table.shape:
        raise InputError(
            f"This is a {table.shape[0]} × {table.shape[1]} table, but a state is one row or "
            "column of amplitudes: write it like [0.6, 0.8i] or 0.6|0> + 0.8i|1>."
        )
    return table.ravel()


def _unlabelled(cells: Cells) -> Cells:
    """Reduce columns of labels, real parts and imaginary parts to one column of amplitudes."""
    rows = cells.rows
    if len({len(row) for row in rows}) == 1 and len(rows[0]) in (2, 3):
        if [name[:2].lower() for name in cells.heading[-2:]] == ["re", "im"]:
            rows = [[*row[:-2], f"({row[-2]})+({row[-1]})*i"] for row in rows]
            cells = replace(cells, rows=rows)
        labels = [row[0].strip("|>⟩") for row in rows]
        listed = cells.places[0].startswith("row") or (len(rows) == 1 and labels[0] == rows[0][0])
        if len(rows[0]) == 2 and not listed and len(set(labels)) == len(labels):
            if len(set(map(len, labels))) == 1 and all(re.fullmatch("[01]+", x) for x in labels):
                return _by_label(cells, labels)
            in_order = [str(i) for i in range(len(rows))], [f"{i:b}" for i in range(len(rows))]
            if labels in in_order:
                return without_first_column(cells)
    # One column saved with decimal commas looks like two columns of whole numbers.
    joined = [".".join(row) for row in rows]
    if len(rows) > 1 and all(re.fullmatch(r"-?0\.[0-9]+|-?[01]", cell) for cell in joined):
        return replace(cells, rows=[[cell] for cell in joined])
    return cells


def _by_label(cells: Cells, labels: list[str]) -> Cells:
    if 2 ** len(labels[0]) > MAX_CELLS:
        raise InputError(f"The label {shorten(labels[0])} is too long for a table: type kets.")
    rows, places = [["0"]] * 2 ** len(labels[0]), [""] * 2 ** len(labels[0])
    for label, row, place in zip(labels, cells.rows, cells.places, strict=True):
        rows[int(label, 2)], places[int(label, 2)] = row[1:], place
    return Cells(rows, places)


def _as_text(value: Any) -> str:
    """Keep what was typed. A file or an array becomes its amplitudes, so that it can be stored."""
    content = value if _is_label(value) else content_of(value)
    if not isinstance(value, str) or content is not value:
        vector = _vector(content)
        value = f"[{', '.join(map(number_text, vector))}]"
    parse_state(value)
    return str(value).strip()


State = Annotated[str, BeforeValidator(_as_text)]
"""A field that holds text which `parse_state` accepts, and never a path."""
