"""`qtoolkit run`."""

from pathlib import Path
from typing import Annotated, Any

from cyclopts import Parameter

from qtoolkit.cli.output import print_runs, showing_progress


def command(
    target: str,
    /,
    *,
    backend: str | None = None,
    shots: int | None = None,
    seed: int | None = None,
    noise: str | None = None,
    out: Path = Path("results"),
    title: str | None = None,
    mitigate: bool | None = None,
    decoupling: bool | None = None,
    twirling: bool | None = None,
    force: bool | None = None,
    wait: Annotated[bool | None, Parameter(negative="--no-wait")] = None,
    instance: str | None = None,
    json: bool = False,
    parameters: dict[str, Any],
) -> int:
    """Run an experiment, a config, or a stored run again.

    Args:
        target: An experiment's name. Add `--help` after it to see its parameters.
        backend: `local` (the default), `aer`, `fake_kingston`, `ibm` or `ibm_kingston`.
        shots: Shots per circuit.
        seed: Fixes every random choice.
        noise: Noise for a local backend, like `depolarizing=0.01,readout=0.02`.
        out: The folder to save runs under.
        title: A heading for reports.
        mitigate: Also store and plot counts corrected for readout error.
        decoupling: Use dynamical decoupling on hardware.
        twirling: Use Pauli twirling on hardware.
        force: Submit even if the result would be noise or overrun the quota.
        wait: Wait for hardware, or leave the run pending for `fetch`.
        instance: The IBM Quantum instance. A paid one is used only if named.
        json: Print JSON.
    """
    from qtoolkit import catalogue
    from qtoolkit.api.running import Request, run_all
    from qtoolkit.runner.settings import Settings

    flags = {name: value for name, value in locals().items() if name in Settings.model_fields}
    options = {name: value for name, value in flags.items() if value is not None}
    request = Request(catalogue.experiment(target, **parameters), Settings(**options), title)
    with showing_progress():
        runs = run_all([request], out=out)
    return print_runs(runs, as_json=json, as_list=False, steps=True)
