import pytest
from qiskit.quantum_info import Operator

from qtoolkit.gates.shift import Shift


@pytest.mark.parametrize("sites", range(3, 14))
def test_the_coin_moves_the_walker_round_the_cycle(sites):
    matrix = Operator(Shift(sites)).data
    for x in range(sites):
        assert matrix[2 * ((x - 1) % sites), 2 * x] == pytest.approx(1)
        assert matrix[2 * ((x + 1) % sites) + 1, 2 * x + 1] == pytest.approx(1)
