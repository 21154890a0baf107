"""Edge lists, as people, spreadsheets, pandas, R and networkx save them."""

import ast
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from pl_nand.networks.readers.doubts import note_doubts
from pl_nand.networks.readers.header import are_numbers, named_ends, split_header
from pl_nand.networks.readers.reading import NO_WEIGHT, Reading, node_labels, word
from pl_nand.networks.readers.table import Row, read_table
from pl_nand.networks.sources import Source

_WEIGHT = re.compile(r"(edge)?weights?|w|value|strength|coupling")
_MEASURE = re.compile(
    r"ties|count|score|distance|length|cost|capacity|amplitude|hopping|j|[vx]?[23]"
)
_ROW_NUMBER = re.compile(r"|unnamed\d+|index|row|edgeid")


def read_edge_list(text: str, reading: Reading) -> Source:
    """Return the graph. Numbered nodes come in numerical order, and named ones as they appear."""
    rows, comments = read_table(text)
    names, rows = split_header(rows, comments, reading)
    source, target, *others = _columns(names, rows, reading)
    shown = [repr(names[k]) if k < len(names) else k for k in (source, target)]
    reading.used = f"source {shown[0]}, target {shown[1]}"
    weights, weight = _weights(names, rows, others, reading)
    note_doubts(rows, comments, names, (source, target, weight), reading)

    labels = node_labels(name for row in rows for k in (source, target) if (name := row.cell(k)))
    edges: list[tuple[Any, Any, complex, None]] = []
    for row, value in zip(rows, weights, strict=True):
        if row.cell(source) and row.cell(target):
            edges.append((labels[row.cell(source)], labels[row.cell(target)], value, None))
        elif row.cell(weight):
            raise ValueError(f"line {row.line} has a weight but not two nodes; mend or remove it")
    if comments and re.match(r"%\s*bip\b", comments[0].text):
        # KONECT numbers each side of a bipartite graph from 1.
        edges = [((0, start), (1, end), value, None) for start, end, value, _ in edges]
        return reading.joined(sorted(node for edge in edges for node in edge[:2]), edges)
    return reading.joined(labels.values(), edges)


def attributes_of(text: str, where: str) -> Mapping[str, object]:
    """Return what a cell says, as ``1.5`` or as networkx's ``{'weight': 1.5}``. It is never run."""
    if not text.startswith("{"):
        return {"weight": text} if text else {}
    with suppress(MemoryError, RecursionError, SyntaxError, TypeError, ValueError):
        if isinstance(attributes := ast.literal_eval(text), dict):
            return attributes
    raise ValueError(f"{where}: attributes must read like {{'weight': 1.5}}, got {text!r:.40}")


def _columns(names: list[str], rows: Sequence[Row], reading: Reading) -> list[int]:
    """Return the source, the target, and then the columns that could have the weights."""
    filled = sorted({k for row in rows for k, cell in enumerate(row.cells) if cell})
    if reading.columns is None:
        free = [k for k in filled if k >= len(names) or not _ROW_NUMBER.fullmatch(word(names[k]))]
        nodes = [k for k in free if k >= len(names) or not _WEIGHT.fullmatch(word(names[k]))]
        ends = named_ends(names) or (nodes[:2] if len(nodes) > 1 else (0, 1))
        return [*ends, *(k for k in free if k not in ends)]
    width = max((len(row.cells) for row in rows), default=0)
    for column in reading.columns:
        if isinstance(column, str) and column not in names:
            raise ValueError(f"no header has the columns {reading.columns!r}")
        if isinstance(column, int) and column >= max(width, 2):
            raise ValueError(f"it has no column {column}: there are {width}, numbered from 0")
    places = [names.index(c) if isinstance(c, str) else c for c in reading.columns]
    if len(set(places)) < len(places):
        raise ValueError(f"columns must be different ones, got {reading.columns!r}")
    if len(places) == 2 and reading.weight != "weight":
        places += [k for k in filled if k not in places]
    return places


def _weights(
    names: list[str], rows: list[Row], others: list[int], reading: Reading
) -> tuple[list[complex], int | None]:
    """Return each row's weight, and the column that has them, if one does."""
    named = {names[k]: k for k in others if k < len(names) and names[k]}
    places = [f"line {row.line}" for row in rows]
    if not named or any(row.cell(others[0]).startswith("{") for row in rows):
        texts = [row.cell(others[0]) if others else "" for row in rows]
        try:
            given = map(attributes_of, texts, places)
            weights = reading.weights(list(zip(places, given, strict=True)))
        except ValueError as error:
            raise ValueError(
                f"{error}; quote any names that hold spaces, or say where the nodes are, as in "
                "columns=(0, 1), or pass format='adjlist' if each line lists a node's neighbours"
            ) from None
        return weights, others[0] if reading.weight else None
    if reading.weight == "weight" and "weight" not in map(word, named):
        known, first = [name for name in named if _WEIGHT.fullmatch(word(name))], next(iter(named))
        if known or reading.columns:
            reading.weight = known[0] if known else first
        elif are_numbers(rows, named[first]) and not NO_WEIGHT.fullmatch(word(first)):
            reading.weight = first
            if not _MEASURE.fullmatch(word(first)):
                reading.doubts.append(
                    f"the column {first!r} was taken for the weights; pass weight={first!r} if "
                    "that is right, or else weight=None, or the columns, as in columns=(1, 2)"
                )
    cells = [{name: row.cell(k) for name, k in named.items() if row.cell(k)} for row in rows]
    weights = reading.weights(list(zip(places, cells, strict=True)))
    return weights, named[reading.weight] if reading.weight else None
