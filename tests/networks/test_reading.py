import warnings

import networkx as nx
import numpy as np
import pytest
from scipy.io import mmwrite

import pl_nand as nand

EXPECTED = [[0, 1.5, 0], [1.5, 0, 1], [0, 1, 0]]


def load(tmp_path, text, name="graph.txt", encoding="utf-8", **keywords):
    (tmp_path / name).write_text(text, encoding, newline="")
    return nand.Network.load(tmp_path / name, **keywords)


def spelled(graph):
    """The edges as in ``a-b b-c:2``, in the order of the nodes."""
    rows, columns = np.nonzero(np.triu(matrix := graph.adjacency().toarray()))
    edges = zip(rows, columns, np.real_if_close(matrix[rows, columns]), strict=True)
    return " ".join(
        f"{graph.nodes[u]}-{graph.nodes[v]}:{w:g}".removesuffix(":1") for u, v, w in edges
    )


def graphml(key, namespace="http://graphml.graphdrawing.org/xmlns"):
    return (
        f'<?xml version="1.0"?><!-- a note --><graphml xmlns="{namespace}"><key id="w" {key}</key>'
        '<graph><node id="a"/><node id="b"/><node id="c"/><edge source="a" target="b"/>'
        '<edge source="b" target="c"><data key="w">3</data></edge></graph></graphml>'
    )


GML = "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 value 4 ] ]"


@pytest.mark.parametrize(
    "text",
    [
        "0 1 1.5\n1 2\n",
        "# a note\n% another\n\n2\t3\t1\r\n1\t2\t1.5  # the strong one\r\n",
        "source,target,weight\n1,2,1.5\n2,3,1\n3,2,1\n,,\n",
        'sep=;\nMy graph\n"u";"v";"w"\n"1";"2";"1,5"\n2;3;1\n',
        "Source,Target,Type,Weight\na,b,Undirected,1.5\nb,c,Undirected,1\n",
        "a b {'weight': 1.5}\nb c {}\n",
        "1 2 1\n1 2 0.5\n2 3\n",
        "0.0e+00 1.0e+00 1.5e+00\n1.0e+00 2.0e+00 1.0e+00\n",
        "```csv\nAda,Zo\u00e9,1.5\nZoe\u0301,Cy,1\n```\n",
        "from,to,weight,note\n1,2,1,x\n2,1,1.5,x\n1,2,0.5,x\n2,3,1,x\n",
        "person1,person2,ties\nAda,Bo,1.5\nBo,Cy,1\n",
        "New York, =A1, 1.5\n=A1, 007, 1\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_edge_lists_as_people_save_them(text, encoding, tmp_path):
    np.testing.assert_array_equal(
        load(tmp_path, text, encoding=encoding).adjacency().toarray(), EXPECTED
    )


def test_names_stay_text_and_lone_nodes_count(tmp_path):
    graph = load(tmp_path, "007,7\n7,=cmd\nalone\nto,007\n")
    assert graph.nodes == ("007", "7", "=cmd", "alone", "to")
    nand.save(nand.evolve(graph, 0), tmp_path / "op.json")
    assert nand.load(tmp_path / "op.json").graph == graph


def test_the_other_formats(tmp_path):
    source = nx.from_numpy_array(np.array(EXPECTED))
    mmwrite(tmp_path / "g.mtx", nx.to_scipy_sparse_array(source), symmetry="symmetric")
    nx.write_graphml(source, tmp_path / "g.graphml")
    nx.write_graph6(source, tmp_path / "g.g6")
    for name in ("g.mtx", "g.graphml", "g.g6"):
        expected = np.sign(EXPECTED) if name == "g.g6" else EXPECTED
        renamed = load(tmp_path, (tmp_path / name).read_text(), encoding="utf-16")
        for graph in (nand.Network.load(tmp_path / name), renamed):
            np.testing.assert_array_equal(graph.adjacency().toarray(), expected)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("g", "0 1 2\n1 0 3\n", "weight 2 one way and 3 the other"),
        ("g", "0 1\nNew York Boston\n", "line 2: a weight must be a number"),
        ("g", "0;1;1,500\n", "line 1: a weight must be a number"),
        ("g", "0 1 nan\n", "from 0 to 1 must be finite"),
        ("g", "0 1 1 0\n1 0 0 1\n1 0 0 1\n0 1 0 0\n", "looks like a matrix.*format='edgelist'"),
        ("g", "0,1,1,0\n1,0,?,1\n1,0,0,1\n0,1,1,0\n", "line 2: a weight must be a number"),
        ("g", ",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\nsum,1,2,1\n", "matrix"),
        ("g", "1 2 3 4\n2 3\n4 5\n", "line 1 has 4 fields.*format='adjlist'"),
        ("g", "NA,1.5,0,2\n1.5,0,1,0\n0,1,0,1\n2,0,1,0\n", "line 1: a weight must be a number"),
        ("g", ",0,1,2,3\n0,0,1,0,0\n1,0,0,1,0\n2,0,0,0,1\n3,0,0,0,0\n", "must be Hermitian"),
        ("g", "%MatrixMarket matrix coordinate real general\n%3 3 1\n2 1 5\n", "behind a %"),
        ("g", "1 1 0\n1 0 1\n0 1 0\n", "one way.*format='matrix'"),
        ("g", "1 -> 2\n2 -> 3\n", r"not look like a node.*columns=\(0, 2\)"),
        ("g", "Ada Lee Bo {}\n", "quote any names that hold spaces"),
        ("g", "a,b,(3)\n", "line 1: a weight must be a number"),
        ("g", '"a,b\nb,c\n', "line 1 opens a quotation mark"),
        ("g", "graph G {\n a -- b\n}\n", "holds DOT"),
        ("g", "1 a\n2 b\n#\n1 2\n", "holds TGF"),
        ("g", "p cnf 2 1\n1 2 0\n", "Formula.load"),
        ("g", '<?xml version="1.0"?><gxl/>', "neither GraphML nor GEXF"),
        ("g", "p edge 2 1\ne 1 3\n", "ends beyond its 2 nodes"),
        ("g", "p edge 99999999999 1\ne 1 3\n", "the limit is"),
        ("g", "*Vertices 2\n*Arcs\n1 2\n", "directed"),
        ("g", "%%MatrixMarket matrix coordinate pattern symmetric\n2 1\n", "size line"),
        ("g", "%%MatrixMarket matrix coordinate real symmetric\n2 2 1\n2 1 0,9\n", "like -1.5"),
        ("g", "a,b,1\nb,c,2\nTotal,,3\n", "line 3 has a weight but not two nodes"),
        ("g", "0,1,1\n1,0,1\n1,2,0\n", "looks like a matrix"),
        ("g", '{\n "format": "pl_nand.Template"\n}', "holds JSON"),
        ("g", "# nothing\n", "empty"),
        ("g.mtx", "%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 1\n", "Hermitian"),
        ("g.graphml", "<graphml", "damaged"),
        ("g.g6", "A_\nA_\n", "holds 2 graphs"),
    ],
)
def test_bad_files_name_their_fault(name, text, message, tmp_path):
    with pytest.raises(ValueError, match=f"{name}: .*{message}"):
        load(tmp_path, text, name)


def test_a_header_that_could_be_an_edge_warns(tmp_path):
    with pytest.warns(UserWarning, match="line 1 was read as an edge.*put # before it"):
        assert len(load(tmp_path, "name,friend\nAda,Bo\nBo,Cy\n").nodes) == 5


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        # Columns.
        ("id,u,v\n0,1,2\n1,2,3\n", "1-2 2-3"),
        ("id,parent,length\n1,0,2\n2,0,3\n", "0-1:2 0-2:3"),
        ("weight,to,from\n3,1,2\n", "1-2:3"),
        ("Source,Target,Id\n1,2,0\n2,3,5\n", "1-2 2-3"),
        ("source,,target,Weight\na,,b,1.5\n", "a-b:1.5"),
        ("# source target time\n1 2 5\n2 3 9\n", "1-2 2-3"),
        ('"u" "v"\n"3" "a" "b"\n"7" "b" "c"\n', "a-b b-c"),
        ("from to weight\n1 1 2 3\n2 2 3 4\n", "1-2:3 2-3:4"),
        ("u v\n1 2 0.5\n2 3 4\n", "1-2:0.5 2-3:4"),
        ("\tname\tfriend\n0\ta\tb\n1\tb\tc\n", "a-b b-c"),
        ("from,to,weight,t\n1,2,3,4\n2,3,5,6\n3,5,6,7\n4,6,7,1\n", "1-2:3 2-3:5 3-5:6 4-6:7"),
        ("a,b,weight\n0,1,2\n1,2,0.5\n", "0-1:2 1-2:0.5"),
        ("0,1\na,b\nb,c\n", "a-b b-c"),
        ("% bip unweighted\n1 1\n1 2\n", "(0, 1)-(1, 1) (0, 1)-(1, 2)"),
        # Rows.
        ("root 1\nroot 2\nroot 3\n1 4\n", "root-1 root-2 root-3 1-4"),
        ("a b\nb c\nstart end\nc d\n", "a-b b-c c-d start-end"),
        ("source,target\na,b\nsource,target\nb,c\n", "a-b b-c"),
        ("ann #cats\n#cats #dogs\n# a note\n", "ann-#cats #cats-#dogs"),
        ("a,b\n#a,c\nb,c\n", "a-b b-c"),
        # Cells.
        ('"two\nlines",b\nFoo (bar),b\n5" disk,b\n', 'two\nlines-b b-Foo (bar) b-5" disk'),
        ("\t1\t2\n2\t3\n3 4\n", "1-2 2-3 3-4"),
        ("1 2 1,5\n2 3 2,5\n", "1-2:1.5 2-3:2.5"),
        ("a,b,1+2j\nc,b,0+1i\n", "a-b:1+2j b-c:0-1j"),
        ("(0, np.int64(1)) b {'Weight': np.float64(2.0), 'c': 'red'}\n", "(0, 1)-b:2"),
        # Matrices.
        ("0,1,1\n1,0,1\n1,1,0\n", "0-1 0-2 1-2"),
        ("2 -1\n-1 0.5\n", "0-0:2 0-1:-1 1-1:0.5"),
        (",c,a,b\na,,,1\nb,2,1,\nc,,,2\n", "a-b b-c:2"),
        ('"","V1","V2","V3"\n"1",0,1,0\n"2",1,0,2\n"3",0,2,0\n', "1-2 2-3:2"),
        # Other formats, without their suffixes.
        ("a: b, c\nb: a\n", "a-b a-c"),
        ("c DIMACS\np edge 3 2\ne 1 2\ne 2 3\n", "1-2 2-3"),
        ("*Vertices 3\n*Arcs\n*Edges\n1 2 2\n2 3\n", "1-2:2 2-3"),
        (
            graphml('attr.name="Weight" attr.type="double"><default>0.25</default>'),
            "a-b:0.25 b-c:3",
        ),
        ("%%MatrixMarket matrix coordinate integer symmetric\n2 2 2\n2 1 .5\n1 2 .5\n", "0-1:0.5"),
        (graphml('for="edge" attr.name="weight">', "http://example.org/other"), "a-b b-c:3"),
    ],
)
def test_an_ordinary_file_gives_its_graph(text, expected, tmp_path):
    assert spelled(load(tmp_path, text)) == expected


@pytest.mark.parametrize(
    ("text", "doubt", "cure", "expected"),
    [
        ("3 2\n1 2\n1 3\n", "could count the nodes", {"columns": (0, 1)}, "1-2 1-3 2-3"),
        ("4 3\n2\n1 3\n2 4\n3\n", "could count the nodes", {"format": "metis"}, "1-2 2-3 3-4"),
        (
            "% sym\n1 2 3 160\n2 3 1 161\n",
            "beyond the first 3",
            {"columns": (0, 1, 2)},
            "1-2:3 2-3",
        ),
        ("0 1 3\n1 2\n2 3\n3\n", "neighbours", {"format": "adjlist"}, "0-1 0-3 1-2 2-3"),
        ("id,a,b,weight\n0,1,2,5\n", "source 'id'", {"columns": (1, 2, 3)}, "1-2:5"),
        ("5\n0 1\n", "one node without edges", {"columns": (0, 1)}, "0-1"),
        ("0,1,2\n1,3,4\n2,1,4\n", "numbers the rows", {"columns": (1, 2)}, "1-2 1-4 3-4"),
        ("from to\n1 1 2\n2 2 3\n", "numbers the rows", {"columns": (1, 2)}, "1-2 2-3"),
        ("0,1,2,0.5\n1,2,3,1\n", "beyond the first 3", {"columns": (1, 2, 3)}, "1-2:0.5 2-3"),
        ("1 2 1600000000\n", "times", {"weight": None}, "1-2"),
        ("0 1 2\n1 3\n", "neighbours", {"format": "adjlist"}, "0-1 0-2 1-3"),
        ("1 1 0\n1 1 1\n0 1 1\n", "could be an adj", {"format": "matrix"}, "0-0 0-1 1-1 1-2 2-2"),
        ("source,target,frame\n1,2,3\n", "'frame' was taken", {"weight": "frame"}, "1-2:3"),
        ("from,to,type,km\n1,2,x,3\n", "counts as 1", {"weight": "km"}, "1-2:3"),
        ("from,to,weight\n1,2,\n2,3,4\n", "line 2 has no weight", {"weight": None}, "1-2 2-3"),
        ("A,b\nb,a\n", "'A' and 'a'", {"columns": (0, 1)}, "A-b b-a"),
        ("a,b\n#cats,b\n", "line 2 was read as a comment", {"columns": (0, 1)}, "a-b"),
        ("1 2\n2 NA\n3 4\n", "'NA' was read as a node", {"columns": (0, 1)}, "1-2 2-NA 3-4"),
        (GML, "counts as 1", {"weight": "value"}, "1-2:4"),
    ],
)
def test_a_doubt_names_the_keyword_that_settles_it(text, doubt, cure, expected, tmp_path):
    with pytest.warns(UserWarning, match=doubt) as heard:
        load(tmp_path, text)
    ((keyword, value),) = cure.items()
    assert f"{keyword}={value!r}" in str(heard[0].message)
    assert heard[0].filename == __file__
    assert spelled(load(tmp_path, text, **cure)) == expected


def test_a_line_of_counts_warns_until_it_is_a_comment(tmp_path):
    text = "4 2\n1 2 1\n2 3 -1\n"
    with pytest.warns(UserWarning, match="line 1 could count the nodes.*put # before it"):
        load(tmp_path, text)
    assert spelled(load(tmp_path, f"#{text}")) == "1-2 2-3:-1"


def test_metis_with_weights(tmp_path):
    text = "% METIS\n4 2 1\n2 5\n1 5 4 7\n\n2 7\n"
    with pytest.raises(ValueError, match="format='metis'"):
        load(tmp_path, text)
    assert spelled(load(tmp_path, text, format="metis")) == "1-2:5 2-4:7"
    assert load(tmp_path, text, "graph.metis").nodes == (1, 2, 3, 4)


def test_columns_by_name(tmp_path):
    text = "Trips\nkm,here,there,weight\n5,a,b,7\n"
    assert spelled(load(tmp_path, text, columns=("here", "there", "km"))) == "a-b:5"
    assert spelled(load(tmp_path, text, columns=["here", "there"])) == "a-b"
    assert spelled(load(tmp_path, "from,to\nto,be\n", columns=("from", "to"))) == "to-be"


@pytest.mark.parametrize(
    ("text", "keywords", "message"),
    [
        ("1 2\n", {"format": "csv"}, "format must be one of 'edgelist'"),
        ("1 2\n", {"columns": "ab"}, r"columns must be \(source, target\)"),
        ("1 2\n", {"columns": (0, 0)}, "different ones"),
        ("1 2\n", {"columns": (0, 2)}, "no column 2: there are 2"),
        ("u,v\n1,2\n", {"columns": ("u", "w")}, "no header has the columns"),
        ("u,v,w\n1,2,3\n", {"weight": "km"}, "no weights called 'km'"),
        ("1 2 3\n", {"weight": "km"}, "no weights called 'km'"),
        ("0 1\n1 0\n", {"format": "matrix", "weight": "km"}, "named weights"),
        (GML, {"columns": (0, 1)}, "only an edge list has columns"),
    ],
)
def test_bad_keywords(text, keywords, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        load(tmp_path, text, **keywords)


def test_code_pages(tmp_path):
    with pytest.warns(UserWarning, match="encoding='cp1252'"):
        assert load(tmp_path, "Zoë,b\n", encoding="cp1252").nodes == ("Zoë", "b")
    (tmp_path / "g").write_text("Жук,b\n", "cp1251")
    assert nand.Network.load(tmp_path / "g", encoding="cp1251").nodes == ("Жук", "b")
    xml = graphml('attr.name="weight">').replace('"a"', '"é"').replace("?>", ' encoding="latin1"?>')
    assert load(tmp_path, xml, encoding="latin1").nodes == ("é", "b", "c")


def test_fuzzed_files_load_or_raise_a_value_error(tmp_path):
    rng, loaded = np.random.default_rng(0), 0
    starts = ["", "", "", "*Vertices 2\n", "p edge 2 1\n", "%%MatrixMarket matrix ", "graph [", ":"]
    pieces = [*'012112ab ,, \t\n\n\n\n"#%(){}', "source", "target", "0.5", "*Edges\n"]
    for _ in range(600):
        text = rng.choice(starts) + "".join(rng.choice(pieces, rng.integers(1, 20)))
        with warnings.catch_warnings(action="ignore"):
            try:
                loaded += load(tmp_path, text).count_nodes() > 0
            except ValueError as error:
                assert str(tmp_path) in str(error)  # noqa: PT017
    assert loaded > 80
