"""`qtoolkit synthesize`."""

from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from qtoolkit.cli.output import console, print_json, showing_progress
from qtoolkit.errors import InputError


def command(
    matrix: Annotated[str, Parameter(allow_leading_hyphen=True)],
    /,
    *,
    epsilon: str | None = None,
    method: str = "gridsynth",
    route: str = "textbook",
    output: Annotated[Path | None, Parameter(alias=("-o", "--out"))] = None,
    format: str | None = None,
    overwrite: bool = False,
    json: bool = False,
) -> None:
    """Turn a unitary matrix into a circuit, with the gate count and error of every stage.

    Args:
        matrix: Rows like `"[[0, 1], [1, 0]]"`, a gate like `toffoli`, `qft3` or `"rz(pi/8)"`,
            or a text, CSV, JSON, .npy or circuit file.
        epsilon: Go on to H, T and CNOT, with at most this error. Without it the circuit is exact.
        method: How to approximate: `gridsynth`, `solovay-kitaev` or `powers`.
        route: Whose circuit to write: `textbook` or the shorter `qiskit`.
        output: A file to write the circuit to.
        format: `qasm2`, `qasm3` or `qpy`. By default .qasm and .qpy decide, and otherwise `qasm3`.
        overwrite: Replace the file if it exists.
        json: Print JSON.
    """
    from qtoolkit.api.synthesizing import synthesize
    from qtoolkit.store.export import export_circuit, format_for
    from qtoolkit.store.files import write_output

    if format is not None and output is None:
        raise InputError("A format is for the circuit's file: add --output FILE.")
    format = format_for(output, format)
    with showing_progress():
        result = synthesize(matrix, epsilon, method=method, route=route)
        if output is not None:
            write_output(output, export_circuit(result.circuit, format), overwrite=overwrite)
    if json:
        print_json({**result.to_dict(), "path": None if output is None else str(output)})
    else:
        console().print(result)
        if output is not None:
            print(f"The circuit is in {output}.")
