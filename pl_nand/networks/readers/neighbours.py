"""Formats that list each node's neighbours, and DIMACS's lines of edges."""

import re

import networkx as nx

from pl_nand.networks.readers.edge_list import attribute_weights
from pl_nand.networks.readers.reading import (
    Edge,
    Reading,
    joined,
    node_labels,
    numbered_nodes,
    weight_of,
)
from pl_nand.networks.readers.table import Table, read_table
from pl_nand.networks.sources import Source

_UNUSED = "\0"
"""A character that no text holds, for networkx's delimiter."""


def read_adjacency_list(text: str, reading: Reading) -> Source:
    """Read lines of a node and its neighbours. A colon may follow the node."""
    bare = re.sub(r"(?m)^([\w.-]+):( .*|)$", lambda m: m[1] + m[2].replace(",", " "), text)
    lines = _lines(read_table(bare))
    # Directed, so that an edge which both its ends list is seen to be one.
    graph = nx.parse_adjlist(lines, "\n", _UNUSED, nx.MultiDiGraph)
    labels = node_labels(graph)
    return joined(labels.values(), ((labels[u], labels[v], 1) for u, v in graph.edges()))


def read_multiline_adjacency_list(text: str, reading: Reading) -> Source:
    """Read networkx's lines of a node and its degree, each followed by one for each neighbour."""
    lines = iter(_lines(read_table(text)))
    graph = nx.parse_multiline_adjlist(lines, "\n", _UNUSED, nx.MultiDiGraph, edgetype=str)
    labels, edges = node_labels(graph), list(graph.edges(data="weight"))
    weights = attribute_weights([(f"the edge {u} - {v}", text) for u, v, text in edges], reading)
    weighted = zip(edges, weights, strict=True)
    return joined(labels.values(), ((labels[u], labels[v], w) for (u, v, _), w in weighted))


def is_adjacency_list(table: Table) -> bool:
    """Whether rows of several lengths each start with another node, and name only such nodes."""
    heads = {row.cell(0) for row in table.rows}
    widths = {row.width for row in table.rows}
    if len(heads) < len(table.rows) or len(widths) < 2 or max(widths) < 3:
        return False
    neighbours = [row.cells[1 : row.width] for row in table.rows]
    if not all(len(set(cells)) == len(cells) and heads.issuperset(cells) for cells in neighbours):
        return False
    # With at most three fields, the third could be a weight, unless the list ends as networkx's do.
    return max(widths) > 3 or table.rows[-1].width == 1


def read_metis(text: str, reading: Reading) -> Source:
    """Read a line of counts, and then the neighbours of each of the nodes 1, 2, ... on a line."""
    head, *lines = (line.split() for line in text.lstrip().split("\n") if not line.startswith("%"))
    if not re.fullmatch(r"\d+ \d+( [01]{1,3}( \d+)?)?", " ".join(head)):
        raise ValueError("a METIS file must start with its numbers of nodes and edges")
    nodes, num_edges = numbered_nodes(int(head[0])), int(head[1])
    has_sizes, has_loads, has_weights = map(int, "".join(head[2:3]).zfill(3))
    # A node's size and loads are for partitioning, and no part of the graph.
    skipped = has_sizes + has_loads * int(head[3] if head[3:] else 1)
    arcs: list[Edge] = []
    for node, fields in enumerate(lines, start=1):
        ends = fields[skipped :: 1 + has_weights]
        weights = fields[skipped + 1 :: 2] if has_weights else ["1"] * len(ends)
        if len(weights) != len(ends) or not all(map(str.isdecimal, ends)):
            raise ValueError(f"the line of node {node} must list its neighbours' numbers")
        for end, weight in zip(ends, weights, strict=True):
            arcs.append((node, int(end), weight_of(weight, f"node {node}")))
    pairs = {arc[:2] for arc in arcs}
    if not len(arcs) == len(pairs) == 2 * num_edges or pairs != {pair[::-1] for pair in pairs}:
        raise ValueError(f"a METIS file must list each of its {num_edges} edges from both ends")
    return joined(nodes, arcs)


def is_metis(text: str) -> bool:
    """Whether a text is a whole METIS file, whose counts and symmetry hardly come by chance."""
    if not re.match(r"(%.*\n|\s)*+[1-9]\d* +[1-9]", text.replace("\t", " ")):
        return False
    try:
        return len(read_metis(text, Reading()).entries) > 1
    except ValueError:
        return False


def read_dimacs(text: str, reading: Reading) -> Source:
    """Read ``p edge NODES EDGES``, and then lines ``e START END``, with any weight."""
    declared: list[int] = []
    edges: list[Edge] = []
    for line, content in enumerate(text.split("\n"), start=1):
        match content.split():
            case ["p", _, nodes, count] if not declared and (nodes + count).isdecimal():
                declared = [int(nodes), int(count)]
            case ["e" | "a", start, end, *rest] if (start + end).isdecimal() and len(rest) < 2:
                weight = weight_of(rest[0], f"line {line}") if rest else 1
                edges.append((int(start), int(end), weight))
            case [kind, *_] if kind[0] not in "cn%#":
                raise ValueError(f"line {line}: expected 'e START END', got {content!r:.40}")
    if not declared:
        raise ValueError("a DIMACS file needs a line 'p edge NODES EDGES'")
    graph = joined(numbered_nodes(declared[0]), edges)
    # Files that list each edge both ways count it once or twice.
    if declared[1] not in (len(edges), len(graph.entries), 2 * len(graph.entries)):
        reading.doubts.append(f"its header says {declared[1]} edges, but it has {len(edges)}")
    return graph


def _lines(table: Table) -> list[str]:
    """Return the rows for networkx, whose own splitting would cut names like ``(0, 1)`` apart."""
    return [_UNUSED.join(filter(None, row.cells)) for row in table.rows]
