"""GML. networkx would read ``1e-05`` as 1, and refuses parallel edges and letters beyond ASCII."""

import re
from typing import Any, TypeAlias

from pl_nand.networks.libraries import names_or_numbers
from pl_nand.networks.readers.reading import REAL, Link, Reading, check_one, unescaped
from pl_nand.networks.sources import Source

_Pairs: TypeAlias = list[tuple[str, Any]]
"""A list of GML: keys, each with a number, a text or another list."""

_TOKEN = re.compile(r'"[^"]*"|#.*|[^\s\[\]"]+|\S')
_KEY = re.compile(r"[^\W\d][\w.]*")


def read_gml(text: str, reading: Reading) -> Source:
    """Return the graph. Its nodes are their labels if those tell them apart, and else their ids."""
    graphs = _lists(_parsed(text), "graph")
    if not graphs:
        raise ValueError("it has no 'graph [ ... ]'")
    check_one(len(graphs))
    given = [_record(node) for node in _lists(graphs[0], "node")]
    ids = [node.get("id") for node in given]
    if None in ids or any(isinstance(own, list) for own in ids) or len(set(ids)) < len(ids):
        raise ValueError("each node must have one id, which no other node has")
    labels = [node.get("label") for node in given]
    nodes = dict(zip(ids, names_or_numbers(labels, ids), strict=True))

    directed = _record(graphs[0]).get("directed", 0)
    if directed not in (0, 1, "0", "1"):
        raise ValueError(f"'directed' must be 0 or 1, got {directed!r:.40}")
    links = []
    for edge in map(_record, _lists(graphs[0], "edge")):
        ends = [edge.pop(key, None) for key in ("source", "target")]
        if any(isinstance(end, list) or end not in nodes for end in ends):
            raise ValueError(f"an edge's source and target must be ids of nodes, got {ends!r:.60}")
        links.append(Link(nodes[ends[0]], nodes[ends[1]], edge, bool(int(directed))))
    return reading.graph(nodes.values(), links)


def _parsed(text: str) -> _Pairs:
    lists: list[_Pairs] = [[]]
    key = None
    for found in _TOKEN.finditer(text):
        token = found[0]
        if token.startswith("#"):
            continue
        if key is None and _KEY.fullmatch(token):
            key = token
        elif key is None and token == "]" and lists[1:]:
            lists.pop()
        elif key is None or token in ("]", '"'):
            line = text.count("\n", 0, found.start()) + 1
            expected = "a key" if key is None else f"the value of {key!r}"
            raise ValueError(f"line {line} has {token!r:.40} in place of {expected}")
        else:
            value: Any = [] if token == "[" else _value(token)
            lists[-1].append((key, value))
            key = None
            if isinstance(value, list):
                lists.append(value)
    if lists[1:] or key:
        raise ValueError("it is cut off: a '[' is not closed, or a key has no value")
    return lists[0]


def _value(token: str) -> int | float | str:
    if token.startswith('"'):
        return unescaped(re.sub(r"\s*\n\s*", " ", token[1:-1]))
    if re.fullmatch(r"[-+]?\d+", token):
        return int(token)
    return float(token) if REAL.fullmatch(token) else token


def _lists(pairs: _Pairs, name: str) -> list[_Pairs]:
    found = [value for key, value in pairs if key.lower() == name]
    if odd := [value for value in found if not isinstance(value, list)]:
        raise ValueError(f"{name!r} must be followed by '[', got {odd[0]!r:.40}")
    return found


def _record(pairs: _Pairs) -> dict[str, Any]:
    """Return the values by key. A key that is repeated has the list of them."""
    values: dict[str, list[Any]] = {}
    for key, value in pairs:
        values.setdefault(key, []).append(value)
    return {key: own if own[1:] else own[0] for key, own in values.items()}
