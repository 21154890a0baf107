"""A pandas Series is read by its labels wherever a dict is, and else in order."""

import networkx as nx
import numpy as np
import pytest

import pl_nand as nand

pd = pytest.importorskip("pandas")

PATH = nand.Network(nx.path_graph("abc"))
ON_C = pd.Series({"c": 1.0, "a": 0.0, "b": 0.0})


@pytest.mark.parametrize(
    "series", [ON_C, ON_C[:1], pd.Series([0, 0, 1]), pd.Series([0, 0, 1], index=[7, 4, 9])]
)
def test_values_on_nodes(series):
    assert PATH.with_potential(series) == PATH.with_potential({"c": 1})
    expected = nand.graph_angles(PATH, 0.1, potential={"c": 1})
    np.testing.assert_array_equal(nand.graph_angles(PATH, 0.1, potential=series), expected)
    assert nand.evolve(PATH, 0.1, starts=[series]).starts == ["c"]


def test_probabilities_are_drawn_on_their_nodes():
    pyplot = pytest.importorskip("matplotlib.pyplot")
    assert nand.plot.walker(PATH, ON_C).collections[1].get_array().tolist() == [0, 0, 1]
    pyplot.close("all")


def test_counts():
    counts = pd.Series(["10", "00", "10", "11", "01", "10"]).value_counts()
    assert nand.on_nodes(nand.evolve(PATH, 0), counts)["c"] == pytest.approx(0.6)


@pytest.mark.parametrize("series", [pd.Series({"b": 1, "a": 0}), pd.Series([False, True])])
def test_the_values_of_variables(series):
    formula = nand.Formula("a & ~b")
    assert formula.value(series) == nand.evaluate(series, formula=formula).value == 0


def test_times_and_weights():
    assert nand.evolve(nand.Hypercube(2), pd.Series([0.1, 0.2])).batch_size == 2
    assert nand.graph_angles(PATH, 1, pd.Series([2, 3]))[0, :2].tolist() == [2, 3]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: PATH.with_potential(pd.Series([1, 2], index=["a", "a"])), "label 'a' twice"),
        (lambda: PATH.with_potential(pd.Series({"a": 1, "d": 2})), "has no node 'd'"),
        (lambda: nand.graph_angles(PATH, 1, pd.Series({("b", "c"): 1, ("a", "b"): 2})), "labels"),
    ],
)
def test_labels_that_do_not_fit(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()


def test_labels_that_look_like_row_numbers_are_nodes_if_they_can_be():
    graph, values = nand.Network(nx.Graph([(2, 0), (0, 1)])), pd.Series([10.0, 20.0, 30.0])
    assert graph.with_potential(values).adjacency().diagonal().tolist() == [30, 10, 20]
    assert nand.graph_angles(graph, 1, potential=values)[0, -3:].tolist() == [30, 10, 20]
    assert nand.evolve(graph, 0, starts=[pd.Series([1, 0, 0])]).starts == [0]
    # The nodes of a tree start at 1, so these labels are only pandas' default.
    assert nand.Tree(1).with_potential(values).adjacency().diagonal().tolist() == [10, 20, 30]


def test_labels_that_name_nothing_warn():
    with pytest.warns(UserWarning, match=r"taken in order.*\.to_numpy\(\)"):
        assert nand.Formula("a & ~b").value(pd.Series({"B": 1, "A": 0})) == 1


def test_sites_offsets_and_basis_states_are_labels_too():
    lattice = nand.Lattice((1, 1), "honeycomb", energies=pd.Series({1: 5.0, 0: 2.0}))
    assert lattice.adjacency().diagonal().tolist() == [2, 5]
    assert nand.Circulant(8, pd.Series({3: 0.5, 1: 2.0})) == nand.Circulant(8, {3: 0.5, 1: 2})
    assert nand.Circulant(8, pd.Series([1, 3])) == nand.Circulant(8, [1, 3])
    with pytest.warns(UserWarning, match=r"taken for the offsets.*\.to_dict\(\)"):
        nand.Circulant(8, pd.Series({3: 1, 1: 2}))
    counts = pd.Series({2: 6, 0: 3, 1: 1, 3: 0})
    assert nand.on_nodes(nand.evolve(PATH, 0), counts)["c"] == pytest.approx(0.6)


def test_the_columns_of_a_table_are_drawn_on_their_nodes():
    pyplot = pytest.importorskip("matplotlib.pyplot")
    table = pd.DataFrame({"c": [1, 0.5], "a": [0, 0.5], "b": [0, 0]})
    drawn = nand.plot.spacetime(PATH, [0, 1], table).collections[0].get_array()
    assert drawn.tolist() == [[0, 0.5], [0, 0], [1, 0.5]]
    pyplot.close("all")
