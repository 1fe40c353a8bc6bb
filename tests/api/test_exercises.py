from fractions import Fraction

import numpy as np
import pytest

from qtoolkit import exercise


@pytest.mark.parametrize(
    ("answer", "expected", "right"),
    [
        (0.3334, 1 / 3, True),
        (0.335, 1 / 3, False),
        (Fraction(1, 4), 0.25, True),
        ((3, 7), [3, 7], True),
        ([3], [3, 7], False),
        (np.array([[0.707, 0.707j]]), [[2**-0.5, 2**-0.5 * 1j]], True),
        ({"0": 0.5}, {"0": 0.5, "1": 0.5}, False),
        (110, "110", False),
        (6, lambda r: pow(2, r, 21) == 1, True),
        ("six", lambda r: pow(2, r, 21) == 1, False),
    ],
)
def test_answers_are_judged_and_never_raise(answer, expected, right, capsys):
    assert exercise(answer, expected, hint="Look again.") is right
    assert ("Look again." in capsys.readouterr().out) is not right


@pytest.mark.parametrize("blank", [..., [3, ...], {"order": ...}])
def test_a_placeholder_is_not_marked_wrong(blank, capsys):
    assert exercise(blank, 6, hint="Look again.") is False
    assert capsys.readouterr().out.startswith("Not answered yet")
