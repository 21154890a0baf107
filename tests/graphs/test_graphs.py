import dataclasses

import networkx as nx
import numpy as np
import pytest

import pl_nand as nand
from tests.references import adjacency

GRAPHS = [
    nand.Tree(1),
    nand.Tree(3, layout="inorder", weights=[1, 2, 3]),
    nand.Tree(2, weights=np.arange(6) - 2.5),
    *(nand.Line(size) for size in (2, 5, 8)),
    *(nand.Loop(size, layout="gray") for size in (3, 4, 7)),
    *(
        nand.NandGraph("0111", runway, shape=shape)
        for shape in ("loop", "line", "tail")
        for runway in (3, 4, 6, 33)
    ),
]


@pytest.mark.parametrize("graph", GRAPHS, ids=repr)
def test_edges_and_basis_states(graph):
    np.testing.assert_array_equal(graph.adjacency().toarray(), adjacency(graph))
    converted = nx.to_numpy_array(graph.to_networkx(), nodelist=list(graph.nodes))
    np.testing.assert_array_equal(converted, adjacency(graph))
    states = graph.basis_states.tolist()
    assert len(set(states)) == len(graph.nodes)
    assert set(states) <= set(range(2**graph.num_wires))


def test_layouts():
    assert nand.Tree(2).basis_states.tolist() == [1, 2, 3, 4, 5, 6, 7]
    assert nand.Tree(2, layout="inorder").basis_states.tolist() == [4, 2, 6, 1, 3, 5, 7]
    assert nand.Line(8).basis_states.tolist() == [0, 1, 3, 2, 6, 7, 5, 4]
    assert nand.Loop(5).basis_states.tolist() == [0, 1, 2, 3, 4]
    assert [r for kind, r in nand.NandGraph("01", 5).nodes if kind == "runway"] == [-2, -1, 0, 1, 2]


def test_graphs_are_values():
    tree = nand.Tree(np.int64(2), weights=np.array([1, 2]))
    assert len({tree, nand.Tree(2, weights=(1.0, 2.0)), nand.Tree(2)}) == 2
    assert nand.Line(4, layout="gray") != nand.Loop(4, layout="gray")
    for graph, field in [(tree, "depth"), (nand.Line(4), "num_nodes")]:
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(graph, field, 3)


@pytest.mark.parametrize("graph", [nand.Tree(60), nand.Line(2**61), nand.NandGraph("01", 2**60)])
def test_huge_graphs_are_cheap_and_refuse_to_be_listed(graph):
    assert graph.num_wires == 61
    assert len(repr(graph)) < 60
    with pytest.raises(ValueError, match="the limit is 24"):
        graph.adjacency()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: nand.Tree(0), "depth must be at least 1, got 0"),
        (lambda: nand.Tree(2.5), "depth must be an integer, got 2.5"),
        (lambda: nand.Tree(2, layout="gray"), "'heap', 'inorder', got 'gray'"),
        (lambda: nand.Tree(2, weights=[1, 2, 3]), r"\(2,\).*\(6,\).*got shape \(3,\)"),
        (lambda: nand.Tree(2, weights=[1, np.nan]), r"weights must be finite, got nan at \[1\]"),
        (lambda: nand.Loop(2), "num_nodes must be at least 3, got 2"),
        (lambda: nand.NandGraph("01", 2), "runway must be at least 3, got 2"),
        (lambda: nand.Bands((5, 2)), "stop must be at least 5, got 2"),
        (lambda: nand.Bands(range(0, 8, 2)), "range with step 1"),
    ],
)
def test_bad_arguments(make, message):
    with pytest.raises((TypeError, ValueError), match=message):
        make()
