import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qtoolkit import InputError, catalogue
from qtoolkit.runner.sweep.axes import axes_of, values_of


@pytest.mark.parametrize(
    ("typed", "values"),
    [
        ("0:0.3:0.1", (0, 0.1, 0.2, 0.3)),
        ("5:1:-2", (5, 3, 1)),
        ("0:1:0.4", (0, 0.4, 0.8)),
        ("0110, 001,", ("0110", "001")),
        ("01,10; 11", ("01,10", "11")),
        (r"C:\tables\f.csv", (r"C:\tables\f.csv",)),
        ([3, 4, 3], (3, 4)),
        (np.linspace(0, 1, 3), (0, 0.5, 1)),
        (range(2), (0, 1)),
        (7, (7,)),
    ],
)
def test_values_are_read_as_typed(typed, values):
    assert values_of("x", typed) == values


@given(st.integers(-50, 50), st.integers(0, 60), st.integers(1, 99), st.integers(1, 6))
def test_a_decimal_range_has_both_ends_and_no_rounding_error(first, steps, step, digits):
    marks = [f"{first + place * step}e-{digits}" for place in range(steps + 1)]
    assert values_of("x", f"{marks[0]}:{marks[-1]}:{step}e-{digits}") == tuple(map(float, marks))


def test_names_are_parameters_settings_or_noise():
    vary = {"Counting-Bits": [3], "shots": [9], "noise": {"readout": [0]}, "bit-flip": [0]}
    assert [(axis.name, axis.role) for axis in axes_of(vary, catalogue.find("shor"))] == [
        ("counting_bits", "parameter"),
        ("shots", "setting"),
        ("readout", "noise"),
        ("bit_flip", "noise"),
    ]


@pytest.mark.parametrize(
    ("vary", "cause"),
    [
        ({"modulos": [15]}, "did you mean 'modulus'"),
        ({"seed": [1, 2]}, "set seeds to how many"),
        ({"base": []}, "no values"),
        ({"base": "5:2"}, "never reaches its end"),
        ({"base": "2:5:0"}, "never reaches its end"),
        ({"base": "2:1e15"}, "100,000 runs"),
        ({"base": range(10**15)}, "100,000 runs"),
        ({"readout": [0], "noise.readout": [0.1]}, "varied twice"),
        (["base"], "each name its values"),
    ],
)
def test_a_bad_grid_is_explained(vary, cause):
    with pytest.raises(InputError, match=cause):
        axes_of(vary, catalogue.find("shor"))
