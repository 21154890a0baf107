"""Adjacency matrices as tables, with or without the names of their nodes."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import ishermitian

from pl_nand.arguments import Array
from pl_nand.networks.readers.header import named_ends
from pl_nand.networks.readers.reading import Reading, is_whole, node_labels, number, weight_of
from pl_nand.networks.readers.table import Row, Table
from pl_nand.networks.sources import Source, labelled_matrix


class _Square(NamedTuple):
    """The rows without their names, and the names on either side, which may be none."""

    rows: list[Row]
    row_names: list[str]
    column_names: list[str]


def read_matrix(table: Table, reading: Reading) -> Source:
    if (square := _square(table)) is None:
        width = max((row.width for row in table.rows), default=0)
        raise ValueError(
            "an adjacency matrix must be square, apart from a row and a column of names, "
            f"got {len(table.rows)} rows of up to {width} cells"
        )
    numbers = [str(k) for k in range(len(square.rows))]
    rows = square.row_names or square.column_names or numbers
    columns = square.column_names or rows
    row_labels, column_labels = node_labels(rows), node_labels(columns)
    return labelled_matrix(
        _values(square), [row_labels[name] for name in rows], [column_labels[n] for n in columns]
    )


def is_matrix(table: Table, reading: Reading) -> bool:
    """Whether a table is a matrix. A few edges with their weights can be square too."""
    if table.rows and named_ends(table.rows[0].cells):
        return False
    square = _square(table)
    if (square is None or not _names_agree(square)) and _repeats_its_header(table.rows):
        raise ValueError(
            "it looks like a matrix, but its first row and its first column do not name the same "
            "nodes; remove any totals or notes, or pass format='edgelist' if its rows are edges"
        )
    if square is None or len(square.rows) < 2:
        return False
    size, is_named = len(square.rows), bool(square.row_names or square.column_names)
    if _names_agree(square) and (size > 3 or not _only_numbered(square)):
        return True
    if faults := sum(number(cell or "0") is None for row in square.rows for cell in row.cells):
        # A column of words would fill a whole side.
        return size > 3 and not is_named and faults < size - 1
    values = _values(square)
    is_hollow = not values.diagonal().any()
    if np.isfinite(values).all() and ishermitian(values, rtol=1e-9):
        could_be_edges = np.array_equal(values[:, :2], np.abs(np.round(values[:, :2])))
        if size > 3 or not could_be_edges or (is_hollow and (size == 3 or _names_agree(square))):
            return True
        # With a weight of 1, two nodes are the same graph either way.
        if size == 3 or _names_agree(square) or (is_hollow and values[0, 1] != 1):
            reading.doubts.append(
                "it was read as an edge list, but could be an adjacency matrix; pass "
                "format='matrix' or format='edgelist'"
            )
    elif (size > 3 and not is_named) or (size > 2 and is_hollow):
        raise ValueError(
            "it looks like a matrix, but is not Hermitian, as a walk's must be; make it so, or "
            "pass format='edgelist' if its rows are edges"
        )
    return False


def _repeats_its_header(rows: list[Row]) -> bool:
    """Whether three names above columns of numbers also name rows, as in a matrix with a flaw."""
    if len(rows) < 4 or rows[0].width < 4:
        return False
    names = {cell for cell in rows[0].cells if cell and number(cell) is None}
    below = [cell for row in rows[1:] for cell in row.cells if cell]
    num_numbers = sum(number(cell) is not None for cell in below)
    return len(names.intersection(below)) > 2 and 2 * num_numbers > len(below)


def _square(table: Table) -> _Square | None:
    """Find the square in which the table ends. Above its names there may be a title."""
    rows = table.rows
    if not rows:
        return None
    # Empty cells count, but a delimiter that ends every row makes no column.
    width = min(max(row.width for row in rows), len(rows[-1].cells))
    while len(rows) > 2 and rows[0].width < width - 1 and number(rows[0].cell(0) or "0") is None:
        rows = rows[1:]
    first = rows[0]
    has_corner = number(first.cell(0)) is None and _could_be_names(first.cells[1:width])
    if len(rows) == width + 1 and first.width == width:
        size, column_names = width, first.cells[:width]
    elif len(rows) == width and (has_corner or first.width == width - 1):
        size, column_names = width - 1, first.cells[first.width - width + 1 : first.width]
    elif len(rows) == width or (len(rows) == width - 1 and len(rows) > 2):
        size, column_names = len(rows), []
    else:
        return None
    body, skipped = rows[len(rows) - size :], width - size
    if not size or any(not row.width <= width <= len(row.cells) for row in body):
        return None
    row_names = [row.cells[0] for row in body] if skipped else []
    if not column_names and not _could_be_names(row_names):
        return None
    return _Square(
        [r._replace(cells=r.cells[skipped:width]) for r in body], row_names, column_names
    )


def _could_be_names(cells: list[str]) -> bool:
    return len(set(cells)) == len(cells) and all(is_whole(c) or number(c) is None for c in cells)


def _values(square: _Square) -> Array:
    """Return the numbers. An empty cell is no edge."""
    return np.array(
        [[weight_of(cell or "0", f"line {row.line}") for cell in row.cells] for row in square.rows]
    )


def _names_agree(square: _Square) -> bool:
    return bool(square.row_names) and sorted(square.row_names) == sorted(square.column_names)


def _only_numbered(square: _Square) -> bool:
    """Whether the names are those that pandas gives to any table's rows and columns."""
    return square.row_names == square.column_names == [str(k) for k in range(len(square.rows))]
