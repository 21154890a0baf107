"""Starts and potentials as users give them."""

import networkx as nx
import numpy as np
import pennylane as qp
import pytest
from scipy.sparse.linalg import expm_multiply

import pl_nand as nand
from tests.examples import slow
from tests.references import random_state


def state_after(op, start, *, walks=False):
    @qp.qnode(qp.device("lightning.qubit", wires=op.wires))
    def circuit():
        nand.prepare(op, start)
        if walks:
            qp.apply(op)
        return qp.state()

    return circuit()[:: 2 ** len(op.work_wires)][op.graph.basis_states]


def standing(graph):
    return nand.evolve(graph, 0, wires=[f"q{k}" for k in range(graph.num_wires)])


GRAPHS = [
    nand.Line(11),
    nand.Loop(13).with_potential({1: 1}),
    nand.Tree(3),
    nand.Tree(2, layout="inorder"),
    nand.Tree(3, branching=(3, 1, 5)),
    nand.GluedTrees(2),
    nand.Complete(1),
    nand.Hypercube(3),
    nand.Lattice((3, 1), "kagome"),
    nand.Circulant(6, [1]),
    nand.Product(nand.Line(3), nand.Tree(1)),
    nand.Network(nx.grid_2d_graph(3, 3), layout="cheapest"),
    nand.NandGraph("01", 5),
]


@pytest.mark.quick_cases(4)
@pytest.mark.parametrize("graph", GRAPHS, ids=repr)
def test_each_kind_of_start(graph):
    op, size = standing(graph), graph.count_nodes()
    np.testing.assert_allclose(state_after(op, None), size**-0.5, atol=1e-12)
    np.testing.assert_allclose(state_after(op, graph.nodes[-1]), np.eye(size)[-1], atol=1e-12)
    state = random_state(np.random.default_rng(0), size)
    for own in (state, state.real, np.where(np.arange(size) % 3, 0, state)):
        expected = own / np.linalg.norm(own)
        np.testing.assert_allclose(state_after(op, 3 * own), expected, atol=1e-12)
    by_node = dict(zip(graph.nodes, state, strict=True))
    np.testing.assert_allclose(state_after(op, by_node), state, atol=1e-12)


@pytest.mark.parametrize(
    ("graph", "start", "most"),
    [
        (nand.Line(2**40), 2**39 + 5, 0),
        (nand.Line(2**40), None, 39),
        (nand.Line(2**40), {5: 1, 2**39: -1j}, 20),
        (nand.Product(nand.Line(2**40), nand.Hypercube(50)), None, 39),
        (nand.Tree(30, branching=3), None, 30 * 25),
    ],
    ids=repr,
)
def test_a_huge_graph_is_not_listed(graph, start, most):
    assert sum(map(nand.count_cnots, nand.prepare(standing(graph), start))) <= most


def test_a_node_of_a_long_line_is_its_gray_code():
    ones = [gate.wires[0] for gate in nand.prepare(standing(nand.Line(2**40)), 2**39)]
    assert sorted(ones) == ["q0", "q1"]


@pytest.mark.parametrize(
    ("graph", "shape"),
    [
        (nand.Product(nand.Line(2), nand.Loop(3)), (2, 3)),
        (nand.Lattice((2, 3), "square"), (2, 3)),
        (nand.Lattice((2, 3), "honeycomb"), (2, 3, 2)),
        (nand.Network(nx.Graph(list(nx.grid_2d_graph(2, 3).edges)[::-1])), (2, 3)),
    ],
    ids=repr,
)
def test_an_array_may_have_the_shape_of_the_grid(graph, shape):
    values = np.arange(1.0, 1 + np.prod(shape)).reshape(shape)
    expected = np.array([values[node[: len(shape)]] for node in graph.nodes])
    np.testing.assert_array_equal(graph.with_potential(values).adjacency().diagonal(), expected)
    found = state_after(standing(graph), values)
    np.testing.assert_allclose(found, expected / np.linalg.norm(values), atol=1e-12)
    with pytest.raises(ValueError, match="in the shape of a grid, got shape"):
        graph.with_potential(values.swapaxes(0, 1))


def test_a_wrong_start_gets_a_message():
    with pytest.raises(ValueError, match="has no node 9"):
        nand.prepare(standing(nand.Line(4)), 9)
    with pytest.raises(TypeError, match="a pl_nand template with a graph"):
        nand.prepare(qp.X(0))
    with qp.queuing.AnnotatedQueue(), pytest.raises(ValueError, match="already been applied"):
        nand.prepare(nand.evolve(nand.Line(4), 0.5), 1)
    assert nand.prepare(nand.Line(4), 2) == [qp.X(1), qp.X(0)]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("size", "starts", "options"),
    [
        (2100, [0], {}),
        slow(2708, [7, {1: 1, 2000: 1j}], {}),
        slow(2100, [7], {"max_time": 0.3, "controlled": True}),
        slow(2**16, [65_000], {}),
    ],
    ids=repr,
)
def test_starts_on_a_large_network(size, starts, options, tmp_path):
    source = nx.barabasi_albert_graph(size, 2, seed=0)
    if options:
        source = nx.random_regular_graph(3, size, seed=0)
    op = nand.evolve(source, 0.3, starts=starts, **options)
    assert nand.operator_error(op, 0.3) <= 1e-3
    assert options or nand.count_cnots(op) <= (8 if starts[1:] else 2) * 2**op.graph.num_wires + 800
    if size < 2**16:
        first = np.eye(1, size, starts[0])[0]
        expected = expm_multiply(0.3j * nx.to_scipy_sparse_array(source), first)
        assert np.linalg.norm(state_after(op, starts[0], walks=True) - expected) <= 1e-3
        nand.save(op, tmp_path / "op.json")
        assert nand.refine(nand.load(tmp_path / "op.json"), 0.3, restarts=0).error_after <= 1e-3


def test_a_trainable_potential_in_a_grids_shape():
    graph, values = nand.Network(nx.grid_2d_graph(2, 3)), qp.numpy.arange(6.0).reshape(2, 3)

    def on_a_node(own):
        return nand.graph_angles(graph, 0.5, potential=own)[0, graph.index((1, 0)) - 6]

    np.testing.assert_allclose(qp.grad(on_a_node)(values), [[0, 0, 0], [0.5, 0, 0]])
