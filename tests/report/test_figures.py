import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from qiskit import QuantumCircuit
from scipy.stats import binomtest

import qtoolkit
from qtoolkit.algorithms import Grover, UserCircuit


def test_a_histogram_shows_counts_intervals_theory_answer_and_source():
    run = qtoolkit.run(Grover(marked=["110"]), noise="readout=0.05", shots=500, seed=1)
    figure = run.figure("histogram")
    (axes,) = figure.axes
    keys = [label.get_text() for label in axes.get_xticklabels()]
    assert keys == [format(x, "03b") for x in range(8)]
    bars, intervals = axes.containers
    assert [round(bar.get_height() * 500) for bar in bars] == [run.counts[0][key] for key in keys]
    wilson = binomtest(run.counts[0]["110"], 500).proportion_ci(method="wilson")
    assert intervals[2][0].get_segments()[6][:, 1] == pytest.approx(wilson)
    lines = {line.get_label(): line for line in axes.lines}
    assert lines["ideal"].get_ydata()[6] == pytest.approx(0.9453, abs=1e-4)
    assert list(lines["solution"].get_xdata()) == [6]
    assert "bit 0 is rightmost" in axes.get_xlabel()
    assert "noisy simulation" in figure.get_supxlabel()
    assert "500 shots" in figure.get_supxlabel()
    assert figure._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize("qubits", [1, 4, 5, 12])
def test_labels_do_not_overlap_from_two_outcomes_to_thousands(qubits):
    circuit = QuantumCircuit(qubits)
    circuit.h(range(qubits))
    figure = qtoolkit.run(UserCircuit(file=circuit), shots=40_000, seed=1).figure()
    FigureCanvasAgg(figure).draw()
    for axes in figure.axes:
        boxes = np.array([label.get_window_extent().extents for label in axes.get_xticklabels()])
        assert (boxes[1:, 0] >= boxes[:-1, 2]).all()
        assert axes.get_window_extent().height > 100


def test_a_comparison_has_one_series_for_each_source(tmp_path):
    runs = qtoolkit.compare(Grover(marked=["10"]), backend="fake_lagos", seed=1, out=tmp_path)
    assert [run.record.source.kind for run in runs] == ["ideal simulation", "noisy simulation"]
    figure = qtoolkit.load(runs[-1].path).figure("comparison")
    legend = [text.get_text() for text in figure.axes[0].get_legend().get_texts()]
    assert legend[:2] == ["ideal simulation", "noisy simulation"]
    assert (runs[-1].path / "comparison.png").is_file()
