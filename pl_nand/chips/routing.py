"""CNOTs and one-qubit gates on a chip's pairs, with every qubit back where it began."""

import itertools
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence

import networkx as nx
import numpy as np

from pl_nand.arguments import Array
from pl_nand.chips.beam import Beam, Move, Segment, Sites
from pl_nand.gates.circuit import (
    Fixed,
    Gate,
    Section,
    cancel_pairs,
    cnot,
    h,
    inverse,
    qubits_of,
    remapped,
)
from pl_nand.gates.program import simple_gates

_UNROLLED_UP_TO = 1500
"""The CNOTs up to which repeats are written out, so that each need not put the qubits back."""

MAX_SEARCHED_CNOTS = 4000
"""Beyond this, each CNOT is routed on its own, by swaps there and back."""

_STATES_TIMES_CNOTS = 10**5
"""The size of the search from one given layout."""


def elementary(sections: Iterable[Section]) -> list[Section]:
    """Return the sections as CNOTs and one-qubit gates, in one section if they are few."""
    lowered = [
        s._replace(gates=[own for g in s.gates for own in simple_gates(g)]) for s in sections
    ]
    count = sum(s.repeats * max(1, sum(map(is_cnot, s.gates))) for s in lowered)
    if count > _UNROLLED_UP_TO:
        return lowered
    return [Section(cancel_pairs(gate for section in lowered for gate in section.unrolled()))]


def is_cnot(gate: Gate) -> bool:
    return isinstance(gate, Fixed) and gate.name == "CNOT"


def cnot_counts(sections: Iterable[Section]) -> Counter[tuple[int, int]]:
    """Count the CNOTs on each pair of qubits, whichever is the control."""
    counts = Counter[tuple[int, int]]()
    for gates, repeats, _ in sections:
        for pair in map(qubits_of, filter(is_cnot, gates)):
            counts[min(pair), max(pair)] += repeats
    return counts


class Routing:
    """The gates on some qubits, as segments for a `Beam`, and as gates again after it.

    Where the last CNOTs mirror the first, as around a change of basis, they take the same moves
    backwards. That puts the qubits back for free.
    """

    def __init__(self, sections: Sequence[Section], qubits: Sequence[int]):
        self.qubits, self._sections = list(qubits), sections
        self._places = {qubit: place for place, qubit in enumerate(qubits)}
        self.segments = [Segment(self._pairs(s.gates), s.repeats) for s in sections]
        if len(sections) == 1 and sections[0].repeats == 1:
            ((pairs, *_),) = self.segments
            mirrored = (set(a) == set(b) for a, b in zip(pairs, pairs[::-1], strict=True))
            count = min(len(list(itertools.takewhile(bool, mirrored))), len(pairs) // 2)
            self.segments = [
                Segment(pairs[:count], 2, False),
                Segment(pairs[count : len(pairs) - count]),
            ]
        self.size = sum(len(segment.pairs) for segment in self.segments)

    def from_layout(self, sites: Sites, layout: Array) -> list[Section]:
        """Search from one layout alone, and return the gates on the sites."""
        if self.size > MAX_SEARCHED_CNOTS:
            return self.gates(sites, layout, [[] for _ in self.segments])
        width = int(np.clip(_STATES_TIMES_CNOTS / max(self.size, 1), 1, 400))
        return self.gates(sites, layout, Beam(self.segments, sites, layout[None], width).moves(0))

    def gates(
        self, sites: Sites, layout: Array, moves: Sequence[Sequence[tuple[Move, int, int]]]
    ) -> list[Section]:
        """Return the gates on the sites' labels. Gates on other qubits stay where they are."""
        at = dict(zip(self.qubits, layout.tolist(), strict=True))
        if self.segments[0].is_closed:
            each = zip(self._sections, moves, strict=True)
            return [s._replace(gates=_closed(s.gates, own, dict(at), sites)) for s, own in each]
        gates, count = self._sections[0].gates, len(self.segments[0].pairs)
        ends = [-1, *(k for k, gate in enumerate(gates) if self._pairs([gate])), len(gates)]
        first, last = ends[count] + 1, ends[-1 - count]
        closing = inverse(list(_moved(inverse(gates[last:]), moves[0], dict(at), sites)))
        opening = list(_moved(gates[:first], moves[0], at, sites))
        return [Section([*opening, *_closed(gates[first:last], moves[1], at, sites), *closing])]

    def _pairs(self, gates: Iterable[Gate]) -> list[tuple[int, ...]]:
        own = (qubits_of(gate) for gate in gates if is_cnot(gate))
        return [(self._places[a], self._places[b]) for a, b in own if {a, b} <= self._places.keys()]


def routed_in_place(
    sections: Iterable[Section], num_qubits: int, pairs: Collection[tuple[int, int]]
) -> list[Section]:
    """Route gates whose qubits are the sites that ``pairs`` join. Further sites are in ``|0>``.

    A CNOT between qubits that no path joins, such as one from a control, is left as it is.
    """
    sections = elementary(sections)
    for own in map(sorted, nx.connected_components(nx.Graph(list(pairs)))):
        graph = nx.empty_graph(own)
        graph.add_edges_from(pair for pair in pairs if pair[0] in graph)
        if qubits := [qubit for qubit in own if qubit < num_qubits]:
            sections = Routing(sections, qubits).from_layout(Sites(graph), np.arange(len(qubits)))
    return directed(sections, pairs)


def directed(sections: Iterable[Section], pairs: Collection[tuple[int, int]]) -> list[Section]:
    """Reverse each CNOT that the chip has only the other way, by Hadamard gates around it."""

    def allowed(gate: Gate) -> list[Gate]:
        if not is_cnot(gate) or (own := qubits_of(gate)) in pairs or own[::-1] not in pairs:
            return [gate]
        return [*map(h, own), cnot(own[1], own[0]), *map(h, own)]

    return [
        s._replace(gates=cancel_pairs(g for gate in s.gates for g in allowed(gate)))
        for s in sections
    ]


def _closed(
    gates: Sequence[Gate], moves: Sequence[tuple[Move, int, int]], at: dict[int, int], sites: Sites
) -> list[Gate]:
    homes = dict(at)
    routed = list(_moved(gates, moves, at, sites))
    for qubit, home in homes.items():
        # Two ends of a path are exchanged by swaps along it and back.
        steps = list(itertools.pairwise(nx.shortest_path(sites.graph, at[qubit], home)))
        routed += [gate for step in steps + steps[-2::-1] for gate in _swap(*step, at, sites)]
    return routed


def _moved(
    gates: Sequence[Gate], moves: Sequence[tuple[Move, int, int]], at: dict[int, int], sites: Sites
) -> Iterator[Gate]:
    """Yield the gates with the moves among them, and keep ``at`` up to date."""
    waiting = list(moves)[::-1]
    for gate in gates:
        own = qubits_of(gate)
        if not is_cnot(gate) or not at.keys() >= set(own):
            places = {qubit: sites.labels[at[qubit]] if qubit in at else qubit for qubit in own}
            yield from remapped([gate], places)
            continue
        while waiting and waiting[-1][0] is Move.SWAP:
            yield from _swap(*waiting.pop()[1:], at, sites)
        move, (control, target) = (
            waiting.pop()[0] if waiting else None,
            (at[qubit] for qubit in own),
        )
        if move is Move.BRIDGE:
            middle = int(sites.towards[control, target])
            way = [(control, middle), (middle, target)] * 2
            yield from _cnots(way[: 3 + (middle in at.values())], sites)
        elif move is Move.CNOT_AND_SWAP:
            yield from _swap(control, target, at, sites)[1:]
        else:
            *there, last = itertools.pairwise(nx.shortest_path(sites.graph, control, target))
            moved = dict(at)
            swaps = [gate for step in there for gate in _swap(*step, moved, sites)]
            yield from (*swaps, *_cnots([last], sites), *inverse(swaps))
    for _, first, second in reversed(waiting):
        yield from _swap(first, second, at, sites)


def _swap(first: int, second: int, at: dict[int, int], sites: Sites) -> list[Gate]:
    """Exchange two sites. One that holds no qubit is in ``|0>``, which saves a CNOT."""
    exchanged = {first: second, second: first}
    held = [site for site in exchanged if site in at.values()]
    at.update({qubit: exchanged[site] for qubit, site in at.items() if site in exchanged})
    way = [(site, exchanged[site]) for site in held[:1]]
    return _cnots(way + [pair[::-1] for pair in way] + way * (len(held) - 1), sites)


def _cnots(pairs: Iterable[tuple[int, int]], sites: Sites) -> list[Gate]:
    return [cnot(sites.labels[control], sites.labels[target]) for control, target in pairs]
