import networkx as nx
import numpy as np
import pytest

import pl_nand as nand

plt = pytest.importorskip("matplotlib.pyplot")


@pytest.fixture
def ax():
    figure, ax = plt.subplots()
    yield ax
    plt.close(figure)


@pytest.mark.parametrize(
    "graph",
    [
        nand.Tree(2, layout="inorder"),
        nand.Line(8),
        nand.Loop(5),
        nand.NandGraph("0110", 5),
        nand.Hypercube(3),
        nand.Product(nand.Line(3), nand.Loop(3)),
    ],
    ids=repr,
)
def test_the_walker_is_drawn_on_its_node(graph, ax):
    probabilities = np.eye(2**graph.num_wires)[graph.basis_states[2]]
    assert nand.plot.walker(graph, probabilities, ax) is ax
    edges, nodes = ax.collections
    assert len(edges.get_segments()) == graph.adjacency().nnz // 2
    assert len(set(map(tuple, nodes.get_offsets()))) == len(graph.nodes)
    ends = np.argwhere(np.triu(graph.adjacency().toarray()))
    place = np.array(edges.get_segments())[ends == 2][0]
    np.testing.assert_array_equal(nodes.get_offsets()[nodes.get_array().argmax()], place)


def test_spacetime_sums_a_trees_levels(ax):
    assert nand.plot.spacetime(nand.Tree(2), [0, 1], np.ones((2, 7)), ax) is ax
    np.testing.assert_array_equal(ax.collections[0].get_array(), [[1, 1], [2, 2], [4, 4]])


def test_history(ax):
    result = nand.refine(nand.LoopEvolution(0.4, range(2)), 0.5, device="lightning.qubit")
    assert nand.plot.history(result, ax) is ax
    assert [tuple(line.get_ydata()) for line in ax.lines] == [result.history, result.costs]


def test_probabilities_of_the_wrong_length():
    with pytest.raises(ValueError, match=r"8 basis states or 7 nodes, got shape \(4,\)"):
        nand.plot.walker(nand.Tree(2), np.ones(4))


def test_a_formula_shows_its_gates_and_values(ax):
    assert nand.plot.formula(nand.Formula("a & (b | ~c)"), "101", ax) is ax
    labels = [text.get_text().split() for text in ax.texts]
    assert labels == [["a", "1"], ["b", "0"], ["c", "1"], ["NOT", "0"], ["OR", "0"], ["AND", "0"]]
    assert len(ax.collections[0].get_segments()) == 5


def test_panels_can_share_a_colour_scale(ax):
    nand.plot.walker(nand.Line(4), [0.1, 0.2, 0.3, 0.4], ax, vmax=0.9)
    nand.plot.spacetime(nand.Line(4), [0, 1], np.eye(4)[:2], ax, vmax=0.9)
    assert [mesh.get_clim() for mesh in ax.collections[1:]] == [(0, 0.9)] * 2


def test_names_are_drawn_as_text(ax):
    nand.plot.walker(nx.Graph([("$a^{", "b"), ("b", 3), (3, "$a^{"), (3, (1, 2))]), None, ax)
    ax.figure.canvas.draw()
    assert [text.get_text() for text in ax.texts] == ["$a^{", "b", "3", "(1, 2)"]
