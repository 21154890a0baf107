"""A Laplacian keeps its graph's structure, and so does a changed edge of any weight."""

import networkx as nx
import numpy as np
import pennylane as qp
import pytest

import pl_nand as nand
from pl_nand.errors.measure import gate_error
from pl_nand.methods.splitting.split_walk import SplitWalk, each_part
from pl_nand.templates.walk_template import ansatz_of
from tests.compiler.test_any_graph import degrees
from tests.examples import slow
from tests.references import adjacency, error_from_gates, error_on_a_state
from tests.test_evolve import with_work_wires


def less_degrees(matrix):
    return matrix - np.diag(degrees(matrix))


@pytest.mark.quick_cases(2)
@pytest.mark.parametrize(
    "graph",
    [
        nand.Line(4, weights=[1j, -1]).with_edges({(1, 2): 0}),
        nand.Line(4, weights=[-1, 2]).with_edges({(1, 2): 1j}),
        nand.Line(3, weights=[1j, -1]).with_edges({(0, 1): 2}),
        nand.Product(nand.Line(2, weights=[1j]), nand.Line(3, weights=[-2])),
    ],
    ids=repr,
)
def test_one_rule_gives_the_degrees_of_the_whole_graph(graph):
    matrix = less_degrees(graph.adjacency().toarray())
    np.testing.assert_allclose(graph.laplacian().adjacency().toarray(), matrix)
    assert error_from_gates(nand.evolve(graph.laplacian(), 0.3), 0.3, matrix) <= 1e-3


@pytest.mark.quick_cases(4)
@pytest.mark.parametrize(
    "graph",
    [
        nand.Tree(1),
        nand.Tree(4, weights=[1, -2, 0.5, 3]),
        nand.Tree(4, layout="inorder"),
        nand.Tree(3, branching=(5, 1, 2), weights=[1, 0.5, -2]),
        nand.GluedTrees(3, weight=-2),
        nand.Line(37, weights=(1, 2j, 3)),
        nand.Loop(29, weights=(1, -2, 3, 4)),
        nand.Lattice((3, 5), "honeycomb"),
        nand.Lattice((4, 4), "lieb", periodic=True),
        nand.Lattice((4, 3), {(0, 0, (2, 0)): 1 + 1j, (0, 0, (1, -2)): -2}, (True, False)),
    ],
    ids=repr,
)
def test_every_frame_takes_off_the_degrees(graph):
    laplacian, count = graph.laplacian(), len(each_part(graph.laplacian()).steps)
    angles = np.where(np.arange(2 * count - 1) == count - 1, 0.02, 0.01)
    op = SplitWalk(angles, laplacian, range(graph.num_wires), 1, work_wires=range(20, 23))
    error = error_from_gates(op, 0.02, less_degrees(adjacency(graph)))
    assert nand.operator_error(op, 0.02) == pytest.approx(error, abs=1e-12)
    assert error < 2e-3
    for circuit in ansatz_of(op).circuits():
        assert gate_error(circuit, angles, laplacian, 0.02).value == pytest.approx(error, rel=0.02)


@pytest.mark.parametrize(
    "graph",
    [
        nand.Line(2**30),
        nand.Tree(25, layout="inorder"),
        slow(nand.Line(3000)),
        slow(nand.Loop(10**6 + 1, weights=(1, 0.5))),
        slow(nand.Line(10**6, weights=(1, 2, 3j))),
        slow(nand.Tree(40)),
        slow(nand.Tree(15, branching=3)),
        slow(nand.GluedTrees(30)),
        slow(nand.Lattice((1000, 700), "honeycomb")),
        slow(nand.Lattice((1024, 1024), "lieb", periodic=True)),
        slow(nand.Product(nand.Line(5000), nand.Tree(12))),
        slow(nand.Network(nx.grid_2d_graph(40, 90), layout="cheapest")),
    ],
    ids=repr,
)
def test_a_laplacian_keeps_the_structure_at_any_size(graph):
    op = with_work_wires(graph.laplacian(), 0.1, error=0.01, effort="quick")
    assert nand.operator_error(op, 0.1) <= 0.01
    assert nand.count_cnots(op) <= 150 * graph.num_wires
    if graph.num_wires <= 13:
        bare = nand.evolve(graph.laplacian(), 0.1, error=0.01, effort="quick")
        assert error_on_a_state(bare, 0.1, near=[0, 1, graph.count_nodes() - 1]) <= 0.01


@pytest.mark.slow
def test_a_stars_laplacian_is_a_mark_on_its_hub():
    graph = nand.Network(nx.star_graph(5000)).laplacian()
    assert nand.count_cnots(with_work_wires(graph, 0.1, effort="quick")) <= 250 * graph.num_wires
    assert error_on_a_state(nand.evolve(graph, 0.1, effort="quick"), 0.1, near=[0, 1, 5000]) <= 1e-3


@pytest.mark.parametrize("weight", [-1, slow(1j), slow(np.exp(0.3j)), slow(0), slow(-40)])
@pytest.mark.parametrize("graph", [nand.Line(2**12), slow(nand.Loop(2**16 - 1))], ids=repr)
def test_one_changed_edge_costs_a_few_gates(graph, weight, tmp_path):
    op = nand.evolve(graph.with_edges({(1000, 1001): weight}), 0.2, error=0.01)
    # A heavy edge takes more rotations, and without work wires each is a few hundred CNOTs.
    extra = 2500 if abs(weight) <= 1 else 3500
    assert nand.count_cnots(op) <= nand.count_cnots(nand.evolve(graph, 0.2, error=0.005)) + extra
    assert error_on_a_state(op, 0.2, near=range(998, 1004)) <= 0.01
    nand.save(op, tmp_path / "op.json")
    assert nand.load(tmp_path / "op.json") == op


@pytest.mark.parametrize(
    "graph", [nand.Complete(21), nand.Network(nx.complete_bipartite_graph(5, 9))], ids=repr
)
def test_a_complex_edge_leaves_a_complete_graph_exact(graph):
    changed = graph.with_edges({(2, 7): 0.6 - 2j})
    op = nand.evolve(changed, qp.numpy.array(9.0))
    assert op.name in ("ExactWalk", "FactorWalk")
    matrix = adjacency(graph).astype(complex)
    matrix[2, 7], matrix[7, 2] = 0.6 - 2j, 0.6 + 2j
    assert error_from_gates(op, 9.0, matrix) < 1e-10
