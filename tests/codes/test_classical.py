from itertools import combinations

import numpy as np
import pytest

from qtoolkit.codes import BlockCode, LinearCode, hamming_code, reed_muller_code, repetition_code
from qtoolkit.errors import InputError


def matrix(rows):
    return np.array([[int(bit) for bit in row] for row in rows])


def flipped(word, places):
    return "".join(str(int(bit) ^ (place in places)) for place, bit in enumerate(word))


def test_nearest_word():
    code = BlockCode("00000, 11100, 00111, 11011")
    assert code.distance == 3
    assert code.nearest("11111") == ["11011"]
    assert code.nearest("01010") == ["00000", "11011"]


@pytest.mark.parametrize(
    ("code", "parameters"),
    [
        (repetition_code(5), (5, 1, 5)),
        (repetition_code(5).dual(), (5, 4, 2)),
        (hamming_code(3), (7, 4, 3)),
        (hamming_code(3).dual(), (7, 3, 4)),
        (hamming_code(6), (63, 57, 3)),
        (reed_muller_code(3), (8, 4, 4)),
        (reed_muller_code(5), (32, 6, 16)),
        (reed_muller_code(5).dual(), (32, 26, 4)),
    ],
)
def test_parameters_of_the_families(code, parameters):
    assert code.parameters == parameters
    assert not (matrix(code.generator) @ matrix(code.checks).T % 2).any()


def test_a_hamming_syndrome_is_the_place_of_the_error():
    code = hamming_code(3)
    assert code.checks == ["0001111", "0110011", "1010101"]
    for word in code.words:
        for place in range(7):
            assert int(code.syndrome(flipped(word, [place])), 2) == place + 1
            assert code.correct(flipped(word, [place])) == word


@pytest.mark.parametrize("m", [4, 5])
def test_reed_muller_corrects_up_to_half_its_distance(m):
    code, rng = reed_muller_code(m), np.random.default_rng(m)
    for _ in range(30):
        message = "".join(rng.choice(["0", "1"], m + 1))
        places = rng.choice(2**m, 2 ** (m - 2) - 1, replace=False)
        assert code.decode(flipped(code.encode(message), places)) == message


@pytest.mark.parametrize("seed", range(10))
def test_random_codes_against_brute_force(seed):
    rng = np.random.default_rng(seed)
    rows = rng.integers(2, size=(4, 9))
    code = LinearCode.from_generator(np.vstack([rows, rows[0] ^ rows[1]]))
    words = {"".join(map(str, pick @ rows % 2)) for pick in matrix(f"{i:04b}" for i in range(16))}
    assert set(code.words) == words == set(LinearCode.from_checks(code.checks).words)
    assert code.distance == min((a != b).sum() for a, b in combinations(matrix(words), 2))
    for received in (f"{value:09b}" for value in rng.integers(512, size=20)):
        assert code.correct(received) in code.nearest(received)
        assert code.encode(code.decode(received)) == code.correct(received)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: hamming_code(3).correct("101"), "3 bits where this code needs 7"),
        (lambda: hamming_code(3).encode(1011), "put it in quotes"),
        (lambda: hamming_code(6).words, "too many to list"),
        (lambda: reed_muller_code(40), "1 to 10"),
        (lambda: BlockCode("011, 011"), "two different words"),
        (lambda: repetition_code(3).failure_bound(2), "give 0 to 1"),
    ],
)
def test_mistakes_are_named(mistake, message):
    with pytest.raises(InputError, match=message):
        mistake()
