"""`qtoolkit runs`."""

from pathlib import Path

from qtoolkit.cli.output import print_error, print_json, print_table
from qtoolkit.errors import InputError, shorten


def command(*, out: Path = Path("results"), json: bool = False) -> None:
    """List the stored runs, oldest first.

    Args:
        out: The folder that the runs were saved under.
        json: Print JSON.
    """
    from qtoolkit.analysis.outcome import Table
    from qtoolkit.api.result import load
    from qtoolkit.store.folders import runs_in

    runs = []
    for folder in runs_in(out):
        try:
            runs.append(load(folder))
        except InputError as error:
            print_error(str(error))
    runs.sort(key=lambda run: run.record.created)
    if json:
        print_json([run.to_dict() for run in runs])
        return
    rows = [
        [
            r.id,
            f"{r.created.astimezone():%Y-%m-%d %H:%M}",
            r.experiment,
            r.source.name,
            r.status,
            shorten(r.summary, 48),
        ]
        for r in (run.record for run in runs)
    ]
    columns = ["Id", "Started", "Experiment", "Backend", "Status", "Result"]
    note = "" if runs else "There are none yet: try `qtoolkit run shor`."
    print_table(Table(title=f"Runs in {out}", columns=columns, rows=rows, note=note))
