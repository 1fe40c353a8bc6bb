import json

import pytest
from scipy.stats import binom

import qtoolkit
from qtoolkit.errors import InputError

MELBOURNE = [0.048, 0.080, 0.060, 0.110, 0.013, 0.047]


@pytest.fixture
def device_counts(public_data):
    return public_data / "hardware" / "repetition.json"


def test_device_counts_give_the_published_rates_and_the_syndrome_helps(device_counts):
    done = qtoolkit.analyze("repetition", device_counts)
    assert done.status == "conclusive"
    assert done.answer["runs"] == [[length, bit] for length in (3, 5, 7) for bit in (0, 1)]
    assert [round(rate, 3) for rate in done.answer["majority"]] == MELBOURNE
    pairs = zip(done.answer["learned"], done.answer["majority"], strict=True)
    assert all(learned < majority for learned, majority in pairs)


@pytest.mark.parametrize(
    ("known", "rates"),
    [
        ({}, MELBOURNE),
        ({"code": "repetition"}, MELBOURNE),
        ({"code": "repetition", "distance": 5}, MELBOURNE[2:4]),
    ],
)
def test_memory_reads_the_same_file(known, rates, device_counts):
    answer = qtoolkit.analyze("memory", device_counts, **known).answer
    assert [round(rate, 3) for rate in answer["majority"]] == rates


def test_one_set_of_counts_with_and_without_its_stored_bit(device_counts):
    counts = json.loads(device_counts.read_bytes())["5"]["1"]
    told, guessed = (qtoolkit.analyze("repetition", counts, **k) for k in ({"stored": 1}, {}))
    assert told.answer == guessed.answer
    assert told.answer["logical_error_rate"] == pytest.approx(0.110, abs=1e-3)
    assert "taken to be 1" in guessed.notes[-1]


def test_majority_vote_fails_when_most_bits_flip(run):
    answer = run("repetition", error_rate=0.25, shots=10_000).answer
    expected = [binom.sf(length // 2, length, 0.25) for length, _ in answer["runs"]]
    assert answer["majority"] == pytest.approx(expected, abs=0.012)


def test_the_syndrome_mends_readout_errors(run):
    answer = run("repetition", length=3, noise="readout=0.02", error_rate=0.1, shots=40_000).answer
    assert sum(answer["learned"]) < sum(answer["majority"])


def test_a_device_stuck_at_zero_is_no_memory():
    stuck = {"3": {"0": {"000 00": 1000}, "1": {"000 00": 1000}}}
    assert qtoolkit.analyze("repetition", stuck).status == "inconclusive"


@pytest.mark.parametrize(
    ("counts", "known", "message"),
    [
        ({"000 000": 5}, {}, "n data bits and then n − 1 syndrome bits"),
        ({"000 00": 5}, {"length": 5}, "No counts have this length"),
        ([{"000 00": 5}] * 3, {}, "add them together"),
    ],
)
def test_mistakes_are_named(counts, known, message):
    with pytest.raises(InputError, match=message):
        qtoolkit.analyze("repetition", counts, **known)
