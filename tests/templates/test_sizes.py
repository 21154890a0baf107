"""The templates at every small size, and their costs at large ones."""

import itertools
from math import comb

import numpy as np
import pennylane as qp
import pytest
from scipy.linalg import expm

import pl_nand as nand
from tests.examples import own_oracle, pairs
from tests.references import error_from_gates, gate_matrix, lowered_cnots, on_nodes

WORK = range(100, 140)


def random(*shape):
    return np.random.default_rng(shape).normal(size=shape)


def check(op):
    """The small matrices, the gates and the count all describe one circuit."""
    assert nand.operator_error(op, 0.4) == pytest.approx(error_from_gates(op, 0.4), abs=1e-10)
    assert nand.count_cnots(op) == lowered_cnots(op)


@pytest.mark.parametrize("depth", range(1, 6))
@pytest.mark.parametrize("layout", ["heap", "inorder"])
@pytest.mark.parametrize("work", [None, WORK[:1], WORK[:4]])
def test_trees(depth, layout, work):
    options = {"wires": range(depth + 1), "layout": layout, "work_wires": work}
    rho, theta = 0.2 * random(comb(depth + 1, 2)), random(comb(depth + 1, 3))
    check(nand.TreeEvolution(rho, theta, **options))
    for weights in (None, random(depth), random(2 ** (depth + 1) - 2)):
        check(nand.TreeSweeps(0.1 * random(4 * depth - 3), weights=weights, **options))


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


def test_every_edge():
    for edge in itertools.permutations(range(8), 2):
        matrix = gate_matrix(nand.EdgeEvolution(0.3, edge, range(3)))
        np.testing.assert_allclose(matrix, expm(0.3j * pairs(8, [edge])), atol=1e-12)


@pytest.mark.parametrize(
    "bits", [[1] * 110 + [0] * 146, [0] * 4, [1] * 4, (random(32) > 0).astype(int)], ids=len
)
def test_oracles(bits):
    """The first is the paper's example: the inputs 0 to 109."""
    wires, flips = range(len(bits).bit_length()), np.kron([[0, 1], [1, 0]], np.diag(bits))
    evolution = nand.OracleEvolution(0.3, bits, wires, work_wires=WORK[:1])
    np.testing.assert_allclose(gate_matrix(evolution), expm(0.3j * flips), atol=1e-12)
    query = gate_matrix(nand.BitOracle(bits, wires))
    np.testing.assert_allclose(query, flips + np.diag(1 - np.tile(bits, 2)), atol=1e-12)


def test_the_oracle_takes_its_cheaper_form():
    banded = nand.OracleEvolution(1, nand.Bands(range(110)), range(9), work_wires=WORK)
    assert nand.count_cnots(banded) < 50
    assert (
        nand.count_cnots(nand.OracleEvolution(1, random(256) > 0, range(9), work_wires=WORK)) == 256
    )


@pytest.mark.parametrize(
    "band", [(1, 2**30 - 1), (0x15555555, 0x2AAAAAAB), (0x0AAAAAAB, 0x35555555)]
)
def test_one_band_over_a_billion_leaves(band):
    options = {"bits": nand.Bands(band), "wires": range(31), "work_wires": WORK}
    for op in (nand.OracleEvolution(1, **options), nand.BitOracle(**options)):
        assert nand.count_cnots(op) == lowered_cnots(op) <= 1000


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


def test_grover_at_power_one_is_grovers_iteration():
    oracle = np.diag([1 - 2 * (state in (3, 9)) for state in range(16)])
    iteration = qp.matrix(qp.GroverOperator(range(4))) @ oracle
    op = nand.GroverWalk([[1, 1]], [3, 9], range(4), repeats=2)
    np.testing.assert_allclose(gate_matrix(op), iteration @ iteration, atol=1e-12)


@pytest.mark.parametrize("size", [8, 30])
def test_costs_are_linear_in_the_wires(size):
    edge = nand.EdgeEvolution(1, (0, 2**size - 1), range(size), work_wires=WORK)
    assert nand.count_cnots(edge) <= 8 * size
    assert nand.count_cnots(nand.LineEvolution([1, 1], range(size), work_wires=WORK)) <= 9 * size
    packet = nand.WavePacket(2 ** (size - 3), nand.NandGraph("01", 2 ** (size - 1)), range(size))
    assert nand.count_cnots(packet) <= size


def test_the_papers_circuit():
    plain, laddered = (
        nand.TreeEvolution(*nand.tree_angles(7, 0.5), range(8), work_wires=w) for w in (None, WORK)
    )
    rotations = [op for op in plain.decomposition() if op.name == "C(RX)"]
    assert len(rotations) == comb(8, 2) + 2 * comb(8, 3)
    assert nand.count_cnots(laddered) <= 4384 / 2
