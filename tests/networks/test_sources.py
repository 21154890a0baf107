import networkx as nx
import numpy as np
import pytest

import pl_nand as nand

CHIRAL = np.array([[2, 1j, -1j], [-1j, 0, 1 + 1j], [1j, 1 - 1j, 0]])


def dense(graph):
    return graph.adjacency().toarray()


def test_a_complex_weight_keeps_its_direction():
    graph = nand.Network(nx.from_numpy_array(CHIRAL, create_using=nx.DiGraph))
    np.testing.assert_array_equal(dense(graph), CHIRAL)
    assert graph.to_networkx()[0][1]["weight"] == 1j
    np.testing.assert_array_equal(dense(nand.Network(graph.to_networkx())), CHIRAL)
    assert not nand.Network(CHIRAL.real).to_networkx().is_directed()


def test_an_undirected_complex_weight_warns():
    with pytest.warns(UserWarning, match="from the earlier node to the later") as heard:
        assert dense(nand.Network(nx.Graph([("b", "a", {"weight": 1j})])))[0, 1] == 1j
    assert heard[0].filename == __file__


@pytest.mark.parametrize("arcs", [[(0, 1, 1j)], [(0, 1, 1j), (1, 0, 1j)], [(0, 1, 2), (1, 0, 3)]])
def test_to_undirected_is_not_advised_where_it_would_guess(arcs):
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(arcs)
    with pytest.raises(ValueError, match="pass one whose edges back have the conjugates"):
        nand.Network(graph)


def test_the_weights_attribute():
    graph = nx.Graph([(0, 1, {"weight": 2, "km": 5}), (1, 2)])
    for weight, expected in [("weight", 2), ("km", 5), (None, 1)]:
        assert dense(nand.Network(graph, weight=weight))[1].tolist() == [expected, 0, 1]
    np.testing.assert_array_equal(dense(nand.Network(CHIRAL, weight=None)), CHIRAL != 0)
    with pytest.raises(ValueError, match=r"no edge has the attribute 'm'; they have \['km'"):
        nand.Network(graph, weight="m")
    with pytest.warns(UserWarning, match="pass weight='Weight'"):
        nand.Network(nx.Graph([(0, 1, {"Weight": 2})]))


def test_a_pandas_table_is_read_by_its_labels():
    pytest.importorskip("pandas")
    table = nx.to_pandas_adjacency(nx.path_graph("abcd"))
    for same in (table[list("dbca")], table.reset_index(drop=True)):
        assert nand.Network(same).edges == [("a", "b"), ("b", "c"), ("c", "d")]
    with pytest.raises(ValueError, match="the same nodes on both sides"):
        nand.Network(table.rename(columns={"a": "z"}))
