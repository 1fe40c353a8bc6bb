"""`qtoolkit cancel`."""

from pathlib import Path

from qtoolkit.cli.output import print_runs, showing_progress


def command(run: str, /, *more: str, out: Path = Path("results"), json: bool = False) -> None:
    """Cancel a pending run's jobs. Runs that share those jobs stop too.

    Args:
        run: A run's folder, its id, or the id of one of its jobs.
        more: Further runs.
        out: The folder that holds the runs.
        json: Print JSON: an object if one run was stopped, and otherwise a list.
    """
    from qtoolkit.api.hardware import cancel_all

    with showing_progress():
        stopped = cancel_all([run, *more], out=out)
    print_runs(stopped, as_json=json, as_list=len(stopped) != 1)
