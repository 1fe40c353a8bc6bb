import csv
import json
import math
from types import SimpleNamespace

import pytest

import qtoolkit
from qtoolkit import InputError
from qtoolkit.runner.progress import listening
from qtoolkit.runner.sweep import workers


def sweep(experiment="chsh", vary=None, **options):
    return qtoolkit.sweep(experiment, vary or {"readout": "0:0.2:0.05"}, workers=1, **options)


def rows_of(file):
    return list(csv.DictReader(file.read_text(encoding="utf-8").splitlines()))


@pytest.fixture
def undrawn(monkeypatch):
    """Skip the figure, which takes longer than these sweeps."""
    monkeypatch.setattr(qtoolkit.Sweep, "_repr_png_", lambda self: b"")


@pytest.fixture
def executed(monkeypatch):
    """The points that are really run."""
    points, run_point = [], workers.run_point
    monkeypatch.setattr(workers, "run_point", lambda p: points.append(p) or run_point(p))
    return points


def test_grovers_curve_is_the_closed_form():
    done = sweep("grover", {"iterations": "0:6"}, parameters={"marked": "1101"}, seeds=3)
    assert done.measure == "success"
    for row in done.curve:
        exact = math.sin((2 * row["iterations"] + 1) * math.asin(1 / 4)) ** 2
        assert row["low"] < row["success"] < row["high"] < row["low"] + 0.04
        assert abs(row["success"] - exact) < row["high"] - row["low"]
    assert [row["runs"] for row in done.curve] == [3] * 7


def test_a_row_is_the_run_with_its_seed():
    done = sweep("chsh", {"readout": [0, 0.1], "shots": [50, 80]}, seeds=2, seed=5)
    assert [row["seed"] for row in done.runs] == [5, 6] * 4
    for row in done.runs:
        noise = {"readout": row["readout"]}
        alone = qtoolkit.run("chsh", shots=row["shots"], seed=row["seed"], noise=noise)
        assert (row["s"], row["status"]) == (alone.answer["s"], alone.status)


def test_the_figure_shows_each_series_with_its_intervals_and_source():
    done = sweep("chsh", {"readout": [0.1, 0], "shots": [50, 80]}, noise="phase_flip=0.01")
    figure = done.figure()
    drawn = {bars.get_label(): bars for bars in figure.axes[0].containers}
    assert list(drawn) == ["shots = 50", "shots = 80"]
    rows = [row for row in done.curve if row["shots"] == 80][::-1]
    line, _, (bars,) = drawn["shots = 80"]
    assert line.get_xydata().tolist() == [[row["readout"], row["s"]] for row in rows]
    ends = [end for segment in bars.get_segments() for _, end in segment]
    assert ends == pytest.approx([row[end] for row in rows for end in ("low", "high")])
    assert done.table().note.startswith("With phase_flip = 0.01. Source: noisy simulation on local")


def test_another_measure_needs_no_new_runs(executed):
    done = sweep("shor", {"modulus": [55, 143]}, parameters={"base": 2}, shots=100)
    assert "qubits" in done.measures
    assert [row["qubits"] for row in done.showing("Qubits").curve] == [3 * 6 + 4, 3 * 8 + 4]
    assert [row["factors"] for row in done.runs] == ["[5, 11]", "[11, 13]"]
    assert len(executed) == 2
    with pytest.raises(InputError, match="did you mean 'qubits'"):
        done.showing("qbits")


def test_an_interrupted_sweep_resumes_without_redoing_a_run(tmp_path, executed, undrawn):
    def interrupt(text, fraction):
        if fraction >= 0.6:
            raise KeyboardInterrupt

    with listening(SimpleNamespace(status=interrupt)), pytest.raises(KeyboardInterrupt):
        sweep(out=tmp_path)
    assert len(executed) == 3
    done = sweep(out=tmp_path)
    assert done.resumed == 3
    assert len(executed) == len({point.key for point in executed}) == 5
    assert done.runs == sweep().runs

    journal = done.path / "journal.jsonl"
    journal.write_bytes(journal.read_bytes()[:-20])
    assert [sweep(out=tmp_path).resumed for _ in range(2)] == [4, 5]


def test_a_changed_file_or_setting_is_another_sweep(tmp_path, undrawn):
    table, options = tmp_path / "f.txt", {"out": tmp_path, "parameters": {}}
    folders = set()
    for content, shots in [("0110", 10), ("0110", 20), ("1111", 20)]:
        table.write_text(content, encoding="utf-8")
        options["parameters"]["table"] = table
        done = sweep("deutsch-jozsa", {"readout": [0]}, shots=shots, **options)
        assert not done.resumed
        folders.add(done.path)
    assert len(folders) == 3


def test_one_sweep_cannot_run_twice_at_once(tmp_path):
    twin = SimpleNamespace(status=lambda *_: sweep(out=tmp_path))
    with listening(twin), pytest.raises(InputError, match="already running"):
        sweep(out=tmp_path)


def test_the_example_config_runs_and_flags_override_it(cli, tmp_path):
    flags = "--vary readout=0,0.1 --shots 300 --workers 1 --json"
    status, output, _ = cli("sweep", "configs/sweep.toml", *flags.split())
    result = json.loads(output)
    folder = tmp_path / result["path"]
    assert status == 0
    assert json.loads((folder / "sweep.json").read_bytes()) == result
    assert (folder / "curve.png").read_bytes().startswith(b"\x89PNG")
    assert list(result["fixed"]) == ["state"]
    assert [
        (row["readout"], row["seed"], row["shots"]) for row in rows_of(folder / "runs.csv")
    ] == [(readout, seed, "300") for readout in ("0.0", "0.1") for seed in "78"]
    fidelities = [float(row["fidelity"]) for row in rows_of(folder / "curve.csv")]
    assert fidelities == [row["fidelity"] for row in result["curve"]]
    assert fidelities[0] == 1 > 0.9 > fidelities[1]


def test_a_yaml_config_keeps_leading_zeros_and_finds_its_files(tmp_path):
    (tmp_path / "f.txt").write_text("0110", encoding="utf-8")
    config = tmp_path / "tables.yaml"
    config.write_text("experiment: deutsch-jozsa\nvary:\n  table: [f.txt, 0000]", encoding="utf-8")
    runs = qtoolkit.sweep(config, workers=1).runs
    assert {row["table"]: row["verdict"] for row in runs} == {
        "f.txt": "balanced",
        "0000": "constant",
    }


def test_a_run_that_fails_is_reported_and_the_others_are_kept(cli, tmp_path, undrawn):
    moduli = f"modulus=15,{(2**31 - 1) * (2**19 - 1)}"
    status, output, errors = cli("sweep", "shor", "--vary", moduli, "--workers", 1)
    assert status == 1
    assert "1 run failed" in errors
    assert "Left out: 1 run that" in " ".join(output.split())
    (file,) = tmp_path.glob("results/*/runs.csv")
    assert [row["status"] for row in rows_of(file)] == ["conclusive", "failed"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("chsh", "varies nothing"),
        ("chsh --vary readout", "has no values"),
        ("chsh --vary readout=0,2", "readout cannot be"),
        ("chsh --vary readout=0 --vary readout=1", "varied twice"),
        ("chsh --seeds 0", "seeds cannot be 0"),
        ("chsh --vary shots=1:1000 --seeds 1000", "100,000 runs"),
        ("chsh --vary backend=local,nowhere", "no backend 'nowhere'"),
        ("chsh --seeds 2 --backend ibm", "hardware quota"),
        ("shor --vary modulus=15,1", "modulus cannot be"),
        ("shor --vary modulus=1125897758834689", "choose a smaller modulus"),
        ("configs/coursework.toml", "is not a sweep"),
    ],
)
def test_bad_input_gets_a_sentence_and_leaves_no_run(cli, tmp_path, words, cause):
    status, output, errors = cli("sweep", *words.split())
    assert (status, output) == (2, "")
    assert cause in errors
    assert not list(tmp_path.glob("results/*"))
