"""Each notebook runs as handed out, and its exercises accept their solutions."""

import copy
import json
from pathlib import Path

import pytest

NOTEBOOKS = sorted((Path(__file__).parent.parent / "notebooks").glob("*.ipynb"))
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


@each_notebook
def test_notebook_is_stored_without_output_and_has_exercises(path):
    cells = json.loads(path.read_bytes())["cells"]
    assert not any(cell.get("outputs") for cell in cells)
    assert sum("qtoolkit" in cell["metadata"] for cell in cells) >= 2


@pytest.mark.slow
@each_notebook
def test_exercises_are_open_when_blank_and_right_when_solved(path, tmp_path):
    import nbclient
    import nbformat

    blank = nbformat.read(path, as_version=4)
    solved = copy.deepcopy(blank)
    for cell in solved.cells:
        cell.source = cell.metadata.get("qtoolkit", {}).get("solution", cell.source)
    for notebook, verdict in ((blank, "Not answered yet"), (solved, "Right.")):
        nbclient.execute(notebook, cwd=tmp_path, timeout=300)
        checks = [c for c in notebook.cells if c.cell_type == "code" and "exercise(" in c.source]
        printed = ["".join(output.get("text", "") for output in cell.outputs) for cell in checks]
        assert len(printed) >= 2
        assert all(verdict in text and "Not right" not in text for text in printed), printed
