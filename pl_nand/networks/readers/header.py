"""An edge list's header: which row it is, and which columns it names as the nodes."""

import itertools
import re
from collections.abc import Sequence

from pl_nand.networks.readers.reading import Reading, is_whole, number, word
from pl_nand.networks.readers.table import Row

_OF_A_NODE = r"(node|vertex)?(id|name)?"
_SOURCE = re.compile(rf"(source|from|src|start|head|origin){_OF_A_NODE}|(node|id|vertex)[1a]")
_TARGET = re.compile(rf"(target|to|dst|dest|destination|end|tail){_OF_A_NODE}|(node|id|vertex)[2b]")
_PAIR = re.compile(r"u v|i j|(\D{3,}|[vx])1 \1[2]|(\D{3,})a \2b")
_NO_NAME = re.compile(r"-?(\d*[.,]\d|\d+[eE]-\d)|\{")
"""The start of a fraction or of a dict."""
_MAX_TITLE_ROWS = 8


def split_header(
    rows: list[Row], comments: Sequence[Row], reading: Reading
) -> tuple[list[str], list[Row]]:
    """Return the columns' names, which may be none, and the rows below any title and header."""
    wanted = {column for column in reading.columns or () if isinstance(column, str)}
    for place, row in enumerate(rows[: None if wanted else _MAX_TITLE_ROWS]):
        if not wanted <= set(row.cells):
            continue
        below = [other for other in rows[place + 1 :] if other.cells != row.cells]
        if below and (wanted or _is_header(row, below)):
            _doubt_titles(rows[:place], row, below, reading)
            return _names(row, below), below
        # No header stands below an edge.
        words = {cell for other in below for cell in other.cells[:2] if number(cell or "0") is None}
        if row.width > 1 and (are_numbers([row], 0, 1) or words.intersection(row.cells[:2])):
            break
    # NumPy and SNAP write the header as the last comment above the rows.
    for comment in [comment for comment in comments if rows and comment.line < rows[0].line][-1:]:
        names = [name for cell in comment.cells if (name := cell.lstrip("#% "))]
        if len(names) == rows[0].width and (wanted <= set(names) if wanted else named_ends(names)):
            return names, rows
    return [], rows


def named_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """Return the places of names such as "source" and "target", "u" and "v", or "V1" and "V2"."""
    words = [word(name) for name in names]
    sources = [k for k, name in enumerate(words) if _SOURCE.fullmatch(name)]
    targets = [k for k, name in enumerate(words) if _TARGET.fullmatch(name)]
    if sources and targets:
        return sources[0], targets[0]
    pairs = enumerate(map(" ".join, itertools.pairwise(words)))
    return next(((k, k + 1) for k, pair in pairs if _PAIR.fullmatch(pair)), None)


def are_numbers(rows: Sequence[Row], *columns: int) -> bool:
    return all(number(row.cell(k) or "0") is not None for row in rows for k in columns)


def counts_rows(rows: Sequence[Row]) -> bool:
    """Whether the first column is 0, 1, 2, ... or 1, 2, 3, ..."""
    return any(all(row.cell(0) == str(k) for k, row in enumerate(rows, first)) for first in (0, 1))


def _is_header(row: Row, below: Sequence[Row]) -> bool:
    """A header has no node's name. It has names that we know, or words above numbers."""
    if not row.cell(0) and row.width > 2 and all(other.cell(0) for other in below):
        return True  # pandas and R leave the column of row numbers without a name.
    ends = named_ends(row.cells)
    own = {row.cell(k) for k in ends or (0, 1)}
    nodes = {other.cell(k) for other in below for k in ends or (0, 1)} - {""}
    words = {name for name in nodes if number(name) is None}
    if own & nodes:
        return False
    if ends and row.width <= max(len(other.cells) for other in below) + 1:
        name = row.cells[ends[0]]
        if _SOURCE.fullmatch(word(name)) or not _is_like_a_node(name, below):
            return True
    if row.cells in (["0", "1"], ["0", "1", "2"]):
        return words == nodes  # pandas numbers the columns that have no names.
    if not words:
        return not are_numbers([row], 0 if row.cell(0) else 1) and any(map(str.isalpha, row.text))
    if row.text.startswith(('"', "\t")) and all(other.width == row.width + 1 for other in below):
        return not are_numbers(below, 2)  # The row names have no header.
    has_word = row.cell(2)[:1].isalpha() and not are_numbers([row], 2)
    return has_word and row.width == max(r.width for r in below) and are_numbers(below, 2)


def _is_like_a_node(name: str, rows: Sequence[Row]) -> bool:
    """Whether a node's name differs from this one only at its end, as v12 from v1, or w from u."""
    words = {word(cell) for row in rows for cell in row.cells[:2] if number(cell or "0") is None}
    return word(name)[:-1] in {re.sub(r"\d+$|.$", "", other) for other in words}


def _doubt_titles(titles: list[Row], header: Row, below: list[Row], reading: Reading) -> None:
    """Warn of the first row that was left out, though it has the form of an edge."""
    has_number = is_whole(header.cell(1)) and number(header.cell(0) or "0") is None
    if has_number or (header.cell(1).endswith("2") and _is_like_a_node(header.cell(1), below)):
        titles = [*titles, header]
    elif named_ends(header.cells) and are_numbers(below, 0, 1):
        return
    if odd := [row for row in titles if row.width == below[0].width and are_numbers([row], 2)]:
        reading.doubts.append(
            f"line {odd[0].line}, {odd[0].text!r:.40}, was left out as a title; put # before it if "
            "it is one, or else a header with the columns source and target above it"
        )


def _names(header: Row, rows: Sequence[Row]) -> list[str]:
    """Return the columns' names. A title that does not fit the rows has none."""
    names = header.cells[: header.width]
    if all(len(row.cells) == len(header.cells) + 1 and row.cells[-1] for row in rows):
        # R, and pandas between tabs, leave out the first name. People leave out the third.
        has_weights = len(names) == 2 and any(_NO_NAME.match(row.cell(2)) for row in rows)
        is_marked = header.text.startswith(('"', "\t")) and len(names) > 1
        if not has_weights and (is_marked or (len(names) > 2 and counts_rows(rows))):
            return ["", *names]
    return names if named_ends(names) or len(names) >= rows[0].width else []
