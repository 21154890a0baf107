"""What all readers share: the user's keywords, and how names and weights become a graph."""

import cmath
import re
import reprlib
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal

import networkx as nx

from pl_nand.networks.sources import Source, shown_weight

_WHOLE = re.compile(r"-?(0|[1-9]\d*)(\.0+)?|-?\d(\.\d+)?[eE]\+\d\d")
NO_WEIGHT = re.compile(
    r"(edge|networkx)?(id|key|index|label|name|type|kind)|unnamed\d+|(unix|date)?time(stamp)?|date"
    r"|ts?|year|month|day|layer|group|class|category|colou?r|row|"
)


@dataclass
class Reading:
    """One reading of a file: what the user asked for, and what the reader has to tell.

    Attributes:
        format: The file's format, once it is known.
        columns: An edge list's source, target and any weight, by name or number, if they are given.
        weight: The name of the weights, or None to ignore them. Later, the name that was found.
        used: The columns or the attribute that were read, in words.
        doubts: The warnings for the user.
    """

    format: str | None = None
    columns: Sequence[str | int] | None = None
    weight: str | None = "weight"
    used: str = ""
    doubts: list[str] = field(default_factory=list)

    def weights(self, edges: Sequence[tuple[str, Mapping[str, object]]]) -> list[complex]:
        """Return each edge's weight, from its place in words and its attributes or named cells."""
        examples = {str(name): value for _, given in edges for name, value in given.items()}
        self.weight = self.weight and self._weight_name(self.weight, examples)
        if not self.weight:
            return [1] * len(edges)
        self.used = f"{self.used}, weight {self.weight!r}".removeprefix(", ")
        return [weight_of(given.get(self.weight, 1), where) for where, given in edges]

    def _weight_name(self, wanted: str, examples: Mapping[str, object]) -> str | None:
        alike = [name for name in examples if word(name) in (word(wanted), f"{word(wanted)}s")]
        if alike:
            return wanted if wanted in alike else alike[0]
        if wanted != "weight":
            raise ValueError(
                f"it has no weights called {wanted!r}, but {reprlib.repr([*examples])}"
            )
        for name, value in examples.items():
            if number(str(value)) is not None and not NO_WEIGHT.fullmatch(word(name)):
                self.doubts.append(
                    f"nothing in it is called 'weight', so each edge counts as 1; pass "
                    f"weight={name!r} to use those numbers, or weight=None"
                )
                break
        return None


def word(name: str) -> str:
    """Return a column's or an attribute's name without its capitals, spaces and punctuation."""
    return re.sub(r"[\W_]", "", name.lower())


def number(text: str) -> complex | None:
    """Return the real or complex number that a text spells, if it spells exactly one."""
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


def weight_of(given: object, where: str) -> complex:
    if (value := given if isinstance(given, int | float) else number(str(given))) is None:
        raise ValueError(f"{where}: a weight must be a number such as 1.5, got {given!r:.40}")
    return value


def is_whole(name: str) -> bool:
    return bool(_WHOLE.fullmatch(name)) and float(name).is_integer()


def node_labels(names: Iterable[str]) -> dict[str, Hashable]:
    """Return the node for each name: integers in their order if all are, and else the names."""
    distinct = list(dict.fromkeys(names))
    if all(map(is_whole, distinct)):
        return {name: int(Decimal(name)) for name in sorted(distinct, key=Decimal)}
    return {name: name for name in distinct}


def joined(
    nodes: Iterable[Hashable], edges: Iterable[tuple[Hashable, Hashable, complex]]
) -> Source:
    """Return the graph. Repeated edges add up, but one that is listed both ways counts once."""
    totals: dict[tuple[Hashable, Hashable], complex] = defaultdict(complex)
    for start, end, weight in edges:
        totals[start, end] += weight
    places = {node: place for place, node in enumerate(dict.fromkeys(nodes))}
    graph = nx.empty_graph(len(places))
    for (start, end), total in totals.items():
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
