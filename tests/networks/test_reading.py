import networkx as nx
import numpy as np
import pytest
from scipy.io import mmwrite

import pl_nand as nand

EXPECTED = [[0, 1.5, 0], [1.5, 0, 1], [0, 1, 0]]


def load(tmp_path, text, name="graph.txt", encoding="utf-8"):
    (tmp_path / name).write_text(text, encoding, newline="")
    return nand.Network.load(tmp_path / name)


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
        ("g", "0 1 1 0\n1 0 0 1\n1 0 0 1\n0 1 1 0\n", "looks like a matrix"),
        ("g", "a,b,1\nb,c,2\nTotal,,3\n", "line 3 has a weight but not two nodes"),
        ("g", "0,1,1\n1,0,1\n1,1,0\n", "looks like a matrix"),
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
