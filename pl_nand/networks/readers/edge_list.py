"""Edge lists, as people, spreadsheets, pandas, R and networkx save them."""

import ast
import re
from collections.abc import Hashable, Sequence

from pl_nand.networks.readers.doubts import check_edges
from pl_nand.networks.readers.header import Layout, find_layout
from pl_nand.networks.readers.reading import (
    Edge,
    Reading,
    joined,
    node_labels,
    number,
    numbered_nodes,
    weight_of,
)
from pl_nand.networks.readers.table import Row, Table
from pl_nand.networks.sources import Source


def read_edge_list(table: Table, reading: Reading) -> Source:
    """Return the graph. Numbered nodes come in numerical order, and named ones as they appear."""
    declared, table = _without_counts(table, reading)
    layout = find_layout(table, reading)
    check_edges(table, layout, reading)
    ends = [(row.cell(layout.source), row.cell(layout.target)) for row in layout.rows]
    labels = node_labels([*declared, *(name for pair in ends for name in pair if name)])
    pairs = [(labels.get(start), labels.get(end)) for start, end in ends]
    nodes: list[Hashable] = list(labels.values())
    if any(re.match(r"%\s*bip\b", row.text) for row in table.comments[:1]):
        # KONECT numbers each side of a bipartite graph from 1.
        pairs = [((0, start), (1, end)) for start, end in pairs]
        used = {node for pair in pairs for node in pair}
        nodes = [(side, node) for side in (0, 1) for node in nodes if (side, node) in used]

    edges: list[Edge] = []
    for row, (start, end), weight in zip(
        layout.rows, pairs, _weights(layout, reading), strict=True
    ):
        if row.cell(layout.source) and row.cell(layout.target):
            edges.append((start, end, weight))
        elif row.cell(layout.weight):
            raise ValueError(f"line {row.line} has a weight but not two nodes; mend or remove it")
    return joined(nodes, edges)


def attribute_weights(texts: Sequence[tuple[str, str]], reading: Reading) -> list[complex]:
    """Return the weights in networkx's ``{'weight': 1.5}``. Each text comes with its place."""
    dicts = [_attributes(text, where) for where, text in texts]
    names = list(dict.fromkeys(name for attributes in dicts for name in attributes))
    numeric = [n for n in names if all(number(d.get(n, "0")) is not None for d in dicts)]
    if (name := reading.weight_among(names, numeric)) is None:
        return [1] * len(dicts)
    reading.used = f"{reading.used}, weight {name!r}".removeprefix(", ")
    return [weight_of(d.get(name, "1"), w) for d, (w, _) in zip(dicts, texts, strict=True)]


def _attributes(text: str, where: str) -> dict[str, str]:
    """Return a dict's keys and values as text. It is parsed, and never run."""
    if not text.startswith("{"):
        return {"weight": text} if text else {}
    try:
        tree = ast.parse(text, mode="eval").body
    except (MemoryError, RecursionError, SyntaxError, ValueError):
        tree = None
    if not isinstance(tree, ast.Dict):
        raise ValueError(f"{where}: attributes must read like {{'weight': 1.5}}, got {text!r:.40}")
    truths = {"True": "1", "False": "0", "np.True_": "1", "np.False_": "0"}
    values = (ast.unparse(value).strip("'") for value in tree.values)
    keys = (ast.unparse(key).strip("'") if key else "" for key in tree.keys)
    return {key: truths.get(value, value) for key, value in zip(keys, values, strict=True)}


def _weights(layout: Layout, reading: Reading) -> list[complex]:
    def shown(column: int) -> str:
        return repr(layout.names[column]) if column < len(layout.names) else str(column)

    reading.used = f"source {shown(layout.source)}, target {shown(layout.target)}"
    texts = [(f"line {row.line}", row.cell(layout.weight)) for row in layout.rows]
    if any(text.startswith("{") for _, text in texts):
        return attribute_weights(texts, reading)
    if not layout.names and reading.columns is None:
        reading.weight_among(["weight"], [])
    if layout.weight is not None and any(text for _, text in texts):
        reading.used += f", weight {shown(layout.weight)}"
    cure = (
        "; quote any names that hold spaces, or say where the nodes are, as in columns=(0, 1), or "
        "pass format='adjlist' if each line lists a node's neighbours"
    )
    return [weight_of(text or "1", where, "" if layout.names else cure) for where, text in texts]


def _without_counts(table: Table, reading: Reading) -> tuple[list[str], Table]:
    """Take off a first row that counts the nodes and the edges, and return the nodes it declares.

    A row as long as the others could as well be an edge. It stays, with a warning.
    """
    if len(table.rows) < 3:
        return [], table
    first, *rest = table.rows
    if not _counts(first, rest):
        return [], table
    if first.width in {row.width for row in rest}:
        if reading.columns is None:
            columns = tuple(range(first.width))
            reading.doubts.append(
                f"line {first.line} was read as an edge, but could count the nodes and the edges; "
                f"put # before it if it does, or else pass columns={columns}"
            )
        return [], table
    from_zero = any("0" in row.cells[:2] for row in rest)
    nodes = numbered_nodes(int(first.cells[0]), 0 if from_zero else 1)
    return list(map(str, nodes)), Table(rest, table.comments)


def _counts(first: Row, rest: Sequence[Row]) -> bool:
    """Whether a row is ``nodes edges``, or ``nodes nodes edges`` as in Matrix Market."""
    cells = first.cells[: first.width]
    if len(cells) not in (2, 3) or not all(map(str.isdecimal, cells)) or len(set(cells[:-1])) > 1:
        return False
    names = {row.cell(k) for row in rest for k in (0, 1)}
    if int(cells[-1]) != len(rest) or not all(map(str.isdecimal, names)):
        return False
    return max(map(int, names)) + ("0" in names) <= int(cells[0])
