"""Each format as its description has it, and the numbers and directions of all of them."""

import gzip
import json

import numpy as np
import pytest
from scipy import sparse

import pl_nand as nand
from pl_nand.cli import main
from tests.networks.test_reading import load, spelled

NODES = "node [ id 1 ] node [ id 2 ] node [ id 3 ]"
MTX = "%%MatrixMarket matrix coordinate real"


def xml(kind, default, edges):
    """Return GraphML or GEXF on the nodes 1, 2 and 3. An edge is its ends, weight and direction."""
    nodes = "".join(f'<node id="{k}"/>' for k in "123")
    if kind == "gexf":
        lines = (f'<edge source="{u}" target="{v}" weight="{w}" {own}/>' for u, v, w, own in edges)
        return (
            f'<gexf><graph defaultedgetype="{default}"><nodes>{nodes}</nodes>'
            f"<edges>{''.join(lines)}</edges></graph></gexf>"
        )
    lines = (
        f'<edge id="e" source="{u}" target="{v}" {own}><data key="w">{w}</data></edge>'
        for u, v, w, own in edges
    )
    return (
        '<graphml><key id="w" for="edge" attr.name="weight" attr.type="int"/>'
        f'<graph edgedefault="{default}">{nodes}{"".join(lines)}</graph></graphml>'
    )


def node_link(links, **flags):
    links = [{"source": u, "target": v, "weight": w} for u, v, w in links]
    return json.dumps({**flags, "nodes": [{"id": k} for k in (1, 2, 3)], "links": links})


ONE_WEIGHT = {
    "edgelist": "a b @\n",
    "header": "u v\n1 2 @\n",
    "matrix": ";a;b;c\na;0;@;0\nb;@;0;0\nc;0;0;0\n",
    "gml": f"graph [ {NODES} edge [ source 1 target 2 weight @ ] ]",
    "pajek": "*Vertices 2\n*Edges\n1 2 @ c Red\n",
    "pajek matrix": "*Vertices 2\n*Matrix\n0 @\n@ 0\n",
    "graphml": xml("graphml", "undirected", [(1, 2, "@", "")]),
    "gexf": xml("gexf", "undirected", [(1, 2, "@", "")]),
    "json": node_link([(1, 2, "@")]),
    "dimacs": "p edge 2 1\ne 1 2 @\n",
    "mtx": f"{MTX} symmetric\n2 2 1\n2 1 @\n",
    "dense mtx": "%%MatrixMarket matrix array real symmetric\n2 2\n0\n@\n0\n",
}


@pytest.mark.parametrize("text", ONE_WEIGHT.values(), ids=ONE_WEIGHT)
def test_a_number_is_read_whole_or_refused(text, tmp_path):
    def weight(spelling):
        return load(tmp_path, text.replace("@", spelling)).adjacency()[0, 1]

    for spelling in ("1e-05", "1E+300", "-3e7", "2.5e-300", ".5", "5.", "+2.5", "1.E-3"):
        assert weight(spelling) == float(spelling)
    for spelling, value in {"1.5D-03": 1.5e-3, "1,5E-05": 1.5e-5, "−2.5": -2.5}.items():
        try:
            assert weight(spelling) == value
        except ValueError as error:
            assert spelling[:3] in str(error)  # noqa: PT017
    for spelling in ("1.5e", "1.5x", "1/3", "1.2.3", "0x1p-2", "1.5*^-5", "nan"):
        with pytest.raises(ValueError, match="graph.txt: "):
            weight(spelling)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        # GML.
        (f"graph [ {NODES} edge [ source 1 target 2 ] edge [ source 2 target 1 ] ]", "1-2:2"),
        (f'Creator "a [b]" Version 2.2 graph [ edge [ source 3 target 1 ] {NODES} ]', "1-3"),
        (
            'graph [ # a note\nnode[id 0 label "Zoë #1" graphics [ x 1e3 ]]\n'
            'node[id 1 label "a &quot;b&quot;\n &amp;copy"] edge[source 0 target 1 weight "2"]]',
            'Zoë #1-a "b" &copy:2',
        ),
        (
            'graph [ node [ id "x" label "H" ] node [ id y label "H" ] '
            'edge [ source "x" target y _note "n" ] ]',
            "x-y",
        ),
        # Pajek.
        ('*Description "huts"\n*Vertices 2\n1 "a b" 0.1 0.2 box\n2 c\n*Edges\n1 2 3\n', "a b-c:3"),
        ('*Vertices 3\n1 "H"\n2 "O"\n3 "H"\n*Edges\n1 2\n2 3\n', "1-2 2-3"),
        ('*Vertices 2\n1 "&#34;a&#34;"\n2 "C:\\"\n*Edges\n1 2\n', '"a"-C:\\'),
        ("*Vertices 4\n*Edgeslist\n1 2 3\n4\n*Edges\n3 4 2 % strong\n", "1-2 1-3 3-4:2"),
        ("*Vertices 3\n*Arcslist\n1 2\n2 1\n*Edges\n1 2 2\n2 3 c Red w 4\n", "1-2:3 2-3"),
        ('*Vertices 2\n*Edges :1 "likes"\n1 2 2 [1-5]\n', "1-2:2"),
        ("*Vertices 2\n0 a\n1 b\n*Edges\n0 1\n", "a-b"),
        ("*Vertices 3\n*Matrix\n0 1.5\n0\n1.5 0 2\n0 2 7\n", "1-2:1.5 2-3:2 3-3:7"),
        ("*Vertices 4 2\n*Matrix\n1 1\n2 0\n", "1-3 1-4 2-3:2"),
        ("*Vertices 5 3\n*Matrix\n1 0\n1 1\n0 3\n", "1-4 2-4 2-5 3-5:3"),
        ("*Network n\n*Vertices 2\n*Edges\n1 2\n*Partition p\n*Vertices 2\n1\n1\n", "1-2"),
        # Edges among arcs.
        (xml("graphml", "directed", [(2, 1, 4, 'directed="false"')]), "1-2:4"),
        (xml("graphml", "undirected", [(1, 2, 4, ""), (1, 2, 1, "")]), "1-2:5"),
        (xml("gexf", "undirected", [(1, 2, 4, 'type="mutual"'), (3, 2, 1, "")]), "1-2:4 2-3"),
        (xml("gexf", "undirected", [(*e, 4, 'type="directed"') for e in ("12", "21")]), "1-2:4"),
        (node_link([(1, 2, 3), (2, 1, 3)]), "1-2:3"),
        (node_link([(1, 2, 3), (2, 1, 3)], directed=False), "1-2:6"),
        (node_link([(1, 2, 3), (2, 1, 3)], directed=False, multigraph=False), "1-2:3"),
        # Spaces at the ends of lines hide no signature.
        ("#a \n# GMT b \n# \na 1 \nb {'weight': 2} \nb 0 \n", "a-b:2"),
        # Rounding.
        ("a b 0.1\na b 0.2\nb a 0.3\n", "a-b:0.3"),
        ("a a 2+1e-17j\na b 1\n", "a-a:2 a-b"),
    ],
)
def test_a_file_gives_its_graph(text, expected, tmp_path):
    assert spelled(load(tmp_path, text)) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"graph [ {NODES} edge [ source 1 target 4 ] ]", r"ids of nodes, got \[1, 4\]"),
        (f"graph [ {NODES} node [ id 1 ] ]", "one id"),
        (f"graph [ {NODES} edge [ source 1 target 2 ]", "cut off"),
        (f"graph [ {NODES}\nedge [ source 1 target 2 weight 1 e-05 ] ]", "line 2 has 'e-05'"),
        (f"graph [ {NODES} edge [ source 1 target 2 weight 1 weight 2 ] ]", "must be a number"),
        (f"graph [ {NODES} ] graph [ {NODES} ]", "holds 2 graphs"),
        ("*Vertices 2\n*Edges\n1 3\n", "line 3 must join vertices"),
        ("*Vertices 2\n*Edges\n1 2 1 000\n", "line 3 has '000' after its weight"),
        ("*Vertices 2\n1 a\n1 b\n", "line 3 must start with a new vertex"),
        ("*Vertices 2\n*Hyperedges\n1 2\n", r"\*Hyperedges, which is not known"),
        ("*Vertices 5 2\n*Matrix\n1 0 1\n", "two-mode matrix must have 2 rows of 3"),
        ("*Network a\n*Vertices 2\n*Network b\n*Vertices 2\n", "holds 2 graphs"),
        (f"{MTX} symmetric\n2 2 1\n2 1 1 5\n", "3 on a line"),
    ],
)
def test_a_fault_is_named(text, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        load(tmp_path, text)


@pytest.mark.parametrize(
    ("text", "doubt", "expected"),
    [
        ("*Vertices 2\n*Edges :1\n1 2\n*Edges :2\n1 2\n", "2 relations were added", "1-2:2"),
        ("*Vertices 2\n*Edges\n1: 1 2\n2: 1 2 3\n", "2 relations were added", "1-2:4"),
        ("*Vertices 4 2\n*Edges\n1 2\n", "two modes, but 1 - 2 lies within one", "1-2"),
        ("*Vertices 3\n*Edgeslist\n1 2\n2 1 3\n3 2\n", "each counts twice", "1-2:2 2-3:2"),
    ],
)
def test_a_doubt_is_told(text, doubt, expected, tmp_path):
    with pytest.warns(UserWarning, match=doubt):
        assert spelled(load(tmp_path, text)) == expected


ARCS = [(2, 1, 4), (2, 3, 5), (3, 2, 5)]
DIRECTED = {
    "gml": f"graph [ directed 1 {NODES} "
    + " ".join(f"edge [ source {u} target {v} weight {w} ]" for u, v, w in ARCS)
    + " ]",
    "pajek": "*Vertices 3\n*Arcs\n2 1 4\n2 3 5\n3 2 5\n",
    "pajek matrix": "*Vertices 3\n*Matrix\n0 0 0\n4 0 5\n0 5 0\n",
    "graphml": xml("graphml", "directed", [(*arc, "") for arc in ARCS]),
    "gexf": xml("gexf", "directed", [(*arc, "") for arc in ARCS]),
    "json": node_link(ARCS, directed=True),
    "matrix": "0 0 0\n4 0 5\n0 5 0\n",
    "mtx": f"{MTX} general\n3 3 3\n2 1 4\n2 3 5\n3 2 5\n",
}


@pytest.mark.parametrize("text", DIRECTED.values(), ids=DIRECTED)
def test_every_arc_can_be_an_edge(text, tmp_path):
    with pytest.raises(ValueError, match="it is directed.*pass undirected=True"):
        load(tmp_path, text)
    for weight, (low, high) in (("weight", (4, 5)), (None, (1, 1))):
        matrix = load(tmp_path, text, undirected=True, weight=weight).adjacency().toarray()
        assert matrix.tolist() == [[0, low, 0], [low, 0, high], [0, high, 0]]


@pytest.mark.parametrize("text", ["1 2 2\n2 1 3\n", "*Vertices 2\n*Arcs\n1 2 2\n2 1 3\n"])
def test_opposite_arcs_that_differ_get_their_mean(text, tmp_path):
    with pytest.raises(ValueError, match="undirected=True"):
        load(tmp_path, text)
    with pytest.warns(UserWarning, match="2 one way and 3 the other.*mean"):
        assert spelled(load(tmp_path, text, undirected=True)) == "1-2:2.5"


def test_the_command_takes_arcs_for_edges(tmp_path, capsys):
    (path := tmp_path / "arcs.net").write_text("*Vertices 2\n*Arcs\n1 2 4\n")
    assert main(["compile", "graph", str(path)]) == 2
    assert "pass --undirected" in capsys.readouterr().err
    assert main(["compile", "graph", str(path), "--undirected"]) == 0
    assert "all 4" in capsys.readouterr().out


MATRIX = np.array([[2, 1j, 0], [-1j, 0, 1e-300], [0, 1e-300, 0]])
SAVERS = {
    "save": np.save,
    "savez": np.savez_compressed,
    **{
        kind: lambda file, matrix, kind=kind: sparse.save_npz(
            file, sparse.coo_array(matrix).asformat(kind)
        )
        for kind in ("csr", "csc", "coo", "dia", "bsr")
    },
}


@pytest.mark.parametrize("save", SAVERS.values(), ids=SAVERS)
def test_saved_arrays(save, tmp_path):
    def loaded(matrix, pack=bytes, **keywords):
        with (path := tmp_path / "matrix").open("wb") as file:
            save(file, matrix)
        path.write_bytes(pack(path.read_bytes()))
        return nand.Network.load(path, **keywords)

    assert loaded(MATRIX) == loaded(MATRIX, gzip.compress) == nand.Network(MATRIX)
    assert loaded(np.tril(MATRIX), undirected=True) == nand.Network(MATRIX)
    assert loaded(MATRIX != 0) == loaded(MATRIX, weight=None) == nand.Network(MATRIX != 0)
    with pytest.raises(ValueError, match=r"square matrix of numbers.*\(3, 2\)"):
        loaded(MATRIX[:, :2])
    with pytest.raises(ValueError, match="it is damaged"):
        loaded(MATRIX, lambda data: data[:-20])


@pytest.mark.parametrize("save", [np.save, np.savez])
def test_nothing_is_unpickled(save, tmp_path):
    with (path := tmp_path / "matrix").open("wb") as file:
        save(file, MATRIX.astype(object))
    with pytest.raises(ValueError, match="never unpickled"):
        nand.Network.load(path)


def test_an_archive_that_is_no_matrix(tmp_path):
    np.savez(path := tmp_path / "two.npz", first=MATRIX, second=MATRIX)
    with pytest.raises(ValueError, match=r"the arrays \['first', 'second'\]"):
        nand.Network.load(path)
    np.savez(path, format="csr", shape=(2, 2), data=[1.0], indices=[9], indptr=[0, 1, 1])
    with pytest.raises(ValueError, match="it is damaged"):
        nand.Network.load(path)
