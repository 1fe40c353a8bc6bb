import pytest
from hypothesis import given
from hypothesis import strategies as st

from qtoolkit import InputError
from qtoolkit.protocols import bits_to_text, one_time_pad, text_to_bits


def test_the_textbook_pad():
    assert one_time_pad("011001011101", "101011100100") == "110010111001"


@given(st.text("Hi \0ßψ😀", max_size=20), st.integers(0, 2**640 - 1))
def test_the_same_key_decrypts(text, number):
    key = f"{number:0640b}"
    assert bits_to_text(one_time_pad(one_time_pad(text_to_bits(text), key), key)) == text


@pytest.mark.parametrize(
    ("function", "arguments", "cause"),
    [
        (one_time_pad, ("0110", "011"), "never be reused"),
        (one_time_pad, ("0120", "0110"), "not a bit string"),
        (one_time_pad, ("0110", None), "not a bit string"),
        (bits_to_text, ("Hello",), "not a bit string"),
        (bits_to_text, ("0100100",), "7 bits"),
    ],
)
def test_bad_input_names_the_cause(function, arguments, cause):
    with pytest.raises(InputError, match=cause):
        function(*arguments)
