"""Edge lists, as people and spreadsheets save them."""

import ast
import csv
import math
import re
import unicodedata
import warnings
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from typing import Any, NamedTuple

import networkx as nx

_STARTS = re.compile(r"source|from|src|start|head|origin|(node|id|vertex)_?[1a]")
_ENDS = re.compile(r"target|to|dst|dest(ination)?|end|tail|(node|id|vertex)_?[2b]")
_WEIGHTS = re.compile(r"weights?|w|value|strength|coupling")
_NUMBER = re.compile(r"[-+]?[\d.,]+([eE][-+]?\d+)?")
_WHOLE = re.compile(r"-?(0|[1-9]\d*)(\.0+)?|-?\d\.\d+e\+\d+")
_COUNTED_PAIR = re.compile(r"([^\W\d]{3,})(?:1 \1[2]|a \1b)")
_HEADER_ROWS = 5


class _Row(NamedTuple):
    line: int
    fields: list[str]

    def field(self, column: int | None) -> str:
        return self.fields[column] if column is not None and column < len(self.fields) else ""


class _Columns(NamedTuple):
    start: int = 0
    end: int = 1
    weight: int | None = 2


def read_edge_list(lines: Sequence[str]) -> nx.Graph:
    """Return the graph. Numbered nodes come in numerical order, and named ones as they appear."""
    rows, columns = _body(all_rows := _rows(lines))
    if _is_matrix(all_rows):
        raise ValueError("it looks like a matrix, not an edge list; pass np.loadtxt(path) instead")
    names = [name for row in rows for column in columns[:2] if (name := row.field(column))]
    numbered = all(_WHOLE.fullmatch(name) and float(name).is_integer() for name in names)
    labels: dict[str, Any] = {name: int(Decimal(name)) if numbered else name for name in names}

    totals: dict[tuple[Any, Any], float] = defaultdict(float)
    for row in rows:
        if (start := row.field(columns.start)) and (end := row.field(columns.end)):
            totals[labels[start], labels[end]] += _weight(row.field(columns.weight), row.line)
        elif row.field(columns.weight):
            raise ValueError(f"line {row.line} has a weight but not two nodes; mend or remove it")
    graph = nx.empty_graph(sorted(labels.values()) if numbered else labels.values())
    for (start, end), total in totals.items():
        if (back := totals.get((end, start), total)) != total and not math.isnan(total):
            raise ValueError(
                f"the edge {start!r} - {end!r} has the weight {total:g} one way and {back:g} the "
                "other; a walk needs one weight, so list the edge once"
            )
        graph.add_edge(start, end, weight=total)
    if rows and len(rows) == len(all_rows):
        _warn_of_a_header(rows[0], graph)
    return graph


def _is_matrix(rows: Sequence[_Row]) -> bool:
    """Three rows of three numbers are edges with weights, unless their diagonal is empty."""
    size = len(rows)
    if size < 3 or any(len(row.fields) != size for row in rows):
        return False
    hollow = all(not row.fields[k].strip("0.e+") for k, row in enumerate(rows))
    return (size > 3 or hollow) and _are_numbers(rows, range(size))


def _rows(lines: Sequence[str]) -> list[_Row]:
    """Split the lines that are no comments, by the delimiter that most of them have."""
    kept = {
        number: unicodedata.normalize("NFC", re.sub(r'\s#\s[^"]*$', "", line))
        for number, line in enumerate(lines, start=1)
        if line.strip(',;\t" ') and not line.startswith(("#", "%", "```"))
    }
    bare = [re.sub(r'"[^"]*"|\{.*\}', "", line) for line in kept.values()]
    delimiter = next((d for d in "\t;,|" if 2 * sum(d in line for line in bare) > len(bare)), " ")
    rows = []
    for number, line in kept.items():
        # networkx writes an edge's attributes as a dict, which is one field.
        line, *attributes = re.split(r"(\{.*\})$", line)
        text = line.replace("\t", " ") if delimiter == " " else line
        (fields,) = csv.reader(
            [text.rstrip(f" {delimiter}")], delimiter=delimiter, skipinitialspace=True
        )
        rows.append(_Row(number, [field.strip() for field in fields] + attributes[:1]))
    return rows


def _body(rows: list[_Row]) -> tuple[list[_Row], _Columns]:
    """Return the rows after any title and header, and what their columns mean."""
    for place, row in enumerate(rows[:_HEADER_ROWS]):
        below = rows[place + 1 :]
        if below and (columns := _as_header(row, below)):
            return below, columns
    return rows, _Columns()


def _as_header(row: _Row, below: Sequence[_Row]) -> _Columns | None:
    words = [re.sub(r"\s", "", field.lower()) for field in row.fields]
    start, end, weight = (
        next((k for k, word in enumerate(words) if known.fullmatch(word)), None)
        for known in (_STARTS, _ENDS, _WEIGHTS)
    )
    if any(set(row.fields[:2]) & set(other.fields[:2]) for other in below):
        return None
    if start is not None and end is not None:
        unnamed = 2 if len(words) == 3 and start + end == 1 and _are_numbers(below, [2]) else None
        return _Columns(start, end, unnamed if weight is None else weight)
    above_numbers = not _NUMBER.fullmatch(row.field(0)) and _are_numbers(below, [0, 1])
    if weight == 2 or above_numbers or _is_counted_pair(words, below):
        return _Columns()
    return None


def _is_counted_pair(words: Sequence[str], below: Sequence[_Row]) -> bool:
    """Whether a row reads like ``person1, person2``, and no node is named in that way."""
    if not (pair := _COUNTED_PAIR.fullmatch(" ".join(words[:2]))):
        return False
    return not any(row.field(k).lower().startswith(pair[1]) for row in below for k in (0, 1))


def _warn_of_a_header(first: _Row, graph: nx.Graph) -> None:
    """A first edge that hangs apart from one connected graph is more likely a header."""
    ends = set(first.fields[:2])
    if (
        len(graph) > 4
        and ends in (parts := list(nx.connected_components(graph)))
        and len(parts) == 2
    ):
        warnings.warn(
            f"line {first.line} was read as an edge between {first.fields[:2]}, which no other "
            "edge touches; if it is a header, put # before it",
            stacklevel=5,
        )


def _are_numbers(rows: Sequence[_Row], columns: Sequence[int]) -> bool:
    return all(_NUMBER.fullmatch(row.field(column) or "0") for row in rows for column in columns)


def _weight(text: str, line: int) -> float:
    with suppress(AttributeError, SyntaxError, TypeError, ValueError):
        if text.startswith("{"):
            return float(ast.literal_eval(text).get("weight", 1))
        # 1,500 could have a decimal comma or a thousands separator.
        if not re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", text):
            return float(text.replace(",", ".").replace("−", "-") or 1)
    raise ValueError(
        f"line {line}: a weight must be a number such as 1.5, got {text!r:.40}; "
        "quote any names that hold spaces"
    )
