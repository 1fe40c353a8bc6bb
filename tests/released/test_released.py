"""What was released keeps working. Add to this folder; never change what is in it.

The run `pending` was submitted to the stand-in for IBM, and holds no counts.

To record what the surface has gained: python tests/released/test_released.py
"""

import inspect
import json
import shutil
from importlib import import_module
from pathlib import Path

import pytest

import qtoolkit
from qtoolkit import catalogue
from qtoolkit.cli.main import COMMANDS

HERE = Path(__file__).parent
SURFACE = HERE / "surface.json"
PACKAGES = ["algorithms", "protocols", "codes", "gates", "theory", "synthesis", "analysis"]


def members(item):
    if inspect.isfunction(item):
        return list(inspect.signature(item).parameters)
    return list(getattr(item, "model_fields", []))


def surface():
    """Return each public name with its arguments, parameters or flags."""
    found = {f"qtoolkit.{name}": members(getattr(qtoolkit, name)) for name in dir(qtoolkit)}
    for package in PACKAGES:
        for name, item in vars(import_module(f"qtoolkit.{package}")).items():
            if not name.startswith("_") and not inspect.ismodule(item):
                found[f"qtoolkit.{package}.{name}"] = members(item)
    for name, module in COMMANDS.items():
        found[f"command {name}"] = members(import_module(f"qtoolkit.cli.commands.{module}").command)
    found["qtoolkit.Run"] = [name for name in dir(qtoolkit.Run) if not name.startswith("_")]
    return found | {
        "experiments": list(catalogue.experiments()),
        "json": list(qtoolkit.run("simon", seed=1).to_dict()),
    }


def test_the_surface_only_grows():
    now = surface()
    released = json.loads(SURFACE.read_bytes())
    assert released.keys() - now.keys() == set()
    assert [(key, name) for key in released for name in released[key] if name not in now[key]] == []


def includes(new, old):
    if isinstance(old, dict):
        return all(key in new and includes(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(includes, new, old))
    return new == old


@pytest.mark.parametrize("folder", sorted(HERE.glob("format-*/*")), ids=lambda path: path.name)
def test_a_stored_run_opens_whole(folder, tmp_path):
    stored = json.loads((folder / "run.json").read_bytes())
    run = qtoolkit.load(shutil.copytree(folder, tmp_path / "run"))
    del stored["format_version"]
    assert includes(run.record.model_dump(mode="json"), stored)
    if stored["outcome"] is None:
        assert (run.status, run.record.jobs[0].state) == ("pending", "submitted")
        return
    assert [circuit.name for circuit in run.circuits] == [c["name"] for c in stored["circuits"]]
    again = qtoolkit.analyze(run)
    assert again.status == "conclusive"
    for key, value in stored["outcome"]["answer"].items():
        assert again.answer[key] == pytest.approx(value)
    assert run.figure("histogram").axes


if __name__ == "__main__":
    recorded = json.loads(SURFACE.read_bytes()) if SURFACE.exists() else {}
    for key, names in surface().items():
        recorded[key] = list(dict.fromkeys([*recorded.get(key, []), *names]))
    lines = (f" {json.dumps(key)}: {json.dumps(names)}" for key, names in sorted(recorded.items()))
    SURFACE.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
