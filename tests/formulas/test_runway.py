import numpy as np
import pytest

import pl_nand as nand
from tests.examples import own_oracle
from tests.references import gate_matrix, on_nodes
from tests.sizes import WORK, check, random


@pytest.mark.quick_cases(4)
@pytest.mark.parametrize(
    ("shape", "runway"),
    [
        (s, r)
        for s in ("loop", "line", "tail")
        for r in (1, 2, 3, 4, 5, 6, 8, 17)
        if s != "loop" or r > 2
    ],
)
def test_walks_on_any_runway(shape, runway):
    graph = nand.NandGraph("1101", runway, shape=shape)
    for columns in (6, 4) if runway in (4, 8) else (6,):
        steps = 0.2 * random(2, columns)
        check(nand.NandWalk(steps, graph, range(graph.num_wires), work_wires=WORK[: runway % 3]))


def test_a_mask_leaves_parts_out():
    graph, steps, mask = nand.NandGraph("01", 4), random(2, 6), random(6, 2).T > 0
    masked = nand.NandWalk(steps, graph, range(4), mask=mask)
    zeroed = nand.NandWalk(steps * mask, graph, range(4))
    np.testing.assert_allclose(on_nodes(masked), on_nodes(zeroed), atol=1e-12)
    assert nand.count_cnots(masked) < nand.count_cnots(zeroed)


def test_only_the_oracle_depends_on_the_bits():
    def walk(bits, **options):
        return nand.NandWalk(random(2, 6), nand.NandGraph(bits, 4), range(5), **options)

    own = {"oracle": own_oracle, "work_wires": [5]}
    assert walk("0000", **own).decomposition() == walk("1011", **own).decomposition()
    assert [op.name for op in walk("0000", **own).decomposition()].count("Toffoli") == 4
    np.testing.assert_allclose(on_nodes(walk("0000", **own)), on_nodes(walk("0001")), atol=1e-12)


@pytest.mark.parametrize(("shape", "lengths"), [("line", range(1, 10)), ("tail", range(2, 17))])
def test_wave_packets(shape, lengths):
    graph = nand.NandGraph("01", 16, shape=shape)
    for length in lengths:
        wave = {("runway", r): 1j**r for r in range(1 - length, 1)}
        if shape == "tail":
            wave = {("tree", 1): 1} | {("runway", r): 1j ** (r + 1) for r in range(1, length, 2)}
        expected = np.array([wave.get(node, 0) for node in graph.nodes]) / np.sqrt(len(wave))
        state = gate_matrix(nand.WavePacket(length, graph, range(5)))[graph.basis_states, 0]
        np.testing.assert_allclose(state, expected, atol=1e-12)
