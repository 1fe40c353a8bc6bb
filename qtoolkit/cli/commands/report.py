"""`qtoolkit report`."""

from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from qtoolkit.cli.output import print_json, showing_progress

Formats = Annotated[list[str] | None, Parameter(consume_multiple=True)]


def command(
    *runs: str,
    output: Annotated[Path | None, Parameter(alias="-o")] = None,
    out: Path = Path("results"),
    title: str | None = None,
    figures: Formats = None,
    tables: Formats = None,
    overwrite: bool = False,
    json: bool = False,
) -> None:
    """Write stored runs as one HTML file to hand in.

    Args:
        runs: Runs' folders or ids, or a folder of runs. By default, every stored run.
        output: The file to write. By default, a new one in the results folder.
        out: The results folder.
        title: The report's heading.
        figures: Also export the figures: `png`, `svg`, `pdf`.
        tables: Also export the tables: `csv`, `latex`.
        overwrite: Replace the file if it exists.
        json: Print JSON.
    """
    from qtoolkit.api.reporting import fresh_report_path, write_report
    from qtoolkit.api.result import load
    from qtoolkit.store.folders import locate, runs_in

    if output is None and out.suffix.lower() == ".html":
        output, out = out, Path("results")
    found = [] if runs else [load(folder) for folder in runs_in(out)]
    found.sort(key=lambda run: run.record.created)
    for name in runs:
        within = [load(folder) for folder in runs_in(Path(name)) or [locate(name, out)]]
        found += sorted(within, key=lambda run: run.record.created)
    with showing_progress():
        path = write_report(
            found,
            output or fresh_report_path(out),
            title=title,
            figures=figures or (),
            tables=tables or (),
            overwrite=overwrite,
        )
    if json:
        print_json({"path": str(path), "runs": [run.record.id for run in found]})
    else:
        print(path)
