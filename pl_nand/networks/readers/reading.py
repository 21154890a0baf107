"""What all readers share: the user's keywords, and how names and weights become a graph."""

import cmath
import html
import re
import reprlib
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

from scipy import sparse

from pl_nand.arguments import ROUNDING, are_close, rounding
from pl_nand.graphs.graph import MAX_LISTED_WIRES
from pl_nand.networks.sources import (
    Entries,
    Source,
    one_way,
    read_source,
    shown_weight,
    upper_triangle,
)

REAL = re.compile(r"[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|inf(inity)?|nan)", re.IGNORECASE)
_WHOLE = re.compile(r"-?(0|[1-9]\d*)(\.0+)?|-?\d(\.\d+)?[eE]\+\d\d")
NO_WEIGHT = re.compile(
    r"(edge|networkx)?(id|key|index|label|name|type|kind)|unnamed\d+|(unix|date)?time(stamp)?|date"
    r"|ts?|year|month|day|layer|group|class|category|colou?r|row|"
)


class Link(NamedTuple):
    """A line of a file that joins two nodes.

    Attributes:
        is_arc: Whether the file calls it directed. None if the file does not say.
    """

    start: Hashable
    end: Hashable
    attributes: Mapping[str, object]
    is_arc: bool | None = None


@dataclass
class Reading:
    """One reading of a file: what the user asked for, and what the reader has to tell.

    Attributes:
        format: The file's format, once it is known.
        columns: An edge list's source, target and any weight, by name or number, if they are given.
        weight: The name of the weights, or None to ignore them. Later, the name that was found.
        undirected: Whether every arc is an edge.
        keeps_arcs: Whether the entries are to be all arcs as they are, for a Markov chain.
        used: The columns or the attribute that were read, in words.
        doubts: The warnings for the user.
    """

    format: str | None = None
    columns: Sequence[str | int] | None = None
    weight: str | None = "weight"
    undirected: bool = False
    keeps_arcs: bool = False
    used: str = ""
    doubts: list[str] = field(default_factory=list)

    def graph(self, nodes: Iterable[Hashable], links: Sequence[Link]) -> Source:
        """Return the graph of links whose weights are among their attributes."""
        weights = self.weights([(f"the edge {u} - {v}", given) for u, v, given, _ in links])
        weighted = zip(links, weights, strict=True)
        return self.joined(nodes, ((u, v, w, is_arc) for (u, v, _, is_arc), w in weighted))

    def matrix(self, nodes: Sequence[Hashable], matrix: Any) -> Source:
        """Return the graph of a dense or sparse adjacency matrix."""
        table = sparse.csr_array(matrix.astype(complex)).tocoo()
        table.sum_duplicates()
        cells = zip(*(axis.tolist() for axis in (*table.coords, table.data)), strict=True)
        arcs = {(row, column): value for row, column, value in cells if value}
        if self.undirected and self.weight is None:
            arcs = dict.fromkeys(arcs, 1 + 0j)
        entries = self._from_arcs(arcs, nodes, rounding(matrix))
        slack = rounding(matrix) * max(map(abs, arcs.values()), default=0)
        entries |= {(u, v): w.real for (u, v), w in arcs.items() if u == v and abs(w.imag) <= slack}
        return read_source(Source(tuple(nodes), dict(sorted(entries.items()))), self.weight)

    def joined(
        self,
        nodes: Iterable[Hashable],
        links: Iterable[tuple[Hashable, Hashable, complex, bool | None]],
    ) -> Source:
        """Return the graph of links that have their weights, and a direction as in `Link`.

        Repeated links add up. An arc needs its way back, and the two are one edge. So are two
        opposite links of a file that does not say whether it is directed.
        """
        places = {node: place for place, node in enumerate(dict.fromkeys(nodes))}
        names = tuple(places)
        totals = {is_arc: defaultdict[Any, complex](complex) for is_arc in (False, True, None)}
        for start, end, weight, is_arc in links:
            totals[is_arc][places[start], places[end]] += weight
        entries: Entries = {}
        for part in (
            self._from_edges(totals[False]),
            self._from_arcs(_by_row(totals[True]), names).items(),
            self._from_either(totals[None], names).items(),
        ):
            for pair, weight in part:
                entries[pair] = entries.get(pair, 0) + weight
        return Source(names, _by_row(entries))

    def weights(self, edges: Sequence[tuple[str, Mapping[str, object]]]) -> list[complex]:
        """Return each edge's weight, from its place in words and its attributes or named cells."""
        examples = {str(name): value for _, given in edges for name, value in given.items()}
        self.weight = self.weight and self._weight_name(self.weight, examples)
        if not self.weight:
            return [1] * len(edges)
        self.used = f"{self.used}, weight {self.weight!r}".removeprefix(", ")
        return [weight_of(given.get(self.weight, 1), where) for where, given in edges]

    def _from_edges(self, edges: Entries) -> Iterable[tuple[tuple[int, int], complex]]:
        """Return undirected edges, each from its earlier node, so that opposite ones add up."""
        if self.keeps_arcs:
            return [*edges.items(), *(((v, u), w) for (u, v), w in edges.items() if u != v)]
        proper = [(pair, weight) for pair, weight in edges.items() if pair[0] != pair[1]]
        if len(proper) > 2 and all(edges.get(p[::-1]) == w.conjugate() for p, w in proper):
            if self.undirected:
                return upper_triangle(edges).items()
            self.doubts.append(
                "it lists every undirected edge from both ends, so each counts twice; pass "
                "undirected=True to count each once"
            )
        return [((u, v), w) if u <= v else ((v, u), w.conjugate()) for (u, v), w in edges.items()]

    def _from_arcs(
        self, arcs: Entries, nodes: Sequence[Hashable], share: float = ROUNDING
    ) -> Entries:
        if self.undirected or self.keeps_arcs:
            return self._from_either(arcs, nodes)
        if fault := one_way(arcs, nodes, share):
            raise ValueError(
                f"it is directed, and a walk's matrix must be Hermitian: the {fault}; pass "
                "undirected=True to take every arc for an edge"
            )
        return upper_triangle(arcs)

    def _from_either(self, links: Entries, nodes: Sequence[Hashable]) -> Entries:
        """Return the edges of links that are listed one way, or both."""
        if self.keeps_arcs:
            return dict(links)
        for (row, column), there in links.items():
            back = links.get((column, row), there.conjugate())
            if row == column or cmath.isnan(there + back) or are_close(there, back.conjugate()):
                continue
            fault = (
                f"the edge {nodes[row]!r} - {nodes[column]!r} has the weight "
                f"{shown_weight(there):.15g} one way and {shown_weight(back):.15g} the other"
            )
            if not self.undirected:
                raise ValueError(
                    f"{fault}; a walk needs one weight, so list the edge once, or pass "
                    "undirected=True for their mean"
                )
            self.doubts.append(f"{fault}; each such edge was given the mean of the two")
            break
        return upper_triangle(links)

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
    # Fortran marks the exponent of a double with a D.
    text = re.sub(r"(?<=[\d.])[dD](?=[-+]\d)", "e", text.replace(",", ".").replace("−", "-"))
    with suppress(ValueError):
        # R writes i for Python's j. A spreadsheet's (3) is -3, so it must not pass for 3 + 0j.
        if re.search(r"[\d.][ij]\)?$", text):
            return complex(re.sub(r" ([-+]) ", r"\1", text).replace("i", "j"))
        return float(text)
    return None


def weight_of(given: object, where: str) -> complex:
    if (value := given if isinstance(given, int | float | complex) else number(str(given))) is None:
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


def numbered(count: int) -> range:
    """Return the nodes 1, 2, ... of a file that declares how many there are."""
    if count > 2**MAX_LISTED_WIRES:
        raise ValueError(f"it declares {count:,} nodes, and the limit is {2**MAX_LISTED_WIRES:,}")
    return range(1, count + 1)


def check_one(num_graphs: int) -> None:
    if num_graphs > 1:
        raise ValueError(f"it holds {num_graphs} graphs; save the one that you want alone")


def unescaped(text: str) -> str:
    """Return a text with its characters in place of ``&quot;``, ``&#233;`` and the like."""
    return re.sub(r"&#?\w+;", lambda found: html.unescape(found[0]), text)


def _by_row(entries: Entries) -> Entries:
    """The order of a saved `GraphWalk`'s angles is networkx's order of the edges, which is this."""
    return dict(sorted(entries.items(), key=lambda entry: entry[0][0]))
