"""What all readers share: the user's keywords, and how names and weights become a graph."""

import cmath
import re
import reprlib
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from typing import TypeAlias

import networkx as nx

from pl_nand.graphs.graph import MAX_LISTED_WIRES
from pl_nand.networks.sources import Source, shown_weight

Edge: TypeAlias = tuple[Hashable, Hashable, complex]

_WHOLE = re.compile(r"-?(0|[1-9]\d*)(\.0+)?|-?\d(\.\d+)?[eE]\+\d\d")
_NO_WEIGHT = re.compile(
    r"(edge|networkx)?(id|key|index|label|name|type|kind)|unnamed\d+|(unix|date)?time(stamp)?|date"
    r"|ts?|year|month|day|layer|group|class|category|colou?r|row|"
)


@dataclass
class Reading:
    """One reading of a file: what the user asked for, and what the reader has to tell.

    Attributes:
        format: The file's format, once it is known.
        columns: An edge list's source, target and any weight, by name or number, if they are given.
        weight: The name of the weights, or None to ignore them.
        used: The columns or the attribute that were read, in words.
        doubts: The warnings for the user.
    """

    format: str | None = None
    columns: Sequence[str | int] | None = None
    weight: str | None = "weight"
    used: str = ""
    doubts: list[str] = field(default_factory=list)

    def weight_among(self, names: Sequence[str], numeric: Sequence[str]) -> str | None:
        """Return which attribute or column has the weights. Those in ``numeric`` hold numbers."""
        if self.weight is None or self.weight in names:
            return self.weight
        wanted = word(self.weight)
        if alike := [name for name in names if word(name) in (wanted, f"{wanted}s")]:
            return alike[0]
        if self.weight != "weight":
            raise ValueError(f"it has no weights called {self.weight!r}, but {reprlib.repr(names)}")
        if unused := [name for name in numeric if could_be_weight(name)]:
            self.doubts.append(
                f"nothing in it is called 'weight', so each edge counts as 1; pass "
                f"weight={unused[0]!r} to use those numbers, or weight=None"
            )
        return None


def word(name: str) -> str:
    """Return a column's or an attribute's name without its capitals, spaces and punctuation."""
    return re.sub(r"[\W_]", "", name.lower())


def could_be_weight(name: str) -> bool:
    return not _NO_WEIGHT.fullmatch(word(name))


def number(text: str) -> complex | None:
    """Return the real or complex number that a text spells, if it spells exactly one."""
    with suppress(ValueError):
        return float(text)
    # 1,500 could have a decimal comma or a thousands separator.
    if re.fullmatch(r"[-+−]?[1-9]\d{0,2},\d{3}", text):
        return None
    text = text.replace(",", ".").replace("−", "-")
    with suppress(ValueError):
        # R writes i for Python's j. A spreadsheet's (3) is -3, so it must not pass for 3 + 0j.
        if re.search(r"[\d.][ij]\)?$", text):
            return complex(re.sub(r" ([-+]) ", r"\1", text).replace("i", "j"))
        return float(text)
    return None


def weight_of(text: str, where: str, cure: str = "") -> complex:
    if (value := number(text)) is None:
        raise ValueError(f"{where}: a weight must be a number such as 1.5, got {text!r:.40}{cure}")
    return value


def is_whole(name: str) -> bool:
    return bool(_WHOLE.fullmatch(name)) and float(name).is_integer()


def node_labels(names: Iterable[str]) -> dict[str, Hashable]:
    """Return the node for each name: integers in their order if all are, and else the names."""
    distinct = list(dict.fromkeys(names))
    if all(map(is_whole, distinct)):
        return {name: int(Decimal(name)) for name in sorted(distinct, key=Decimal)}
    return {name: name for name in distinct}


def numbered_nodes(count: int, first: int = 1) -> range:
    if count > 2**MAX_LISTED_WIRES:
        raise ValueError(f"it declares {count:,} nodes, and the limit is {2**MAX_LISTED_WIRES:,}")
    return range(first, first + count)


def joined(nodes: Iterable[Hashable], edges: Iterable[Edge]) -> Source:
    """Return the graph. Repeated edges add up, but one that is listed both ways counts once."""
    totals: dict[tuple[Hashable, Hashable], complex] = defaultdict(complex)
    for start, end, weight in edges:
        totals[start, end] += weight
    places = {node: place for place, node in enumerate(dict.fromkeys(nodes))}
    graph = nx.empty_graph(len(places))
    for (start, end), total in totals.items():
        if start not in places or end not in places:
            raise ValueError(f"the edge {start!r} - {end!r} ends beyond its {len(places)} nodes")
        back = totals.get((end, start), total.conjugate())
        if start != end and back != total.conjugate() and not cmath.isnan(total):
            raise ValueError(
                f"the edge {start!r} - {end!r} has the weight {shown_weight(total):g} one way and "
                f"{shown_weight(back):g} the other; a walk needs one weight, so list the edge once"
            )
        row, column = places[start], places[end]
        graph.add_edge(row, column, weight=total if row <= column or not total.imag else back)
    # The order of a saved `GraphWalk`'s angles is networkx's order of the edges.
    return Source(tuple(places), {(u, v): value for u, v, value in graph.edges(data="weight")})
