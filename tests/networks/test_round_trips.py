"""Random graphs, written as other tools write them, come back the same."""

import csv
import json
import warnings
from functools import partial

import networkx as nx
import numpy as np
import pytest
from scipy.io import mmwrite

import pl_nand as nand

NAMES = {
    "numbers": lambda k: k,
    "words": lambda k: f"{'bcdfghjklmnp'[k]}o",
    "tuples": lambda k: (k // 3, k % 3),
}


def random_graph(rng, names, is_weighted):
    """A graph of 5 to 12 nodes, each of which has an edge."""
    size, seed = int(rng.integers(5, 13)), int(rng.integers(2**31))
    graph = nx.gnp_random_graph(size, rng.uniform(0, 0.7), seed)
    graph.add_edges_from(nx.random_labeled_tree(size, seed=seed).edges)
    if is_weighted:
        nx.set_edge_attributes(
            graph, {edge: rng.normal(size=1)[0] for edge in graph.edges}, "weight"
        )
    return nx.relabel_nodes(graph, NAMES[names])


def write_table(graph, path, *, rows, layout):
    """Write as pandas' ``to_csv``, or as R's ``write.csv`` and ``write.table``."""
    header, index, body = rows(graph)
    is_r = layout.startswith("write")
    if index is None:
        index = [str(k) for k in range(is_r, is_r + len(body))]
    delimiter = {"tsv": "\t", "write.table": " "}.get(layout, ",")
    with path.open("w", newline="") as file:
        quoting = csv.QUOTE_NONNUMERIC if is_r else csv.QUOTE_MINIMAL
        writer = csv.writer(file, delimiter=delimiter, quoting=quoting)
        writer.writerow(header if layout in ("no index", "write.table") else ["", *header])
        for name, row in zip(index, body, strict=True):
            writer.writerow(row if layout == "no index" else [name, *row])


def edge_rows(graph, header):
    body = [[u, v, *map(float, data.values())] for u, v, data in graph.edges(data=True)]
    return header[: len(body[0])], None, body


def matrix_rows(graph):
    return list(map(str, graph)), list(map(str, graph)), nx.to_numpy_array(graph).tolist()


def write_gml(graph, path):
    plain = nx.relabel_nodes(graph, str)
    for *_, data in plain.edges(data=True):
        data.update({name: float(value) for name, value in data.items()})
    nx.write_gml(plain, path)


# Each with its suffix, whether it keeps weights, and whether it keeps names.
WRITERS = {
    "edgelist": (nx.write_edgelist, True, True),
    "edgelist.gz": (nx.write_edgelist, True, True),
    "bare.edgelist.bz2": (partial(nx.write_edgelist, data=False), False, True),
    "comma.edgelist": (partial(nx.write_edgelist, delimiter=","), True, True),
    "weighted.edgelist": (nx.write_weighted_edgelist, True, True),
    "adjlist": (nx.write_adjlist, False, True),
    "multiline.adjlist": (nx.write_multiline_adjlist, True, True),
    "gml": (write_gml, True, True),
    "graphml": (nx.write_graphml, True, True),
    "gexf": (nx.write_gexf, True, True),
    "net": (nx.write_pajek, True, True),
    "json": (
        lambda g, p: p.write_text(json.dumps(nx.node_link_data(g, edges="edges"))),
        True,
        True,
    ),
    "g6": (nx.write_graph6, False, False),
    "s6": (nx.write_sparse6, False, False),
    "mtx": (lambda g, p: mmwrite(p, nx.to_scipy_sparse_array(g)), True, False),
    "savetxt": (lambda g, p: np.savetxt(p, nx.to_numpy_array(g)), True, False),
}
TABLES = {
    "named": partial(edge_rows, header=["source", "target", "weight"]),
    "unnamed": partial(edge_rows, header=["V1", "V2", "V3"]),
    "matrix": matrix_rows,
}
for kind, rows in TABLES.items():
    for layout in ("to_csv", "tsv", "no index", "write.csv", "write.table"):
        WRITERS[f"{kind} {layout}"] = (partial(write_table, rows=rows, layout=layout), True, True)


@pytest.mark.quick_cases(4)
@pytest.mark.parametrize("suffix", WRITERS)
def test_a_graph_comes_back_the_same(suffix, tmp_path):
    (write, keeps_weights, keeps_names), rng = WRITERS[suffix], np.random.default_rng(0)
    for trial in range(18):
        names = list(NAMES)[trial % 3] if keeps_names else "numbers"
        graph = random_graph(rng, names, is_weighted=keeps_weights and trial % 2)
        path = tmp_path / f"graph.{suffix}"
        with warnings.catch_warnings(action="ignore"):
            write(graph, path)
        # Half of the files must be told by their content alone.
        found = nand.Network.load(path.replace(tmp_path / "graph") if trial % 4 > 1 else path)
        by_name = {str(node): node for node in graph}
        assert sorted(map(str, found.nodes)) == sorted(by_name)
        expected = nx.to_numpy_array(graph, [by_name[str(node)] for node in found.nodes])
        np.testing.assert_allclose(found.adjacency().toarray(), expected, rtol=1e-14)
