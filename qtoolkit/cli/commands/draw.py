"""`qtoolkit draw`."""

from pathlib import Path
from typing import Annotated, Any

from cyclopts import Parameter

from qtoolkit.cli.output import console


def command(
    target: str,
    /,
    *,
    output: Annotated[Path | None, Parameter(alias=("-o", "--out"))] = None,
    decompose: bool = False,
    index: int | None = None,
    seed: int = 0,
    overwrite: bool = False,
    parameters: dict[str, Any],
) -> None:
    """Draw a circuit, in the terminal or to a file.

    Args:
        target: An experiment's name, a circuit file or a stored run.
        output: A file to write: .png, .svg, .pdf or .txt.
        decompose: Show the gates inside the named gates.
        index: Which circuit to draw when there are several, from 1.
        seed: Fixes the experiment's random choices.
        overwrite: Replace the file if it exists.
    """
    from qtoolkit.api.circuits import circuit_for
    from qtoolkit.gates.lowering import lower
    from qtoolkit.report.drawing import circuit_text, draw_circuit
    from qtoolkit.report.style import figure_bytes
    from qtoolkit.report.terminal import text
    from qtoolkit.store.files import write_output

    circuit = circuit_for(target, parameters, seed=seed, index=index)
    if decompose:
        circuit = lower(circuit).circuit
    if output is None:
        console().print(text(circuit_text(circuit, console().width)), soft_wrap=True)
        return
    format = output.suffix.lower().lstrip(".")
    if format == "txt":
        content = f"{circuit_text(circuit)}\n".encode()
    else:
        content = figure_bytes(draw_circuit(circuit), format)
    print(write_output(output, content, overwrite=overwrite))
