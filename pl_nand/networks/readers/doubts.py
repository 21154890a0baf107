"""Signs that a table is not the edge list that it was taken for. None changes the graph."""

import itertools
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator

from pl_nand.networks.readers.header import counts_rows, named_ends
from pl_nand.networks.readers.reading import Reading, is_whole, number
from pl_nand.networks.readers.table import Row

_NO_NODE = re.compile(r"#?n/?a|nan|null|none|e", re.IGNORECASE)
"""Among numbered nodes: a missing value, or the mark of an edge in DIMACS."""
_FRACTION = re.compile(r"-?\d+([.,]\d+(e.*)?|e-\d+)", re.IGNORECASE)
_FIRST_TIMESTAMP = 10**8
_MAX_WARNINGS = 3


def note_doubts(
    rows: list[Row],
    comments: list[Row],
    names: list[str],
    columns: tuple[int, int, int | None],
    reading: Reading,
) -> None:
    """Note what the user's ``columns`` has not settled, and refuse what is hardly an edge list."""
    source, target, weight = columns
    for row in rows:
        # Without a header a line may simply end before the weight. An empty cell is another matter.
        has_cell = weight is not None and (names or weight < len(row.cells))
        if has_cell and row.cell(target) and not row.cell(weight):
            reading.doubts.append(
                f"line {row.line} has no weight, and was given 1; fill it in, or pass weight=None"
            )
            break
    if reading.columns is not None or not rows:
        return
    doubts = [] if names else list(_odd_first_row(rows))
    if len(names) < 3:
        doubts += _odd_columns(rows, names, weight)
    elif weight is not None and weight > target + 1 and not named_ends(names):
        doubts.append(f"it was read with {reading.used}; name others, as in columns=(1, 2, 3)")
    doubts += _odd_names(rows, comments, source, target)
    as_read = columns[:2] if weight is None else columns
    for doubt in doubts[:_MAX_WARNINGS]:
        reading.doubts.append(f"{doubt}, or pass columns={as_read} to read it as it is")


def _odd_names(rows: list[Row], comments: list[Row], source: int, target: int) -> Iterator[str]:
    """Yield a warning for each name that is unlike the others, or may be lost in a comment."""
    nodes = Counter(row.cell(k) for row in rows for k in (source, target) if row.cell(k))
    alone = {row.cell(source) for row in rows if not row.cell(target)}
    plain = {name: unicodedata.normalize("NFKC", name).casefold().rstrip(".:") for name in nodes}
    spellings = {plain[name]: name for name in nodes}
    words = {name for name in nodes if not is_whole(name)}
    are_numbered = len(words) <= 2 < len(nodes) - len(words)
    for name, count in nodes.items():
        if re.fullmatch(r"<?[-=–→]+>?", name) and count == len(rows):
            raise ValueError(
                f"{name!r} does not look like a node; name the nodes' columns, as in columns=(0, 2)"
            )
        if (twin := spellings[plain[name]]) != name:
            yield f"{name!r} and {twin!r} were read as two nodes; spell them alike if they are one"
        is_stray = are_numbered and (count == 1 or _NO_NODE.fullmatch(name))
        is_unsplit = count == 1 and name in alone and re.search(r"[\s,;|]", name)
        if name in words and (is_stray or is_unsplit or _FRACTION.fullmatch(name)):
            yield f"{name!r:.40} was read as a node; mend it, or name other columns, if it is none"
    for row in comments:
        if re.match(r"%\s*asym\b", row.text):
            yield f"line {row.line} calls the edges directed, but they go both ways here; remove it"
        # An edge that was commented out starts with a node, or with a number.
        is_new = re.match(r"[#%][^\W\d]", row.cell(0)) and row.cell(0)[1:] not in nodes
        if is_new and row.width == rows[0].width and row.cell(target) in nodes:
            yield f"line {row.line} was read as a comment; quote {row.cell(0)!r} if it is a node"


def _odd_first_row(rows: list[Row]) -> Iterator[str]:
    """Without a header, warn of a first row that counts the others, or is unlike them."""
    first, *rest = rows
    nodes = Counter(name for row in rows for name in row.cells[:2])
    apart = [row for row in rows if all(nodes[name] == 1 for name in row.cells[:2])]
    is_apart = apart == [first] and len(nodes) > 4 and number(first.cell(0)) is None
    is_alone = first.width == 1 and nodes[first.cell(0)] == 1
    is_short = rest and all(first.width < row.width for row in rest)
    is_named = named_ends(first.cells) and (first in apart or first.cell(0)[1:].isalpha())
    if _counts(first, rest):
        yield (
            f"line {first.line} could count the nodes and the edges; pass format='metis' if it is "
            "METIS, or put # before it if edges follow"
        )
    elif is_apart or is_alone or is_short or is_named:
        kind = "an edge" if first.width > 1 else "one node without edges"
        yield f"line {first.line} was read as {kind}; put # before it if it is a header"


def _odd_columns(rows: list[Row], names: list[str], weight: int | None) -> Iterator[str]:
    """Warn of numbers that no header explains, and that could be something else than weights."""
    given = [row.cell(weight) for row in rows if row.cell(weight)]
    longer = [row for row in rows if number(row.cell((weight or 2) + 1)) is not None]
    if 0 < len(longer) < len(rows) and all(map(is_whole, given)):
        raise ValueError(
            f"line {longer[0].line} has {longer[0].width} fields, and others have fewer; pass "
            "format='adjlist' if each line lists a node and its neighbours, format='metis' if it "
            "is METIS, or columns=(0, 1, 2) for edges with weights"
        )
    if longer and (given or counts_rows(rows)):
        yield "its columns beyond the first 3 were ignored; name others, as in columns=(1, 2, 3)"
    elif given and all(map(is_whole, given)):
        is_ragged = not all(row.cell(weight) for row in rows[1:])
        is_chain = all(row.cell(1) == after.cell(0) for row, after in itertools.pairwise(rows))
        if min(map(float, given)) > _FIRST_TIMESTAMP:
            yield "its third column was taken for the weights; pass weight=None if those are times"
        elif is_ragged and len({row.cell(0) for row in rows}) == len(rows):
            yield "its third column was taken for weights; pass format='adjlist' for neighbours"
        elif len(set(given)) > 1 and counts_rows(rows) and (names or not is_chain):
            yield "its first column was taken for nodes; pass columns=(1, 2) if it numbers the rows"


def _counts(first: Row, rest: list[Row]) -> bool:
    """Whether a row has the number of nodes, and that of the rows below it."""
    ends = {name for row in rest for name in row.cells[:2]}
    if len(rest) < 2 or not all(map(str.isdecimal, [first.cell(0), *ends])):
        return False
    num_nodes = max(map(int, ends)) + ("0" in ends)
    return str(len(rest)) in first.cells and int(first.cell(0)) >= num_nodes
