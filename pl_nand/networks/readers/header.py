"""Which rows of an edge list are edges, and which of its columns are the nodes and the weight."""

import itertools
import re
import reprlib
from collections.abc import Sequence
from typing import NamedTuple

from pl_nand.networks.readers.reading import Reading, could_be_weight, is_whole, number, word
from pl_nand.networks.readers.table import Row, Table

_OF_A_NODE = r"(node|vertex)?(id|name)?"
_SOURCE = re.compile(rf"(source|from|src|start|head|origin){_OF_A_NODE}|(node|id|vertex)[1a]")
_TARGET = re.compile(rf"(target|to|dst|dest|destination|end|tail){_OF_A_NODE}|(node|id|vertex)[2b]")
_WEIGHT = re.compile(r"(edge)?weights?|w|value|strength|coupling")
_MEASURE = re.compile(
    r"ties|count|score|distance|length|cost|capacity|amplitude|hopping|j|[vx]?[23]"
)
_ROW_NUMBER = re.compile(r"|unnamed\d+|index|row|edgeid")
_COUNTED_PAIR = re.compile(r"([^\W\d]{3,}|[vx](?=1))(?:1 \1[2]|a \1b)")
_LETTER_PAIR = re.compile(r"u v|i j|a b|x y")
_UNNAMED_COLUMNS = (["0", "1"], ["0", "1", "2"])
"""The header that pandas writes for columns without names."""
_MAX_TITLE_ROWS = 8


class Layout(NamedTuple):
    """The rows below any title and header, the columns' names if they have any, and their use."""

    rows: list[Row]
    names: list[str]
    source: int
    target: int
    weight: int | None


def find_layout(table: Table, reading: Reading) -> Layout:
    """Go by the user's ``columns``, or else by the header, or else by the columns' order."""
    header, rows = _split(table, reading)
    if header is None and any(isinstance(column, str) for column in reading.columns or ()):
        first = reprlib.repr(rows[0].cells if rows else [])
        raise ValueError(f"no header has the columns {reading.columns!r}; it starts with {first}")
    names = [] if header is None else _names(header, rows, reading)
    if reading.columns is not None:
        source, target, *rest = (_place(column, names, rows) for column in reading.columns)
        if len({source, target, *rest}) < len(reading.columns):
            raise ValueError(f"columns must be different ones, got {reading.columns!r}")
        if reading.weight not in ("weight", None) and not rest:
            rest = [_place(reading.weight, names, rows)]
        return Layout(rows, names, source, target, rest[0] if rest and reading.weight else None)
    filled = sorted({k for row in rows for k, cell in enumerate(row.cells) if cell})
    if not names:
        after = max(filled, default=-1) + 1
        source, target, weight, *_ = (*filled, after, after + 1, after + 2)
        return Layout(rows, [], source, target, weight if reading.weight else None)
    source, target = _node_columns(names, filled)
    others = [k for k in filled if k not in (source, target)]
    return Layout(rows, names, source, target, _weight_column(names, rows, others, reading))


def counts_rows(rows: Sequence[Row]) -> bool:
    """Whether the first column is 0, 1, 2, ... or 1, 2, 3, ..."""
    return any(all(row.cell(0) == str(k) for k, row in enumerate(rows, first)) for first in (0, 1))


def are_numbers(rows: Sequence[Row], *columns: int) -> bool:
    return all(number(row.cell(k) or "0") is not None for row in rows for k in columns)


def named_ends(cells: Sequence[str]) -> tuple[int, int] | None:
    """Return the places of the cells that say something like "source" and "target"."""
    words = [word(cell) for cell in cells]
    sources = [k for k, name in enumerate(words) if _SOURCE.fullmatch(name)]
    targets = [k for k, name in enumerate(words) if _TARGET.fullmatch(name)]
    return (sources[0], targets[0]) if sources and targets else None


def _split(table: Table, reading: Reading) -> tuple[Row | None, list[Row]]:
    """Return the header and the rows below it, without those that repeat it."""
    wanted = {column for column in reading.columns or () if isinstance(column, str)}
    for place, row in enumerate(table.rows[: None if wanted else _MAX_TITLE_ROWS]):
        if not (wanted <= set(row.cells) if wanted else _could_be_header(row)):
            continue
        titles = table.rows[:place]
        below = [other for other in table.rows[place + 1 :] if other.cells != row.cells]
        if wanted or (below and _is_header(row, titles, below)):
            _doubt_titles(titles, row, below, reading)
            return row, below
    return _commented_header(table, wanted), table.rows


def _commented_header(table: Table, wanted: set[str]) -> Row | None:
    """Return the comment just above the rows if it names their columns, as in NumPy and SNAP."""
    above = [row for row in table.comments if table.rows and row.line < table.rows[0].line]
    if not above:
        return None
    first, *rest = above[-1].cells
    cells = [first.lstrip("#% "), *rest] if first.strip("#% ") else rest
    is_named = wanted <= set(cells) if wanted else named_ends(cells)
    if is_named and len(cells) == table.rows[0].width:
        return above[-1]._replace(cells=cells)
    return None


def _could_be_header(row: Row) -> bool:
    has_words = number(row.cell(0)) is None and any(map(str.isalpha, row.text))
    return has_words or not row.cell(0) or row.cells in _UNNAMED_COLUMNS


def _is_header(row: Row, titles: Sequence[Row], below: Sequence[Row]) -> bool:
    ends = named_ends(row.cells)
    if not row.cell(0) and row.width > 2 and _names_rows(below):
        return True  # pandas and R leave the column of row numbers without a name.
    if not (row.cell(0) or any(map(str.isalpha, row.text))):
        return False
    own = {row.cell(k) for k in ends or (0, 1)} - {""}
    nodes = {other.cell(k) for other in below for k in ends or (0, 1)} - {""}
    named_nodes = {name for name in nodes if number(name) is None}
    # No row is a header if its names are nodes, or if an edge stands above it.
    if own & nodes:
        return False
    for title in titles:
        is_numbered = not ends and title.width > 1 and are_numbers([title], 0, 1)
        if is_numbered or (title.width == row.width and (own | named_nodes) & {*title.cells[:2]}):
            return False
    if ends:
        return row.width <= max(len(other.cells) for other in below) + 1
    if _COUNTED_PAIR.fullmatch(_first_words(row)):
        return not _is_named_like_nodes(row, below)
    if _first_words(row) in ("u v", "i j") and all(len(name) > 1 for name in named_nodes):
        return True
    if row.cells in _UNNAMED_COLUMNS:
        return nodes == named_nodes
    return not named_nodes or _heads_named_nodes(row, below)


def _first_words(row: Row) -> str:
    return f"{word(row.cell(0))} {word(row.cell(1))}"


def _is_named_like_nodes(row: Row, below: Sequence[Row]) -> bool:
    """Whether a row reads like "node1 node2", and there is a node3."""
    if not (pair := _COUNTED_PAIR.fullmatch(_first_words(row))):
        return False
    alike = re.compile(rf"{pair[1]}(\d+|.)")
    return any(alike.fullmatch(word(name)) for other in below for name in other.cells[:2])


def _heads_named_nodes(row: Row, below: Sequence[Row]) -> bool:
    """Whether a row of words shows that it is no edge between two more named nodes."""
    if _has_row_names(row, below):
        return counts_rows(below) or (row.text.startswith('"') and not are_numbers(below, 2))
    if _WEIGHT.fullmatch(word(row.cell(2))):
        return True
    is_word = row.cell(2)[:1].isalpha() and number(row.cell(2)) is None
    return is_word and row.width == below[0].width and are_numbers(below, 2)


def _doubt_titles(
    titles: Sequence[Row], header: Row, below: Sequence[Row], reading: Reading
) -> None:
    """Warn of a row that was left out, though it has the form of an edge."""
    if not below or (_known_ends(header.cells) and are_numbers(below, 0, 1)):
        return
    has_number = header.cell(0) and number(header.cell(0)) is None and are_numbers([header], 1)
    for row in [*titles, header] if has_number or _is_named_like_nodes(header, below) else titles:
        if row.width == below[0].width and are_numbers([row], 2):
            reading.doubts.append(
                f"line {row.line}, {row.text!r:.40}, was left out as a title; put # before it if "
                "it is one, or else a header with the columns source and target above it"
            )
            return


def _names_rows(rows: Sequence[Row]) -> bool:
    """Whether the first column has another name for each row."""
    return len({row.cell(0) for row in rows} - {""}) == len(rows)


def _has_row_names(header: Row, rows: Sequence[Row]) -> bool:
    """Whether the rows have one cell more than the header, as R's ``write.table`` makes them."""
    is_longer = all(len(row.cells) == len(header.cells) + 1 and row.cells[-1] for row in rows)
    return is_longer and header.width > 1 and _names_rows(rows)


def _names(header: Row, rows: Sequence[Row], reading: Reading) -> list[str]:
    """Return the name of each column, or its number if it has none. A title names no columns."""
    if _has_row_names(header, rows) and _skips_row_names(header, rows, reading):
        return ["", *header.cells]
    width = max((len(row.cells) for row in rows), default=0)
    fits = 2 < header.width <= width or header.width == max((r.width for r in rows), default=0)
    if not (fits or named_ends(header.cells) or reading.columns):
        return []
    return [*header.cells[: header.width], *map(str, range(header.width, width))]


def _skips_row_names(header: Row, rows: Sequence[Row], reading: Reading) -> bool:
    """Whether a header that is one cell short lacks its first, and not the name of the weights."""
    if header.text.startswith(('"', "\t")):
        return True
    is_counted = counts_rows(rows)
    if header.width > 2 or not are_numbers(rows, 2):
        return is_counted and not rows[0].text.endswith("}")
    if not all(is_whole(row.cells[2]) for row in rows):
        return False
    is_known = _known_ends(header.cells) is not None
    if reading.columns is None and (is_counted or is_known):
        reading.doubts.append(
            f"line {header.line} names two columns of three, which were taken to be the "
            f"{'last' if is_counted and is_known else 'first'} two; pass columns=(1, 2) if the "
            "first column numbers the rows, or columns=(0, 1, 2) if the last has weights"
        )
    return is_counted and is_known


def _place(column: str | int, names: Sequence[str], rows: Sequence[Row]) -> int:
    if isinstance(column, str):
        if column not in names:
            raise ValueError(f"it has no column {column!r}, but {reprlib.repr(names)}")
        return names.index(column)
    if column >= (width := max((len(row.cells) for row in rows), default=0)):
        raise ValueError(f"it has no column {column}: there are {width}, numbered from 0")
    return column


def _known_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """Return `named_ends`, or else the places of a pair such as "u, v" or "gene1, gene2"."""
    pairs = (f"{word(first)} {word(second)}" for first, second in itertools.pairwise(names))
    places = (
        (k, k + 1)
        for k, pair in enumerate(pairs)
        if _COUNTED_PAIR.fullmatch(pair) or _LETTER_PAIR.fullmatch(pair)
    )
    return named_ends(names) or next(places, None)


def _node_columns(names: Sequence[str], filled: Sequence[int]) -> tuple[int, int]:
    if ends := _known_ends(names):
        return ends
    words = [word(name) for name in names]
    free = [k for k in filled if not _WEIGHT.fullmatch(words[k])]
    while len(free) > 2 and _ROW_NUMBER.fullmatch(words[free[0]]):
        del free[0]
    return (free[0], free[1]) if len(free) > 1 else (0, 1)


def _weight_column(
    names: Sequence[str], rows: Sequence[Row], others: Sequence[int], reading: Reading
) -> int | None:
    by_name = {names[k]: k for k in reversed(others)}
    if reading.weight is None:
        return None
    if dicts := [k for k in others if rows[0].cell(k).startswith("{")]:
        return dicts[0]
    numeric = [names[k] for k in others if any(number(r.cell(k)) is not None for r in rows)]
    if reading.weight == "weight" and "weight" not in map(word, by_name):
        if known := [k for k in others if _WEIGHT.fullmatch(word(names[k]))]:
            return known[0]
        unnamed = [name for name in by_name if not _ROW_NUMBER.fullmatch(word(name))]
        if len(unnamed) == 1 and unnamed[0] in numeric and could_be_weight(unnamed[0]):
            if not _MEASURE.fullmatch(word(unnamed[0])):
                reading.doubts.append(
                    f"the column {unnamed[0]!r} was taken for the weights; pass "
                    f"weight={unnamed[0]!r} if that is right, or else weight=None"
                )
            return by_name[unnamed[0]]
    name = reading.weight_among(list(by_name), numeric)
    return None if name is None else by_name[name]
