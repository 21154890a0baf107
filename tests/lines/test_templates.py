import itertools

import networkx as nx
import numpy as np
import pytest
from scipy.linalg import expm

import pl_nand as nand
from pl_nand.lines.seam import count_angles
from tests.examples import pairs
from tests.references import error_from_gates, gate_matrix
from tests.sizes import WORK, check, random


@pytest.mark.quick_cases(4)
@pytest.mark.parametrize("size", [*range(3, 14), 16, 17])
@pytest.mark.parametrize("closed", [False, True])
def test_lines_of_any_length(size, closed):
    wires = range((size - 1).bit_length())
    check(nand.LineEvolution(0.3 * random(4), wires, size, "gray", closed))
    check(nand.LineEvolution(0.3 * random(3), wires, size, "binary", closed, work_wires=WORK[:2]))


@pytest.mark.parametrize("size", [3, 4, 5])
@pytest.mark.parametrize("closed", [False, True])
def test_blocks_and_loops(size, closed):
    angles = 0.1 * random(16 if closed else 18)
    check(nand.LineBlocks(angles, range(size), closed=closed, work_wires=WORK[:3]))
    assert error_from_gates(nand.LoopEvolution(-7.3, range(size - closed)), -7.3) < 1e-12


def test_every_edge():
    for edge in itertools.permutations(range(8), 2):
        matrix = gate_matrix(nand.EdgeEvolution(0.3, edge, range(3)))
        np.testing.assert_allclose(matrix, expm(0.3j * pairs(8, [edge])), atol=1e-12)


@pytest.mark.parametrize("size", [8, 30])
def test_costs_are_linear_in_the_wires(size):
    edge = nand.EdgeEvolution(1, (0, 2**size - 1), range(size), work_wires=WORK)
    assert nand.count_cnots(edge) <= 8 * size
    assert nand.count_cnots(nand.LineEvolution([1, 1], range(size), work_wires=WORK)) <= 9 * size
    packet = nand.WavePacket(2 ** (size - 3), nand.NandGraph("01", 2 ** (size - 1)), range(size))
    assert nand.count_cnots(packet) <= size


@pytest.mark.quick_cases(4)
@pytest.mark.parametrize("size", [9, 10, 11, 12, 13, 14, 15, 20, 23, 25])
@pytest.mark.parametrize("closed", [False, True])
def test_blocks_of_any_length(size, closed):
    graph = (nand.Loop if closed else nand.Line)(size, layout="binary" if size % 3 else "gray")
    options = {
        "layout": graph.layout,
        "closed": closed,
        "num_nodes": size,
        "work_wires": WORK[: size % 3],
    }
    kind, count = (
        (nand.LineSeam, count_angles(graph, 1)) if size % 4 else (nand.LineBlocks, 11 - closed)
    )
    check(kind(0.2 * random(count), range(graph.num_wires), repeats=1 + size % 2, **options))


@pytest.mark.parametrize("size", [2, 4])
@pytest.mark.parametrize("layout", ["gray", "binary"])
def test_exact_lines_and_loops(size, layout):
    options = {"wires": range(size), "layout": layout, "work_wires": WORK[:2]}
    laplacian = nx.laplacian_matrix(nx.path_graph(2**size)).toarray()
    assert error_from_gates(nand.ExactLine(-7.3, laplacian=True, **options), 7.3, laplacian) < 1e-12
    for op in (nand.ExactLine(-7.3, **options), nand.LoopEvolution(-7.3, **options)):
        assert error_from_gates(op, -7.3) < 1e-12
        check(op)
