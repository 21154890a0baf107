"""The formats that networkx and SciPy read, with the variants that they would misread or refuse."""

import io
import json
import re
from xml.etree import ElementTree

import networkx as nx
from scipy.io import mmread

from pl_nand.networks.readers.reading import Reading, numbered_nodes, weight_of
from pl_nand.networks.sources import Source, read_source

_GRAPHML = "http://graphml.graphdrawing.org/xmlns"
_GEXF = "http://www.gexf.net/1.2draft"


def read_graphml(text: str, reading: Reading) -> Source:
    root = _xml(text, _GRAPHML)
    groups = [node for node in root.iter() if node.get("yfiles.foldertype") == "group"]
    _check_one(len(root.findall(f".//{{{_GRAPHML}}}graph")) - len(groups))
    for key in root.iter(f"{{{_GRAPHML}}}key"):
        key.attrib = {"attr.name": key.get("id", ""), "attr.type": "string", **key.attrib}
        if key.get("for", "all") == "all":
            key.set("for", "edge")  # networkx drops the default of a key that is for all.
    return _weighted(nx.parse_graphml(ElementTree.tostring(root)), reading)


def read_gexf(text: str, reading: Reading) -> Source:
    return _weighted(nx.read_gexf(io.BytesIO(ElementTree.tostring(_xml(text, _GEXF)))), reading)


def read_gml(text: str, reading: Reading) -> Source:
    """Read GML. Its nodes are their labels if those tell them apart, and else their ids."""
    graph = nx.parse_gml(text, label="id")
    labels = nx.get_node_attributes(graph, "label")
    if len(set(labels.values())) == len(graph):
        graph = nx.relabel_nodes(graph, labels)
    return _weighted(graph, reading)


def read_pajek(text: str, reading: Reading) -> Source:
    lines = [line for raw in text.split("\n") if (line := raw.strip()) and line[0] not in "%#"]
    _, *sections = (part.splitlines() for part in re.split(r"(?m)^(?=\*)", "\n".join(lines)))
    heads = [section[0].lower().split() for section in sections]
    if [head[0] for head in heads].count("*vertices") != 1:
        raise ValueError("a Pajek file must have one line '*Vertices NUMBER'")
    place = [head[0] for head in heads].index("*vertices")
    nodes = numbered_nodes(int(heads[place][1]))
    # networkx needs a label for each vertex, and takes all that follows for one kind of edge.
    given = {line.split()[0]: line for line in sections[place][1:] if line.split()[1:]}
    vertices = [given.get(str(node), f"{node} {node}") for node in nodes]
    filled = [section for section in sections[place + 1 :] if section[1:]]
    kinds = [section[0].lower().split()[0] for section in filled]
    if kinds not in ([], ["*edges"], ["*arcs"], ["*matrix"]):
        raise ValueError(f"only one of *Edges, *Arcs and *Matrix can be read, got {kinds}")
    edges = filled[0] if filled else ["*edges"]
    graph = nx.parse_pajek([f"*vertices {len(nodes)}", *vertices, *edges])
    if len(graph) != len(nodes):
        raise ValueError(
            f"its {len(nodes)} vertices and its edges have {len(graph)} different names"
        )
    # networkx drops a weight that it cannot read.
    if odd := re.search(r"(?m)^\d+\s+\d+[ \t]+([-+(]*[\d.]+[-+,j]\S*)", "\n".join(edges)):
        raise ValueError(f"a weight must be a number such as 1.5, got {odd[1]!r:.40}")
    return _weighted(graph if given else nx.relabel_nodes(graph, int), reading)


def read_node_link(text: str, reading: Reading) -> Source:
    """Read the JSON of ``networkx.node_link_data``, which is also D3's."""
    data = json.loads(text)
    key = next((key for key in ("edges", "links") if key in data), None)
    if key is None or "nodes" not in data:
        raise ValueError("it holds JSON, but no nodes and edges; nand.load reads a saved template")
    graph = nx.node_link_graph(data, edges=key)
    if len(graph) != len(data["nodes"]):
        raise ValueError("the sources and targets of its edges must be the ids of its nodes")
    return _weighted(graph, reading)


def read_graph6(text: str, reading: Reading) -> Source:
    _check_one(len(text.split()))
    return _weighted(nx.from_graph6_bytes(text.strip().encode()), reading)


def read_sparse6(text: str, reading: Reading) -> Source:
    _check_one(len(text.split()))
    return _weighted(nx.from_sparse6_bytes(text.strip().encode()), reading)


def read_matrix_market(text: str, reading: Reading) -> Source:
    """Read Matrix Market, also with one ``%`` in its banner, or one before its size line."""
    banner, *lines = (line for raw in text.split("\n") if (line := " ".join(raw.split())))
    if not (kind := re.match(r"%+\s*matrixmarket(.*)", banner, re.IGNORECASE)):
        raise ValueError("its first line must start with %%MatrixMarket")
    data = [line for line in lines if not line.startswith("%")]
    # SciPy would cut the fraction off an "integer".
    words = kind[1].lower().replace("integer", "real").split()
    if "coordinate" in words:
        hidden = [line.lstrip("% ") for line in lines if line.startswith("%")][-1:]
        size = rf"(\d+)\s+\d+\s+{len(data)}"
        if hidden and re.fullmatch(size, hidden[0]):
            data = hidden + data
        if not data or not re.fullmatch(r"\d+\s+\d+\s+\d+", data[0]):
            raise ValueError("its size line, 'ROWS COLUMNS ENTRIES', is missing")
        numbered_nodes(int(data[0].split()[0]))
        entries = [line.split() for line in data[1:]]
        pairs = {(entry[0], entry[1]) for entry in entries if entry[0] != entry[1]}
        if any(pair[::-1] in pairs for pair in pairs):
            words[-1] = "general"  # Both triangles are listed, so mirroring would double them.
        if "pattern" in words and any(entry[2:] not in ([], ["1"]) for entry in entries):
            reading.doubts.append("its values were ignored; if they count, write real for pattern")
    # SciPy stops at what it cannot read of a number, and would take 0,9 for 0.
    if odd := next((line for line in data if re.search("[,;−]", line)), None):
        raise ValueError(f"its numbers must read like -1.5, with spaces between, got {odd!r:.40}")
    content = "\n".join([" ".join(["%%MatrixMarket", *words]), *data, ""])
    return read_source(mmread(io.StringIO(content), spmatrix=False))


def _xml(text: str, namespace: str) -> ElementTree.Element:
    """Parse XML into the namespace that networkx looks for, whichever the writer chose."""
    root = ElementTree.fromstring(text.strip())
    own = root.tag.rpartition("}")[0]
    for element in root.iter():
        theirs, _, tag = element.tag.rpartition("}")
        if theirs == own:
            element.tag = f"{{{namespace}}}{tag}"
    return root


def _check_one(num_graphs: int) -> None:
    if num_graphs > 1:
        raise ValueError(f"it holds {num_graphs} graphs; read them with networkx, and pass one")


def _weighted(graph: nx.Graph, reading: Reading) -> Source:
    """Choose the attribute that has the weights, and fill in its default."""
    edges, defaults = list(graph.edges(data=True)), graph.graph.get("edge_default", {})
    examples = defaults | {name: value for *_, given in edges for name, value in given.items()}
    numeric = [name for name, value in examples.items() if type(value) in (int, float)]
    name = reading.weight_among(list(examples), numeric)
    if name is not None:
        reading.used = f"weight {name!r}"
    for start, end, attributes in edges:
        value = attributes.get(name, defaults.get(name, 1))
        if isinstance(value, str):
            value = weight_of(value.strip(), f"the edge {start!r} - {end!r}")
        attributes.clear()
        attributes["weight"] = value
    return read_source(graph)
