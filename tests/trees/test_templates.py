from math import comb

import pytest

import pl_nand as nand
from tests.examples import slow
from tests.sizes import WORK, check, random


@pytest.mark.quick_cases(4)
@pytest.mark.parametrize("depth", [1, 2, 3, 4, slow(5)])
@pytest.mark.parametrize("layout", ["heap", "inorder"])
@pytest.mark.parametrize("work", [None, WORK[:1], WORK[:4]])
def test_trees(depth, layout, work):
    options = {"wires": range(depth + 1), "layout": layout, "work_wires": work}
    rho, theta = 0.2 * random(comb(depth + 1, 2)), random(comb(depth + 1, 3))
    check(nand.TreeEvolution(rho, theta, **options))
    for weights in (None, random(depth), random(2 ** (depth + 1) - 2)):
        check(nand.TreeSweeps(0.1 * random(4 * depth - 3), weights=weights, **options))


def test_the_papers_circuit():
    plain, laddered = (
        nand.TreeEvolution(*nand.tree_angles(7, 0.5), range(8), work_wires=w) for w in (None, WORK)
    )
    rotations = [op for op in plain.decomposition() if op.name == "C(RX)"]
    assert len(rotations) == comb(8, 2) + 2 * comb(8, 3)
    assert nand.count_cnots(laddered) <= 4384 / 2
