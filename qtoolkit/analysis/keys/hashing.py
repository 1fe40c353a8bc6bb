"""Random parities, which both confirm that two keys are equal and shrink Eve's knowledge."""

import numpy as np

from qtoolkit.analysis.keys.transcript import Bits


def draw_subsets(bits: int, parities: int, rng: np.random.Generator) -> Bits:
    """Return the public random string that describes `parities` subsets of `bits` positions."""
    return rng.integers(0, 2, bits + parities - 1, dtype=np.uint8)


def random_parities(bits: Bits, subsets: Bits) -> Bits:
    """Return the parity of each subset: the i-th holds bit j if subsets[i − j + n − 1] is 1.

    Each subset is the one before, shifted. Such a Toeplitz matrix hashes as well as a fully random
    one, since two strings collide with probability 2^−parities, and its product is a convolution.

    >>> random_parities(np.array([1, 1, 0], np.uint8), np.array([0, 1, 1, 0], np.uint8)).tolist()
    [0, 1]
    """
    from scipy.fft import irfft, next_fast_len, rfft

    # Terms that wrap around land only on the first n − 1 sums, which are not used.
    size = next_fast_len(len(subsets), real=True)
    sums = irfft(rfft(bits.astype(float), size) * rfft(subsets.astype(float), size), size)
    return np.asarray(np.rint(sums[len(bits) - 1 : len(subsets)]).astype(np.int64) % 2, np.uint8)
