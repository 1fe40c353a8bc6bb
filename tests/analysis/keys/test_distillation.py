import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qtoolkit.analysis.keys import distillation
from qtoolkit.analysis.keys.bounds import entropy
from qtoolkit.analysis.keys.distillation import Rules, distil, reconcile
from qtoolkit.analysis.keys.parties import Alice, Bob
from qtoolkit.analysis.keys.transcript import RECONCILIATION, Transcript


def sifted(length, error_rate, seed=0):
    rng = np.random.default_rng(seed)
    hers = rng.integers(0, 2, length, dtype=np.uint8)
    return hers, hers ^ (rng.random(length) < error_rate)


def distilled(hers, his, alice=Alice):
    transcript = Transcript()
    parties = alice(hers, transcript), Bob(his, transcript)
    return distil(*parties, transcript, np.random.default_rng(1), rules=Rules()), transcript


@given(st.integers(0, 3000), st.floats(0, 0.3), st.integers(0, 1000))
def test_the_keys_are_equal_or_the_run_aborts(length, error_rate, seed):
    result, _ = distilled(*sifted(length, error_rate, seed))
    assert np.array_equal(result.alice_key, result.bob_key)
    assert (result.reason is None) == (len(result.alice_key) > 0)


def test_all_that_alice_says_is_taken_off_the_key():
    result, transcript = distilled(*sifted(8000, 0.03))
    said = sum(item.content.size for item in transcript.announcements if item.speaker == "Alice")
    assert len(result.alice_key) == 8000 - said - result.eve_bits - 20 > 0
    assert result.eve_bits > result.remaining * entropy(result.sample.value)


def test_bob_reaches_alices_key_from_the_transcript_alone():
    hers, his = sifted(4000, 0.03)
    live, transcript = distilled(hers, his)
    words = (item.content for item in transcript.announcements if item.speaker == "Alice")

    class Recording(Alice):
        """Repeats Alice's public words, and has none of her bits."""

        def _say(self, topic, bits):
            return super()._say(topic, next(words))

    replayed, _ = distilled(np.zeros_like(hers), his, Recording)
    assert len(live.alice_key) > 500
    assert np.array_equal(replayed.bob_key, live.alice_key)


@pytest.mark.parametrize("error_rate", [0.01, 0.03, 0.1])
def test_cascade_corrects_every_error_for_little_more_than_shannons_limit(error_rate):
    hers, his = sifted(20_000, error_rate)
    transcript, errors = Transcript(), int(np.count_nonzero(hers != his))
    alice, bob = Alice(hers, transcript), Bob(his, transcript)
    passes = reconcile(alice, bob, error_rate, np.random.default_rng(1))
    parities = transcript.disclosed(RECONCILIATION)
    assert sum(each.corrected for each in passes) == errors
    assert sum(each.parities for each in passes) == parities
    assert 1 < parities / (20_000 * entropy(errors / 20_000)) < 1.25
    assert np.array_equal(bob.sacrifice(np.arange(20_000)), hers)


def test_confirmation_catches_an_error_that_reconciliation_missed(monkeypatch):
    monkeypatch.setattr(distillation, "reconcile", lambda *_: [])
    result, _ = distilled(*sifted(4000, 0.002))
    assert (result.reason, len(result.alice_key)) == ("confirmation", 0)


@pytest.mark.parametrize(
    ("length", "error_rate", "reason"),
    [(1, 0, "too few signals"), (4000, 0.25, "error rate"), (100, 0, "no key left")],
)
def test_reasons_to_abort(length, error_rate, reason):
    assert distilled(*sifted(length, error_rate))[0].reason == reason
