import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import toeplitz

from qtoolkit.analysis.keys.hashing import draw_subsets, random_parities


@given(st.integers(1, 200), st.integers(1, 200))
def test_parities_are_a_toeplitz_matrix_times_the_bits(length, parities):
    rng = np.random.default_rng([length, parities])
    bits, subsets = rng.integers(0, 2, length, np.uint8), draw_subsets(length, parities, rng)
    matrix = toeplitz(subsets[length - 1 :], subsets[length - 1 :: -1]).astype(int)
    assert np.array_equal(random_parities(bits, subsets), matrix @ bits % 2)


def test_rounding_is_exact_for_a_million_bits():
    rng, length = np.random.default_rng(0), 10**6
    bits, subsets = rng.integers(0, 2, length, np.uint8), draw_subsets(length, length // 2, rng)
    parities = random_parities(bits, subsets)
    for row in rng.integers(0, length // 2, 20):
        assert parities[row] == np.count_nonzero(subsets[row : row + length] & bits[::-1]) % 2


def test_different_strings_collide_for_one_in_two_to_the_parities_of_all_subsets():
    first, second = np.array([[1, 1, 0, 1, 0], [0, 1, 1, 1, 0]], np.uint8)
    every = np.unpackbits(np.arange(128, dtype=np.uint8)[:, None], axis=1)[:, 1:]
    same = [np.array_equal(random_parities(first, s), random_parities(second, s)) for s in every]
    assert sum(same) == 128 / 2**3
