import numpy as np
import pytest
from scipy import stats

from qtoolkit.analysis.statistics import wilson_interval
from qtoolkit.runner.sweep.measures import combine


def pooled_rate(chances, rng, shots=400):
    hits = rng.binomial(shots, chances).tolist()
    return combine([k / shots for k in hits], [wilson_interval(k, shots) for k in hits])


def coverage(truth, estimates):
    return np.mean([low <= truth <= high for _, (low, high), *_ in estimates])


def test_pooled_intervals_cover_the_truth_and_shrink_with_the_seeds():
    rng = np.random.default_rng(1)
    estimates = [pooled_rate([0.2] * 9, rng) for _ in range(600)]
    assert 0.93 < coverage(0.2, estimates) < 0.98
    width = np.median([np.ptp(estimate.interval) for estimate in estimates])
    assert width == pytest.approx(2 * 1.96 * (0.2 * 0.8 / 3600) ** 0.5, rel=0.03)


def test_seeds_that_differ_by_more_than_their_shots_widen_the_interval():
    rng = np.random.default_rng(2)
    estimates = [pooled_rate(rng.uniform(0.2, 0.6, 9), rng) for _ in range(400)]
    assert coverage(0.4, estimates) > 0.91


def test_a_resolution_does_not_shrink():
    assert combine([0.375] * 16, [(0.25, 0.5)] * 16).interval == (0.25, 0.5)


def test_numbers_without_intervals_get_students_and_verdicts_get_wilsons():
    values = [3, 8, 4, 6]
    expected = stats.ttest_1samp(values, 0).confidence_interval()
    assert combine(values, [None] * 4).interval == pytest.approx(tuple(expected))
    expected = stats.binomtest(3, 4).proportion_ci(method="wilson")
    verdicts = combine([True, False, True, True], [None] * 4)
    assert verdicts.interval == pytest.approx(tuple(expected), abs=1e-4)
    assert combine([5], [None]).interval is None
