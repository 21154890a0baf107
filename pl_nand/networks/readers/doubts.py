"""Signs that a table is not the edge list that it was taken for.

Each check yields warnings that name the line and what settles it. None changes the graph.
"""

import itertools
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from typing import TypeAlias

from pl_nand.networks.readers.header import Layout, are_numbers, counts_rows, named_ends
from pl_nand.networks.readers.reading import Reading, is_whole
from pl_nand.networks.readers.table import Row, Table

_Degrees: TypeAlias = Counter[str]
"""How many edges name each node."""

_MISSING = {"na", "n/a", "#n/a", "nan", "null", "none"}
_FIRST_TIMESTAMP = 10**8


def check_edges(table: Table, layout: Layout, reading: Reading) -> None:
    """Refuse what is hardly an edge list, and note the doubts that ``columns`` has not settled."""
    edges = [row for row in layout.rows if row.cell(layout.source) and row.cell(layout.target)]
    degrees = Counter(row.cell(k) for row in edges for k in (layout.source, layout.target))
    reading.doubts += _empty_weights(edges, layout)
    if reading.columns is not None:
        return
    doubts = [*_odd_names(edges, degrees), *_lone_nodes(layout, degrees)]
    doubts += _marked_comments(table, layout, degrees)
    if edges and not layout.names:
        is_konect = any(re.match(r"%\s*(a?sym|bip)\b", row.text) for row in table.comments[:1])
        if not is_konect:
            doubts += _further_columns(edges, layout, reading.format is None)
            doubts += _third_column(edges, layout)
        if len(layout.rows) == len(table.rows):
            doubts += _first_row(edges, degrees)
    has_weights = any(row.cell(layout.weight) for row in edges)
    columns = (layout.source, layout.target, layout.weight)[: 3 if has_weights else 2]
    reading.doubts += [
        f"{doubt}, or pass columns={columns} to read it as it is" for doubt in doubts
    ]


def _empty_weights(edges: list[Row], layout: Layout) -> Iterator[str]:
    """Without a header a line may simply end before the weight. An empty cell is another matter."""
    empty = [row for row in edges if not row.cell(layout.weight)]
    if layout.weight is not None and len(empty) < len(edges):
        for row in empty:
            if layout.names or len(row.cells) > layout.weight:
                yield (
                    f"line {row.line} has no weight, though others do, and was given 1; "
                    "fill it in, or pass weight=None"
                )
                return


def _odd_names(edges: list[Row], degrees: _Degrees) -> Iterator[str]:
    spellings: dict[str, list[str]] = {}
    for name in degrees:
        if re.fullmatch(r"<?[-=–→]+>?", name) and degrees[name] == len(edges):
            raise ValueError(f"{name!r} is hardly a node; say where they are, as in columns=(0, 2)")
        plain = unicodedata.normalize("NFKC", name).casefold().rstrip(".")
        spellings.setdefault(plain, []).append(name)
    if twins := next((names for names in spellings.values() if len(names) > 1), None):
        first, second, *_ = twins
        yield f"{first!r} and {second!r} were read as two nodes; spell them alike if they are one"
    words = [name for name in degrees if not is_whole(name)]
    if words and all(re.fullmatch(r"-?\d*[.,]\d+(e.*)?", name) for name in words):
        yield f"{words[0]!r} was read as a node; name other columns if it is a weight"
    elif len(words) <= 2 < len(degrees) - len(words):
        for name in words:
            is_at_an_end = degrees[name] == 1 and name in edges[0].cells + edges[-1].cells
            if is_at_an_end or name.lower() in _MISSING:
                yield f"{name!r} was read as a node among numbered ones; mend it if it is none"
                return


def _lone_nodes(layout: Layout, degrees: _Degrees) -> Iterator[str]:
    """A name alone is a node without edges, unless it is a title, a count or an unsplit edge."""
    are_numbered = all(map(is_whole, degrees))
    for row in layout.rows:
        start, end = row.cell(layout.source), row.cell(layout.target)
        name = start or end
        if (start and end) or not name or name in degrees:
            continue
        is_first = row is layout.rows[0] and not layout.names
        if is_first or re.search(r"[\s,;|]", name) or (are_numbered and not is_whole(name)):
            yield (
                f"line {row.line}, {name!r:.40}, was read as one node without edges; "
                "mend it or put # before it if it is none"
            )
            return


def _marked_comments(table: Table, layout: Layout, degrees: _Degrees) -> Iterator[str]:
    for row in table.comments:
        if re.match(r"%\s*asym\b", row.text):
            yield f"line {row.line} calls the edges directed, but they go both ways here; remove it"
            return
        name = row.cell(0)[1:]
        # An edge that was commented out starts with a node, or with a number.
        is_new = re.match(r"[^\W\d]", name) and name not in degrees
        if is_new and row.cell(layout.target) in degrees and row.width == layout.rows[0].width:
            yield (
                f"line {row.line} was read as a comment; put {row.cell(0)!r} in double quotes "
                "if it is a node"
            )
            return


def _further_columns(edges: list[Row], layout: Layout, is_guessed: bool) -> Iterator[str]:
    """Without a header, numbers or attributes beyond the third column have no meaning."""
    beyond = (layout.weight or layout.target + 1) + 1
    longer = [row for row in edges if re.match(r"[-+.]*\d|\{", row.cell(beyond))]
    if not longer:
        return
    if len({row.width for row in layout.rows}) > 1 and len(longer) < len(edges) and is_guessed:
        raise ValueError(
            f"line {longer[0].line} has {longer[0].width} fields, and others have fewer; pass "
            "format='adjlist' if each line lists a node and its neighbours, or columns=(0, 1, 2) "
            "for edges with weights"
        )
    if layout.weight is not None or counts_rows(edges):
        yield (
            f"it has no header, so the columns beyond the first {beyond} were ignored; "
            "name the right ones, as in columns=(1, 2, 3), pass format='adjlist' if they are "
            "neighbours"
        )


def _third_column(edges: list[Row], layout: Layout) -> Iterator[str]:
    """Whole numbers there could be times or neighbours, or the ends of numbered rows."""
    given = [row.cell(layout.weight) for row in edges if row.cell(layout.weight)]
    if len(given) == len(edges) - 1 > 1 and not edges[0].cell(layout.weight):
        yield f"line {edges[0].line} alone has no weight; put # before it if it is no edge"
    if not given or not all(map(is_whole, given)):
        return
    if min(map(float, given)) > _FIRST_TIMESTAMP:
        yield "its third column was taken for the weights; pass weight=None if those are times"
    elif len(edges) > 1 and all(row.cell(0) == "e" and is_whole(row.cell(1)) for row in edges):
        yield "'e' was read as a node; pass columns=(1, 2) if it marks the edges, as in DIMACS"
    elif _could_list_neighbours(layout.rows):
        yield (
            "its third column was taken for the weights; pass format='adjlist' if each line lists "
            "a node and its neighbours"
        )
    elif len(edges) > 2 and len(set(given)) > 1 and counts_rows(edges) and not _is_chain(edges):
        yield "its first column was taken for nodes; pass columns=(1, 2) if it numbers the rows"


def _could_list_neighbours(rows: list[Row]) -> bool:
    """Whether each row starts with another number, and some are short or all name each other."""
    lists = {row.cell(0): row.cells[1 : row.width] for row in rows}
    if len(lists) < len(rows) or not all(map(is_whole, lists)):
        return False
    is_mutual = len(lists) > 2 and all(
        other != node and node in lists.get(other, ())
        for node in lists
        for other in lists[node][:2]
    )
    return is_mutual or any(row.width < 3 for row in rows)


def _is_chain(edges: list[Row]) -> bool:
    return all(row.cell(1) == after.cell(0) for row, after in itertools.pairwise(edges))


def _first_row(edges: list[Row], degrees: _Degrees) -> Iterator[str]:
    """A first edge is more likely a header if it reads like one, or alone hangs apart."""

    def hangs_apart(row: Row) -> bool:
        return all(degrees[name] == 1 for name in row.cells[:2])

    first, *rest = edges
    is_apart = len(degrees) > 4 and hangs_apart(first) and not any(map(hangs_apart, rest))
    reads_like_one = named_ends(first.cells) and not first.cells[0][-1:].isdigit()
    if reads_like_one or (is_apart and not are_numbers([first], 0)):
        yield (
            f"line {first.line} was read as an edge between {first.cells[:2]}; "
            "put # before it if it is a header"
        )
