import pytest

import pl_nand as nand
from tests.sizes import observed_order


@pytest.mark.parametrize(("order", "count"), [(1, 6), (2, 7), (4, 31), (6, 151)])
def test_order_and_length_of_trotter_steps(order, count):
    assert nand.trotter_steps(1.0, order, 3).shape == (count,)
    observed = observed_order(
        lambda t: nand.LineEvolution(nand.trotter_steps(t, order), range(3)), 0.3
    )
    assert observed == pytest.approx(order, abs=0.1)
