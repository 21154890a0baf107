import pytest

import pl_nand as nand
from tests.sizes import observed_order


@pytest.mark.quick_cases(4)
@pytest.mark.parametrize("split", ["hops", "paper"])
@pytest.mark.parametrize("shape", ["loop", "line", "tail"])
@pytest.mark.parametrize(("bits", "order"), [("01", 4), ("1101", 1), ("1101", 2), ("1101", 4)])
def test_order_of_walk_steps(split, shape, bits, order):
    graph = nand.NandGraph(bits, 8, shape=shape)

    def make(time):
        steps = nand.walk_steps(graph, time, order, split=split)
        return nand.NandWalk(steps, graph, range(graph.num_wires))

    assert observed_order(make, 0.1) == pytest.approx(order, abs=0.1)


def test_best_order_nearly_minimises_the_papers_count():
    for time, error in [(1, 1e-2), (100, 1e-6), (1e3, 1e-12)]:
        counts = {2 * k: 5**k * (time / error) ** (1 / (2 * k)) for k in range(1, 9)}
        assert counts[nand.best_order(time, error)] < 1.3 * min(counts.values())
