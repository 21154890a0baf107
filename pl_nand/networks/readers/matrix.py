"""Adjacency matrices as tables, with or without the names of their nodes."""

import numpy as np
from scipy.linalg import ishermitian

from pl_nand.networks.readers.header import are_numbers, named_ends
from pl_nand.networks.readers.reading import Reading, is_whole, node_labels, number, weight_of
from pl_nand.networks.readers.table import Row, read_table
from pl_nand.networks.sources import Source, aligned


def read_matrix(text: str, reading: Reading) -> Source:
    """Return the graph. An empty cell is no edge."""
    try:
        body, rows, columns = _square(read_table(text)[0])
        values = [[weight_of(cell or "0", f"line {r.line}") for cell in r.cells] for r in body]
        rows = rows or columns or [str(k) for k in range(len(body))]
        sides = [list(map(node_labels(side).get, side)) for side in (rows, columns or rows)]
        return reading.matrix(*aligned(np.array(values), *sides))
    except ValueError as error:
        raise ValueError(
            f"it looks like a matrix, but {error}; or pass format='edgelist' if its rows are edges"
        ) from None


def is_matrix(text: str, reading: Reading) -> bool:
    """Whether a table is a matrix, even a flawed one. A few weighted edges can be square too."""
    table = read_table(text)[0]
    head = table[0].cells if table else []
    # Three words that head both columns and rows name nodes, whatever else is wrong.
    words = {cell for cell in head if number(cell or "0") is None}
    if len(words & {r.cell(0) for r in table[1:]}) > 2 and are_numbers(table[-1:], len(head) - 2):
        return True
    try:
        body, rows, columns = _square(table)
    except ValueError:
        return False
    size, is_named = len(body), bool(rows or columns)
    if size < 2 or named_ends([cell for cell in head[:3] if cell.isalpha()]):
        return False
    numbers = [[number(cell or "0") for cell in row.cells] for row in body]
    if faults := sum(row.count(None) for row in numbers):
        return size > 3 and not is_named and faults < size - 1  # Names would fill a whole side.
    values = np.nan_to_num(np.array(numbers))
    is_hermitian, is_hollow = ishermitian(values, rtol=1e-9), not values.diagonal().any()
    names_agree = is_named and sorted(rows) == sorted(columns)
    if (size > 2 and is_hollow) or (size > 3 and (names_agree or not is_named)):
        return True
    if reading.keeps_arcs and np.allclose(values.sum(axis=1), 1):
        return True
    could_be_edges = rows or np.array_equal(values[:, :2], np.abs(np.round(values[:, :2])))
    if is_hermitian and (size > 3 or names_agree or not could_be_edges):
        return True
    # With a weight of 1, two nodes are the same graph either way.
    if is_hermitian and (size == 3 or (is_hollow and values[0, 1] != 1)):
        reading.doubts.append(
            "it was read as an edge list, but could be an adjacency matrix; pass "
            "format='matrix' or format='edgelist'"
        )
    return False


def _square(rows: list[Row]) -> tuple[list[Row], list[str], list[str]]:
    """Return the rows without their names, those names, and the columns'. Names may be none."""
    if not rows:
        raise ValueError("it is empty")
    # Empty cells count, but a delimiter that ends every row makes no column.
    width = min(max(row.width for row in rows), len(rows[-1].cells))
    while rows[1:] and rows[0].width < width - 1 and not are_numbers(rows[:1], 0):
        rows = rows[1:]  # That was a title.
    has_corner = number(rows[0].cell(0)) is None and _could_be_names(rows[0].cells[1:width])
    has_corner = has_corner or rows[0].width == width - 1
    size = width - 1 if len(rows) < width or (len(rows) == width and has_corner) else width
    above, body = rows[:-size], rows[-size:]
    row_names = [row.cells[0] for row in body] if size < width else []
    is_full = len(body) == size and all(row.width <= width <= len(row.cells) for row in body)
    if len(above) > 1 or not is_full or not (above or _could_be_names(row_names)):
        raise ValueError(f"its {len(rows)} rows and {width} columns are not square")
    column_names = above[0].cells[: above[0].width][-size:] if above else []
    return [r._replace(cells=r.cells[width - size : width]) for r in body], row_names, column_names


def _could_be_names(cells: list[str]) -> bool:
    return len(set(cells)) == len(cells) and all(is_whole(c) or number(c) is None for c in cells)
