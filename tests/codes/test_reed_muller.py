import numpy as np
import pytest

from qtoolkit.codes import ReedMuller, reed_muller_code
from qtoolkit.errors import InputError


def test_a_six_bit_pixel_at_five_percent(run):
    done = run("reed-muller", size=256)
    predicted = done.evidence["details"]["predicted"]
    assert f"{predicted['bare']:.1%}" == "26.5%"
    assert f"{predicted['repeated']:.2%}" == "0.69%"
    assert f"{predicted['coded']:.4%}" == "0.0139%"
    assert done.answer["bare"] == pytest.approx(predicted["bare"], abs=0.006)
    assert done.answer["repeated"] == pytest.approx(predicted["repeated"], abs=0.001)
    assert done.answer["coded"] <= predicted["coded"]


def test_the_pictures_hold_the_errors_that_are_reported(run):
    done = run("reed-muller", error_rate=0.2)
    sent, *received = map(np.array, done.record.outcome.charts[0].panels.values())
    assert len(np.unique(sent)) > 30
    assert [(each != sent).mean() for each in received] == list(done.answer.values())
    assert 0 < done.answer["coded"] < reed_muller_code(5).failure_bound(0.2)


def test_an_even_number_of_repeats_is_refused():
    with pytest.raises(InputError, match="odd number"):
        ReedMuller(repeats=4)
