import networkx as nx
import numpy as np
import pennylane as qp
import pytest
from scipy import sparse

import pl_nand as nand
from pl_nand.compiler.pipeline import compiled
from pl_nand.search.request import Request
from pl_nand.templates.walk_template import moved
from tests.examples import slow
from tests.references import error_from_gates, error_on_a_state, lowered_cnots

WORK = range(100, 112)


def shuffled(graph):
    nodes = list(graph)
    np.random.default_rng(0).shuffle(nodes)
    result = nx.empty_graph(nodes)
    result.add_edges_from(graph.edges(data=True))
    return result


def cheapest(graph):
    return nand.Network(graph, layout="cheapest")


def weighted(graph, weight, potential=0):
    nx.set_edge_attributes(graph, weight, "weight")
    graph.add_edges_from(((node, node) for node in graph if potential), weight=potential)
    return graph


KNOWN = {
    "path": nx.path_graph(20),
    "cycle": weighted(nx.cycle_graph(24), -0.7, potential=3),
    "tree": nx.balanced_tree(2, 4),
    "hypercube": nx.hypercube_graph(5),
    "grid": nx.grid_2d_graph(5, 5),
    "box": nx.grid_graph([3, 2, 4]),
    "torus": nx.grid_2d_graph(4, 8, periodic=True),
    "triangles": nx.grid_2d_graph(3, 6, periodic=True),
    "star": nx.star_graph(20),
    "complete": nx.complete_graph(21),
    "bipartite": weighted(nx.complete_bipartite_graph(7, 12), 2),
}


@pytest.mark.quick_cases(4)
@pytest.mark.parametrize("name", KNOWN)
@pytest.mark.parametrize("layout", ["given", "cheapest"])
def test_known_kinds_are_recognised(name, layout):
    source = KNOWN[name] if layout == "given" else shuffled(KNOWN[name])
    graph = nand.Network(source, layout=layout)
    # On so few wires, a fit of the whole matrix can be cheaper still.
    found = compiled(graph, Request(0.2, 0.01, 3, may_leak=False))
    op = moved(found, graph, range(graph.num_wires), WORK[:3])
    assert op.name == "FactorWalk"
    assert list(op.graph.nodes) == list(source)
    assert layout == "cheapest" or op.graph.basis_states.tolist() == list(range(len(source)))
    assert nand.count_cnots(op) == lowered_cnots(op)
    error = error_from_gates(op, 0.2, nx.to_numpy_array(source))
    assert error == pytest.approx(nand.operator_error(op, 0.2), abs=1e-9)
    assert error <= 0.01


@pytest.mark.parametrize(
    "source",
    [
        nx.petersen_graph(),
        nx.circulant_graph(64, [1, 8]),
        nx.circular_ladder_graph(9).subgraph(range(17)),
        nx.balanced_tree(3, 3),
        nx.random_regular_graph(4, 256, seed=0),
        nx.paley_graph(61).to_undirected(),
    ],
)
def test_near_misses_are_not(source):
    assert cheapest(source).shape is None


@pytest.mark.quick_cases(2)
@pytest.mark.parametrize(
    ("make", "time", "ceiling"),
    [
        (lambda: nx.path_graph(128), 0.5, 70),
        (lambda: cheapest(shuffled(nx.path_graph(128))), 0.5, 53),
        (lambda: nx.hypercube_graph(8), 77, 0),
        (lambda: nx.complete_graph(64), 3, 40),
        (lambda: nx.complete_graph(100), 3, 250),
        (lambda: nand.Line(128).laplacian(), 2, 450),
        (lambda: cheapest(nx.gnp_random_graph(128, 0.01, 1)), 0.1, 3500),
        slow(lambda: cheapest(nx.balanced_tree(2, 7)), 0.5, 155),
        slow(lambda: nx.grid_2d_graph(16, 16), 2, 130),
        slow(
            lambda: nand.Line(128).with_potential(np.random.default_rng(0).uniform(-1, 1, 128)),
            2,
            2500,
        ),
        slow(lambda: nand.Hypercube(6).with_potential({0: 6}), 2 * np.pi / 3, 1000),
        slow(nx.petersen_graph, 1, 61),
        slow(lambda: cheapest(nx.random_regular_graph(3, 256, seed=0)), 0.5, 15_000),
        slow(nx.karate_club_graph, 0.5, 600),
    ],
)
def test_cnot_ceilings(make, time, ceiling):
    op = nand.evolve(make(), time, work_wires=WORK[:8])
    assert nand.count_cnots(op) <= ceiling
    assert error_on_a_state(op, time) - 1e-10 <= nand.operator_error(op, time) <= 1e-3


@pytest.mark.quick_cases(2)
@pytest.mark.parametrize(
    "graph",
    [
        nand.Tree(4).laplacian(),
        nand.Loop(20).laplacian().with_potential(np.ones(20)),
        nand.Line(40, layout="binary").with_potential({3: -2}),
        nand.Complete(19).with_potential({4: 19}),
        nand.Product(nand.Line(4), nand.Loop(8)).with_potential({(1, 2): 1}),
        nand.Network(nx.grid_2d_graph(4, 8)).laplacian(),
        nand.Network(-nx.laplacian_matrix(nx.path_graph(32))),
        cheapest(nx.random_labeled_tree(40, seed=1)),
        nand.Network([[2.5]]),
        nand.Network(nx.empty_graph(3)),
        nand.Network(np.diag([1, 2, 3.0])),
    ],
    ids=repr,
)
def test_potentials_and_odd_graphs(graph):
    op = nand.evolve(graph, 0.1, error=0.01, work_wires=WORK[:2])
    assert op.graph == graph
    assert error_from_gates(op, 0.1) == pytest.approx(nand.operator_error(op, 0.1), abs=1e-9)
    assert nand.operator_error(op, 0.1) <= 0.01


def test_matrices_from_the_definitions():
    line, star = nx.path_graph(3), nx.star_graph(3)
    grid = nx.cartesian_product(line, star)
    product = nand.Product(nand.Line(3), star)
    for graph, expected in [
        (product, nx.to_numpy_array(grid, product.nodes)),
        (product.laplacian(), -nx.laplacian_matrix(grid, product.nodes).toarray()),
        (nand.Hypercube(3), nx.to_numpy_array(nx.hypercube_graph(3))),
        (nand.Complete(4).laplacian(), np.ones((4, 4)) - 4 * np.eye(4)),
        (nand.Tree(1).with_potential({3: 2}), [[0, 1, 1], [1, 0, 0], [1, 0, 2]]),
        (nand.Network(nx.MultiGraph([("a", 1), (1, "a"), (1, 1)])), [[0, 2], [2, 1]]),
        (nand.Network(sparse.csr_matrix([[0, 1j], [-1j, 0]])).laplacian(), [[-1, 1j], [-1j, -1]]),
    ]:
        np.testing.assert_array_equal(graph.adjacency().toarray(), expected)
    assert nand.Tree(1, weights=[0, 1]).laplacian().edges == [(1, 2), (1, 3)]


@pytest.mark.quick_cases(2)
@pytest.mark.parametrize(
    "graph",
    [
        nand.Product(nand.Line(1024), nand.Line(1024)),
        nand.Hypercube(40).laplacian(),
        nand.Complete(10**12),
        nand.Product(nand.Tree(2), nand.Loop(2**30), nand.Complete(5)),
    ],
    ids=repr,
)
def test_sizes_beyond_any_matrix(graph):
    op = nand.evolve(graph, 0.5, work_wires=range(100, 140))
    assert nand.count_cnots(op) < 1200
    assert nand.operator_error(op, 0.5) <= 1e-3


def test_a_trainable_time_on_exact_factors():
    @qp.qnode(qp.device("lightning.qubit"))
    def circuit(time):
        nand.evolve(nx.hypercube_graph(3), time)
        return qp.expval(qp.Z(1))

    assert qp.grad(circuit)(qp.numpy.array(0.3)) == pytest.approx(-2 * np.sin(0.6))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: nand.Network(nx.DiGraph([(0, 1)])), "directed one; pass graph.to_undirected"),
        (lambda: nand.Network([[0, 1], [2, 0]]), r"Hermitian, but has 1.0 at \[0, 1\] and 2.0"),
        (lambda: nand.Network([[0, 1e-15], [0, 0]]), "must be Hermitian"),
        (lambda: nand.Network([[0, np.nan], [np.nan, 0]]), "from 0 to 1 must be finite"),
        (lambda: nand.Network(weighted(nx.path_graph("ab"), "2")), "'a' to 'b' must be a number"),
        (lambda: nand.Network(nx.Graph()), "empty"),
        (lambda: nand.Network([(0, 1), (1, 2), (2, 0)]), "square.*networkx.Graph"),
        (lambda: nand.Line(4).with_potential({4: 1}), "has no node 4"),
        (lambda: nand.Line(4).with_potential([1, 2]), "each of the 4 nodes"),
        (lambda: nand.Line(4).with_potential({0: np.nan}), "potential on 0 must be finite"),
        (lambda: nand.evolve(nx.wheel_graph(3000), 1), "limit for that is 2048"),
        (lambda: nand.graph_angles(nand.Line(4), 1, weights=[1, 2]), r"shape \(3,\), one per edge"),
        (lambda: nand.GraphWalk(np.ones((1, 3)), nand.Line(4), range(2)), "one per node"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()
