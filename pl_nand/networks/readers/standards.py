"""The formats that networkx and SciPy read, with the variants that they would misread or refuse."""

import io
import json
import re
from collections.abc import Iterator
from xml.etree import ElementTree

import networkx as nx
from scipy.io import mmread

from pl_nand.graphs.graph import MAX_LISTED_WIRES
from pl_nand.networks.readers.edge_list import attributes_of
from pl_nand.networks.readers.reading import Reading, joined, node_labels
from pl_nand.networks.readers.table import read_table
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
    """Read Pajek. networkx needs a label for each vertex, and reads only one section of edges."""
    text = "\n".join(line for raw in text.split("\n") if (line := raw.strip()) and line[0] != "%")
    text = re.sub(r"(?im)^\*(arcs|edges)\w*(\n(?=\*)|\Z)", "", text)
    parts = re.fullmatch(
        r"(?i)(?:\*network.*\n)?\*vertices\s+(\d+).*((?:\n\d.*)*+)\s*"
        r"(\*(?:edges|arcs|matrix)\b.*(?:\n[^*].*)*+)?\s*",
        text,
    )
    if not parts:
        raise ValueError("it must have *Vertices, and then only one of *Edges, *Arcs and *Matrix")
    nodes = _numbered(int(parts[1]))
    given = {line.split()[0]: line for line in parts[2].split("\n") if line.split()[1:]}
    vertices = [given.get(str(node), f"{node} {node}") for node in nodes]
    edges = (parts[3] or "*edges").split("\n")
    graph = nx.parse_pajek([f"*vertices {len(nodes)}", *vertices, *edges])
    if len(graph) != len(nodes):
        raise ValueError(f"its {len(nodes)} vertices have {len(graph)} different names")
    _check_numbers(edges[1:])
    return _weighted(graph if given else nx.relabel_nodes(graph, int), reading)


def read_adjacency_list(text: str, reading: Reading) -> Source:
    """Read lines of a node and its neighbours. A colon may follow the node."""
    bare = re.sub(r"(?m)^([\w.-]+):( .*|)$", lambda m: m[1] + m[2].replace(",", " "), text)
    return _from_lists(nx.parse_adjlist(_lines(bare), "\n", "\0", nx.MultiDiGraph), reading)


def read_multiline_adjacency_list(text: str, reading: Reading) -> Source:
    """Read networkx's lines of a node and its degree, each followed by one for each neighbour."""
    graph = nx.parse_multiline_adjlist(_lines(text), "\n", "\0", nx.MultiDiGraph, edgetype=str)
    return _from_lists(graph, reading)


def read_dimacs(text: str, reading: Reading) -> Source:
    """Read ``p edge NODES EDGES``, and then lines ``e START END``, with any weight."""
    head, *lines = re.findall(r"(?m)^ *([^cn%#\s].*)", text)
    counts = re.fullmatch(r"p\s+\w+\s+(\d+)\s+(\d+)\s*", head)
    if not counts or not all(re.match(r"[ea]\s+\d+\s+\d", line) for line in lines):
        raise ValueError("it must have a line 'p edge NODES EDGES', and then lines 'e START END'")
    nodes, edges = _numbered(int(counts[1])), [line[1:] for line in lines]
    graph = nx.parse_edgelist(edges, create_using=nx.MultiDiGraph, data=[("weight", str)])
    graph.add_nodes_from(map(str, nodes))
    if len(graph) != len(nodes):
        raise ValueError(f"an edge ends beyond its {len(nodes)} nodes")
    # Files that list each edge both ways count it once or twice.
    if int(counts[2]) not in (len(edges), 2 * len(edges), len(edges) / 2):
        reading.doubts.append(f"its header says {counts[2]} edges, but it has {len(edges)}")
    return _from_lists(graph, reading)


def read_metis(text: str, reading: Reading) -> Source:
    """Read a line of counts, and then the neighbours of each of the nodes 1, 2, ... on a line."""
    head, *lines = (line.split() for line in text.strip().split("\n") if not line.startswith("%"))
    if not re.fullmatch(r"\d+ \d+( 0{0,2}[01])?", " ".join(head)):
        raise ValueError(
            "it must start with its numbers of nodes and edges, and have no node weights"
        )
    graph, step = nx.MultiDiGraph(), 1 + int(head[2] if head[2:] else 0)
    graph.add_nodes_from(map(str, _numbered(int(head[0]))))
    for node, cells in enumerate(lines, start=1):
        for k in range(0, len(cells), step):
            graph.add_edge(str(node), cells[k], weight=cells[k + 1] if step == 2 else "")
    if (len(graph), len(graph.edges)) != (int(head[0]), 2 * int(head[1])):
        raise ValueError(f"it must list {head[1]} edges among {head[0]} nodes, each from both ends")
    return _from_lists(graph, reading)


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
    """Read graph6, or sparse6, which starts with a colon."""
    _check_one(len(text.split()))
    parse = nx.from_sparse6_bytes if ":" in text else nx.from_graph6_bytes
    return _weighted(parse(text.strip().encode()), reading)


def read_matrix_market(text: str, reading: Reading) -> Source:
    """Read Matrix Market, also with only one ``%`` in its banner."""
    banner, *lines = (line for raw in text.split("\n") if (line := " ".join(raw.split())))
    # SciPy would cut the fraction off an "integer".
    words = banner.lower().replace("integer", "real").lstrip("% ").split()
    data = [line for line in lines if not line.startswith("%")]
    if "coordinate" in words:
        if not data or not re.fullmatch(rf"\d+ \d+ {len(data) - 1}", data[0]):
            raise ValueError(
                "its size line, 'ROWS COLUMNS ENTRIES', is missing, stands behind a %, or does "
                "not count its entries"
            )
        _numbered(int(data[0].split()[0]))
        entries = [line.split() for line in data[1:]]
        pairs = {(entry[0], entry[1]) for entry in entries if entry[0] != entry[1]}
        if any(pair[::-1] in pairs for pair in pairs):
            words[-1] = "general"  # Both triangles are listed, so mirroring would double them.
        if "pattern" in words and any(entry[2:] not in ([], ["1"]) for entry in entries):
            reading.doubts.append(
                "its values were ignored; to use them, change 'pattern' to 'real' in its header"
            )
    _check_numbers(data)
    content = "\n".join([" ".join(["%%MatrixMarket", *words[1:]]), *data, ""])
    return read_source(mmread(io.StringIO(content), spmatrix=False), reading.weight)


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


def _check_numbers(lines: list[str]) -> None:
    """SciPy would take 0,9 for 0, and networkx would drop such a weight."""
    if odd := next((line for line in lines if re.search(r"\d[,;j]|−", line)), None):
        raise ValueError(f"its numbers must read like -1.5, with spaces between, got {odd!r:.40}")


def _numbered(count: int) -> range:
    if count > 2**MAX_LISTED_WIRES:
        raise ValueError(f"it declares {count:,} nodes, and the limit is {2**MAX_LISTED_WIRES:,}")
    return range(1, count + 1)


def _lines(text: str) -> Iterator[str]:
    """Return the rows for networkx, whose own splitting would cut names like ``(0, 1)`` apart."""
    return ("\0".join(filter(None, row.cells)) for row in read_table(text)[0])


def _from_lists(graph: nx.MultiDiGraph, reading: Reading) -> Source:
    """The graph is directed so that an edge which both its ends list is seen to be one."""
    labels, edges = node_labels(graph), list(graph.edges(data="weight", default=""))
    texts = [(f"the edge {start} - {end}", text) for start, end, text in edges]
    weights = reading.weights([(where, attributes_of(text, where)) for where, text in texts])
    weighted = zip(edges, weights, strict=True)
    return joined(labels.values(), ((labels[u], labels[v], w) for (u, v, _), w in weighted))


def _weighted(graph: nx.Graph, reading: Reading) -> Source:
    """Choose the attribute that has the weights, and fill in its default."""
    edges, defaults = list(graph.edges(data=True)), graph.graph.get("edge_default", {})
    weights = reading.weights([(f"the edge {u} - {v}", defaults | data) for u, v, data in edges])
    for (*_, data), weight in zip(edges, weights, strict=True):
        data["weight"] = weight
    return read_source(graph)
