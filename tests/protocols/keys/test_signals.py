import numpy as np
import pytest

import qtoolkit
from qtoolkit.analysis.counts import Counts
from qtoolkit.protocols import BB84
from qtoolkit.protocols.keys.signals import ABSENT, Setting, ShotPool


def test_each_signal_takes_the_next_shot_of_its_setting_and_none_serves_twice():
    counts = [
        Counts.from_bits({"bob": np.array(shots, bool)[:, None]}, keep_order=True)
        for shots in ([1, 1, 0, 1], [0, 1, 0])
    ]
    settings = [Setting(coin, 0, 0, ABSENT) for coin in (0, 1)]
    pool = ShotPool(settings, counts, 4, np.random.default_rng(0))

    def take(*coins):
        choices = [np.full(len(coins), choice, np.uint8) for choice in (0, 0, ABSENT)]
        return pool.take(np.array(coins, np.uint8), *choices)["bob"].tolist()

    assert take(0, 1, 0, 0) == [1, 0, 1, 0]
    assert take(1, 0, 0, 1) == [1, 1]


@pytest.mark.parametrize("backend", ["local", "aer", "fake_manila"])
def test_backends_return_shots_in_the_order_taken(backend):
    run = qtoolkit.run(BB84(signals=8000), backend=backend, seed=1)
    assert run.circuits[2].name == "Alice 1 in X, Bob in Z"
    tosses = run.record.results().counts[2].sequence("bob")
    assert np.mean(tosses[1:] != tosses[:-1]) == pytest.approx(0.5, abs=0.06)
