"""The formats that networkx and SciPy read, with the variants that they would misread or refuse."""

import io
import json
import re
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Any
from xml.etree import ElementTree

import networkx as nx
from scipy.io import mmread

from pl_nand.networks.readers.edge_list import attributes_of
from pl_nand.networks.readers.reading import REAL, Link, Reading, check_one, node_labels, numbered
from pl_nand.networks.readers.table import read_table
from pl_nand.networks.sources import Source

_GRAPHML = "http://graphml.graphdrawing.org/xmlns"
_GEXF = "http://www.gexf.net/1.2draft"


def read_graphml(text: str, reading: Reading) -> Source:
    root = _xml(text, _GRAPHML)
    groups = [node for node in root.iter() if node.get("yfiles.foldertype") == "group"]
    check_one(len(root.findall(f".//{{{_GRAPHML}}}graph")) - len(groups))
    for key in root.iter(f"{{{_GRAPHML}}}key"):
        key.attrib = {"attr.name": key.get("id", ""), "attr.type": "string", **key.attrib}
        if key.get("for", "all") == "all":
            key.set("for", "edge")  # networkx drops the default of a key that is for all.
        if key.get("attr.type") in ("int", "integer", "long"):
            key.set("attr.type", "string")  # networkx would refuse 1e+05 and 2.0 there.
    edges = root.iter(f"{{{_GRAPHML}}}edge")
    is_directed = _set_directed(root.iter(f"{{{_GRAPHML}}}graph"), "edgedefault")
    kinds = _numbered_edges(edges, "directed", ("true", "1"), is_directed)
    graph = nx.parse_graphml(ElementTree.tostring(root), force_multigraph=True)
    return _from_xml(graph, graph.edges(keys=True, data=True), kinds, reading)


def read_gexf(text: str, reading: Reading) -> Source:
    root = _xml(text, _GEXF)
    is_directed = _set_directed(root.iter(f"{{{_GEXF}}}graph"), "defaultedgetype")
    kinds = _numbered_edges(root.iter(f"{{{_GEXF}}}edge"), "type", ("directed",), is_directed)
    graph = nx.read_gexf(io.BytesIO(ElementTree.tostring(root)))
    edges = [(u, v, data["id"], data) for u, v, data in graph.edges(data=True)]
    return _from_xml(graph, edges, kinds, reading)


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
    nodes, edges = numbered(int(counts[1])), [line[1:] for line in lines]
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
    graph.add_nodes_from(map(str, numbered(int(head[0]))))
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
    nodes = [_hashable(node.get("id", place)) for place, node in enumerate(data["nodes"])]
    is_arc = bool(data["directed"]) if "directed" in data else None
    links = []
    for given in map(dict, data[key]):
        start, end = (_hashable(given.pop(name)) for name in ("source", "target"))
        links.append(Link(start, end, given, is_arc))
    if len(set(nodes)) < len(nodes) or {end for link in links for end in link[:2]} - set(nodes):
        raise ValueError("the sources and targets of its edges must be the ids of its nodes")
    if not data.get("multigraph", True):
        # It says that it has no parallel edges, so a link that is repeated is the same one.
        links = list({(tuple if is_arc else frozenset)(link[:2]): link for link in links}.values())
    return reading.graph(nodes, links)


def read_graph6(text: str, reading: Reading) -> Source:
    """Read graph6, or sparse6, which starts with a colon."""
    check_one(len(text.split()))
    parse = nx.from_sparse6_bytes if ":" in text else nx.from_graph6_bytes
    graph = parse(text.strip().encode())
    return reading.graph(graph, [Link(u, v, {}, False) for u, v in graph.edges()])


def read_matrix_market(text: str, reading: Reading) -> Source:
    """Read Matrix Market, also with only one ``%`` in its banner."""
    banner, *lines = (line for raw in text.split("\n") if (line := " ".join(raw.split())))
    # SciPy would cut the fraction off an "integer".
    words = banner.lower().replace("integer", "real").lstrip("% ").split()
    # SciPy knows neither Fortran's D for an exponent, nor a plus sign before a number.
    data = [re.sub(r"(?<!\S)\+", "", re.sub("[dD]", "e", line)) for line in lines if line[0] != "%"]
    if "coordinate" in words:
        if not data or not re.fullmatch(rf"\d+ \d+ {len(data) - 1}", data[0]):
            raise ValueError(
                "its size line, 'ROWS COLUMNS ENTRIES', is missing, stands behind a %, or does "
                "not count its entries"
            )
        numbered(int(data[0].split()[0]))
        entries = [line.split() for line in data[1:]]
        pairs = {(entry[0], entry[1]) for entry in entries if entry[0] != entry[1]}
        if any(pair[::-1] in pairs for pair in pairs):
            words[-1] = "general"  # Both triangles are listed, so mirroring would double them.
        if "pattern" in words and any(entry[2:] not in ([], ["1"]) for entry in entries):
            reading.doubts.append(
                "its values were ignored; to use them, change 'pattern' to 'real' in its header"
            )
    _check_entries(data[1:], words)
    content = "\n".join([" ".join(["%%MatrixMarket", *words[1:]]), *data, ""])
    matrix = mmread(io.StringIO(content), spmatrix=False)
    if matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"an adjacency matrix must be square, got shape {matrix.shape}")
    return reading.matrix(range(matrix.shape[0]), matrix)


def _xml(text: str, namespace: str) -> ElementTree.Element:
    """Parse XML into the namespace that networkx looks for, whichever the writer chose."""
    root = ElementTree.fromstring(text.strip())
    own = root.tag.rpartition("}")[0]
    for element in root.iter():
        theirs, _, tag = element.tag.rpartition("}")
        if theirs == own:
            element.tag = f"{{{namespace}}}{tag}"
    return root


def _set_directed(graphs: Iterable[ElementTree.Element], default: str) -> bool:
    """Call the graphs directed, and return whether the first was. networkx cannot mix the two."""
    first, *others = graphs
    was_directed = first.get(default) == "directed"
    for graph in (first, *others):
        graph.set(default, "directed")
    return was_directed


def _numbered_edges(
    edges: Iterable[ElementTree.Element], flag: str, arc_values: tuple[str, ...], default: bool
) -> list[bool]:
    """Give the edges their places as ids, and return for each whether it is an arc."""
    kinds = []
    for place, edge in enumerate(edges):
        edge.set("id", str(place))
        own = edge.attrib.pop(flag, None)
        kinds.append(default if own is None else own.lower() in arc_values)
    return kinds


def _from_xml(
    graph: nx.Graph,
    edges: Iterable[tuple[Hashable, Hashable, Any, Mapping[str, object]]],
    kinds: list[bool],
    reading: Reading,
) -> Source:
    """Put the edges back in the file's order, with their directions and their defaults."""
    defaults = graph.graph.get("edge_default", {})
    links = {int(k): Link(u, v, defaults | data, kinds[int(k)]) for u, v, k, data in edges}
    return reading.graph(graph, [links[place] for place in sorted(links)])


def _hashable(name: Any) -> Any:
    """JSON writes a tuple as a list."""
    return tuple(map(_hashable, name)) if isinstance(name, list) else name


def _check_entries(lines: list[str], banner: list[str]) -> None:
    """SciPy reads a number up to its first odd letter, and drops any further ones on its line."""
    num_places = 2 * ("coordinate" in banner)
    num_values = 2 if "complex" in banner else 1
    for line in lines:
        places, values = line.split()[:num_places], line.split()[num_places:]
        is_full = "pattern" in banner or len(values) == num_values
        if not (is_full and all(map(str.isdecimal, places)) and all(map(REAL.fullmatch, values))):
            raise ValueError(
                "its numbers must read like -1.5, with spaces between and "
                f"{num_places + num_values} on a line, got {line!r:.40}"
            )


def _lines(text: str) -> Iterator[str]:
    """Return the rows for networkx, whose own splitting would cut names like ``(0, 1)`` apart."""
    return ("\0".join(filter(None, row.cells)) for row in read_table(text)[0])


def _from_lists(graph: nx.MultiDiGraph, reading: Reading) -> Source:
    """The graph is directed so that an edge which both its ends list is seen to be one."""
    labels = node_labels(graph)
    links = [
        Link(labels[start], labels[end], attributes_of(text, f"the edge {start} - {end}"))
        for start, end, text in graph.edges(data="weight", default="")
    ]
    return reading.graph(labels.values(), links)
