"""The graphs of igraph and rustworkx, and the files that igraph writes."""

import re

import numpy as np
import pytest
import rustworkx as rx

import pl_nand as nand

igraph = pytest.importorskip("igraph")

EXPECTED = [[0, 2.5, 0], [2.5, 0, 1], [0, 1, 7]]
EDGES = [(0, 1, 2), (1, 0, 0.5), (1, 2, None), (2, 2, 7)]


def dense(graph):
    return graph.adjacency().toarray()


def random_graph(rng, is_directed):
    """A graph with loops and parallel edges, and weights of any size, from 1e-300 to 1e300."""
    size = int(rng.integers(5, 12))
    pairs = [(k, k + 1) for k in range(size - 1)] + rng.integers(0, size, (size, 2)).tolist()
    weights = rng.choice([1, 3, np.pi, -1], len(pairs)) * 10.0 ** rng.integers(
        -299, 300, len(pairs)
    )
    weights[:3] = 1e-300, 1e300, 1e-5
    graph = igraph.Graph(size, pairs, edge_attrs={"weight": weights.tolist()})
    graph.vs["name"] = [f"v{k}" for k in range(size)]
    return graph.as_directed() if is_directed else graph


def matrix_of(graph):
    """The weights that igraph holds, added up. A loop counts once."""
    matrix = np.zeros((graph.vcount(),) * 2)
    for edge in graph.es:
        for pair in {edge.tuple, edge.tuple[:: 1 if graph.is_directed() else -1]}:
            matrix[pair] += edge.attributes().get("weight", 1)
    return matrix


@pytest.mark.parametrize("format", ["gml", "pajek", "graphml", "ncol", "edgelist"])
def test_what_igraph_writes_loads_as_igraph_loads_it(format, tmp_path):
    rng, path = np.random.default_rng(0), str(tmp_path / "graph")
    is_table = format in ("ncol", "edgelist")
    for trial in range(12):
        random_graph(rng, trial % 2 and not is_table).write(path, format)
        theirs = igraph.read(path, format, **({"directed": False} if is_table else {}))
        ours = nand.Network.load(path)
        np.testing.assert_allclose(dense(ours), matrix_of(theirs), rtol=1e-14)
        if format in ("pajek", "ncol"):
            assert list(ours.nodes) == theirs.vs["name"]


def test_igraphs_matrices_and_flow_problems(tmp_path):
    rng, path = np.random.default_rng(1), str(tmp_path / "graph")
    for _ in range(6):
        graph = random_graph(rng, False).simplify(combine_edges="first")
        graph.write_adjacency(path, attribute="weight")
        theirs = igraph.Graph.Read_Adjacency(path, attribute="weight")
        np.testing.assert_allclose(dense(nand.Network.load(path)), matrix_of(theirs), rtol=1e-14)
        graph.write_dimacs(path, 0, 1, capacity="weight")
        theirs = igraph.Graph.Read_DIMACS(path, directed=False)
        theirs.es["weight"] = theirs.es["capacity"]
        np.testing.assert_allclose(dense(nand.Network.load(path)), matrix_of(theirs), rtol=1e-14)


@pytest.mark.parametrize(
    "text",
    [
        "*Vertices 5 2\n*Matrix\n1 0 2e-9\n0 3 1\n",
        "*Vertices 3\n*Matrix\n4 1 0\n1 0 2.5\n0 2.5 0\n",
        "*Vertices 4\n*Edgeslist\n1 2 3\n2 4 4\n",
        "*Vertices 3\n*Arcslist\n1 2 3\n2 1\n3 1\n",
    ],
)
def test_the_sections_of_pajek_that_igraph_only_reads(text, tmp_path):
    (path := tmp_path / "graph.net").write_text(text)
    expected = matrix_of(igraph.Graph.Read_Pajek(str(path)))
    np.testing.assert_array_equal(dense(nand.Network.load(path)), expected)


def test_a_graph_of_igraph():
    graph = igraph.Graph([edge[:2] for edge in EDGES])
    graph.es["weight"] = graph.es["km"] = [edge[2] for edge in EDGES]
    assert dense(nand.Network(graph)).tolist() == EXPECTED
    assert nand.Network(graph, weight="km") == nand.Network(graph)
    assert dense(nand.Network(graph, weight=None))[1].tolist() == [2, 0, 1]
    for names, nodes in (("cab", ("c", "a", "b")), ("HOH", (0, 1, 2))):
        graph.vs["name"] = list(names)
        assert nand.Network(graph).nodes == nodes


@pytest.mark.parametrize("payload", [lambda w: w, lambda w: {"weight": w, "colour": "red"}])
def test_a_graph_of_rustworkx(payload):
    graph = rx.PyGraph()
    graph.add_nodes_from(["gone", "c", "a", "b"])
    graph.add_edges_from([(u + 1, v + 1, payload(w)) for u, v, w in EDGES])
    graph.remove_node(0)
    assert nand.Network(graph).nodes == ("c", "a", "b")
    assert dense(nand.Network(graph)).tolist() == EXPECTED
    graph[1] = {"not": "hashable"}
    assert nand.Network(graph).nodes == (1, 2, 3)
    graph.add_edge(1, 3, "road")
    with pytest.raises(TypeError, match="must be a number, got 'road'.*weight=None"):
        nand.Network(graph)


def test_evolve_takes_them_too():
    for graph in (igraph.Graph.Ring(4), rx.generators.cycle_graph(4)):
        assert nand.evolve(graph, 0).graph.edges == [(0, 1), (0, 3), (1, 2), (2, 3)]


def test_the_advice_for_a_directed_graph_is_its_own_librarys():
    arcs = [(0, 1, 2.0), (1, 0, 2.0), (1, 2, 3.0)]
    (theirs := rx.PyDiGraph()).extend_from_weighted_edge_list(arcs)
    for graph in (igraph.Graph.TupleList(arcs, directed=True, weights=True), theirs):
        with pytest.raises(ValueError, match="directed") as caught:
            nand.Network(graph)
        advice = re.search(r"pass (graph\..*?\))", str(caught.value))[1]
        assert dense(nand.Network(eval(advice, {"graph": graph})))[1].tolist() == [2, 0, 3]
