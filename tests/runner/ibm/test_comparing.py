"""`--compare`, from the command line to the stand-in and back."""

import json
from pathlib import Path

from matplotlib.image import imread
from matplotlib.legend import Legend

import qtoolkit
from qtoolkit.api.result import Run

SAVE_FIGURES = Run.save_figures


def test_the_three_sources_meet_in_one_figure_when_the_job_is_fetched(ibm, cli, monkeypatch):
    ibm.hold = True
    words = ("run", "grover", "--marked", "10", "--backend", "ibm", "--compare", "--no-wait")
    status, output, _ = cli(*words, "--json")
    ideal, twin, real = json.loads(output)
    assert [(run["source"], run["backend"], run["status"]) for run in (ideal, twin, real)] == [
        ("ideal simulation", "local", "conclusive"),
        ("noisy simulation", "simulated_ibm_oslo", "conclusive"),
        ("hardware", "ibm_oslo", "pending"),
    ]
    assert (status, 800 < twin["counts"][0]["10"] < 1024) == (0, True)

    ibm.hold = False
    monkeypatch.setattr(Run, "save_figures", SAVE_FIGURES)
    run = qtoolkit.fetch(real["path"])
    assert imread(Path(real["path"], "comparison.png")).std() > 0
    bars = [text.get_text() for text in run.figure("comparison").findobj(Legend)[0].get_texts()]
    assert {"ideal simulation", "noisy simulation", "hardware"} <= set(bars)

    # Running the simulation again must not spend the device's time.
    assert (cli("run", twin["path"])[0], len(ibm.jobs)) == (2, 1)
