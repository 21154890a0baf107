"""Graphs in files. networkx and SciPy read the formats; an edge list is tidied here."""

import ast
import csv
import io
import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

import networkx as nx
from scipy.io import mmread

from pl_nand.files import PathLike, read_text

_FROM = {"source", "from", "src", "start", "head", "origin", "node1", "node_1", "id1", "vertex1"}
_TO = {
    "target",
    "to",
    "dst",
    "dest",
    "end",
    "tail",
    "destination",
    "node2",
    "node_2",
    "id2",
    "vertex2",
}
_WEIGHT = {"weight", "weights", "w", "value", "strength", "coupling"}
_WHOLE = re.compile(r"-?(0|[1-9]\d*)|-?\d\.\d+e\+\d+|-?\d+\.0+")

Row = tuple[int, list[str]]
"""A line's number and its fields."""


def read_graph(path: PathLike) -> Any:
    """Return a networkx graph or a matrix. The suffix or the text tells the format."""
    suffix = Path(path).suffix.lower()
    try:
        if suffix == ".graphml":
            # XML declares its own encoding.
            return nx.read_graphml(io.BytesIO(Path(path).expanduser().read_bytes().lstrip()))
        text = read_text(path)
        start, lines = text.lstrip().lower(), [line.strip() for line in text.splitlines()]
        if start.startswith(("<?xml", "<graphml")):
            return nx.parse_graphml(text.strip())
        if suffix == ".mtx" or start.startswith("%%matrixmarket"):
            return mmread(
                io.StringIO("".join(f"{line}\n" for line in lines if line)), spmatrix=False
            )
        if suffix in (".g6", ".graph6") or start.startswith(">>graph6<<"):
            if len(graphs := text.split()) > 1:
                raise ValueError(
                    f"it holds {len(graphs)} graphs; read them with networkx, and pass one"
                )
            return nx.from_graph6_bytes(graphs[0].encode())
    except (nx.NetworkXError, ParseError, IndexError, KeyError, OverflowError) as error:
        raise ValueError(f"it is damaged: {error}") from None
    return _edge_list(lines)


def _edge_list(lines: Sequence[str]) -> nx.Graph:
    rows, (start, end, weight) = _body(_rows(lines))
    names = [name for _, fields in rows for name in _ends(fields, start, end)]
    numbered = all(_WHOLE.fullmatch(name) and float(name).is_integer() for name in names)
    labels = {
        name: int(name if name.lstrip("-").isdigit() else float(name)) if numbered else name
        for name in names
    }

    totals: dict[tuple[Any, ...], float] = defaultdict(float)
    for number, fields in rows:
        if len(ends := _ends(fields, start, end)) == 2:
            totals[tuple(map(labels.get, ends))] += _weight(
                fields[weight:][:1] if weight is not None else [], number
            )
    graph = nx.empty_graph(sorted(labels.values()) if numbered else labels.values())
    for (left, right), total in totals.items():
        back = totals.get((right, left), total)
        if back != total and total == total:
            raise ValueError(
                f"the edge {left!r} - {right!r} has the weight {total:g} one way and {back:g} the "
                "other; a walk needs one weight, so list the edge once"
            )
        graph.add_edge(left, right, weight=total)
    return graph


def _rows(lines: Sequence[str]) -> list[Row]:
    """Split the lines that are no comments, by the delimiter that the last of them has."""
    kept = [
        (k, line)
        for k, line in enumerate(lines, start=1)
        if line.strip(',;\t"') and line[0] not in "#%"
    ]
    bare = [re.sub(r'"[^"]*"|\{.*\}|\s#.*', "", line) for _, line in kept]
    delimiter = next((d for d in "\t;,|" if 2 * sum(d in line for line in bare) > len(bare)), " ")
    rows = []
    for number, line in kept:
        line, brace, attributes = (
            re.sub(r'\s#[^"]*$', "", line).partition("{")
            if line.endswith("}") or " #" in line or "\t#" in line
            else (line, "", "")
        )
        text = line.replace("\t", " ") if delimiter == " " else line
        fields = [
            field.strip()
            for field in next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
        ]
        while fields and not fields[-1]:
            fields.pop()
        rows.append((number, fields + [brace + attributes] * bool(brace)))
    return rows


def _body(rows: list[Row]) -> tuple[list[Row], tuple[int, int, int | None]]:
    """Return the rows after any title and header, and the columns of the ends and the weight."""
    for place, (_, fields) in enumerate(rows[:5]):
        words = [re.sub(r"\s", "", field.lower()) for field in fields]
        start, end, weight = (
            [k for k, word in enumerate(words) if word in known] for known in (_FROM, _TO, _WEIGHT)
        )
        # Such words name the columns only if no other row has them as nodes.
        is_unique = not any(set(fields) & set(other[:2]) for _, other in rows[place + 1 :])
        if start and end and is_unique:
            third = (
                2
                if max(start[0], end[0]) == 1
                and len(fields) == 3
                and _all_numbers(rows[place + 1 :], [2])
                else None
            )
            return rows[place + 1 :], (start[0], end[0], weight[0] if weight else third)
        if weight == [2] or (
            rows[place + 1 :]
            and not _all_numbers([(0, fields)], [0])
            and not _all_numbers([(0, fields)], [1])
            and _all_numbers(rows[place + 1 :], [0, 1])
        ):
            return rows[place + 1 :], (0, 1, 2)
    return rows, (0, 1, 2)


def _all_numbers(rows: Sequence[Row], columns: Sequence[int]) -> bool:
    cells = [fields[k] for _, fields in rows for k in columns if k < len(fields)]
    return bool(cells) and all(re.fullmatch(r"[-+]?[\d.,]+([eE][-+]?\d+)?", cell) for cell in cells)


def _ends(fields: Sequence[str], start: int, end: int) -> list[str]:
    """Return an edge's two ends, or the one node that stands alone on its line."""
    return [fields[k] for k in (start, end) if k < len(fields) and fields[k]]


def _weight(cell: Sequence[str], line: int) -> float:
    if not cell or not cell[0]:
        return 1.0
    try:
        # networkx writes an edge's attributes as a dict.
        if cell[0].startswith("{"):
            return float(ast.literal_eval(cell[0]).get("weight", 1))
        if re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", cell[0]):
            raise ValueError
        return float(cell[0].replace(",", ".").replace("−", "-"))
    except (AttributeError, SyntaxError, TypeError, ValueError):
        raise ValueError(
            f"line {line}: a weight must be a number such as 1.5, got {cell[0]!r:.40}; "
            "quote names that hold spaces"
        ) from None
