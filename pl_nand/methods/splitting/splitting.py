"""Splitting a graph into pieces that each have an exact circuit.

A template states its pieces. Files of format 2, and angles that users have kept for a `GraphWalk`,
state none and rely on the order in which they are found here, so that order must not change.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from typing import TypeAlias

import networkx as nx
import numpy as np
from scipy import sparse

from pl_nand.arguments import Array, integer
from pl_nand.graphs.graph import Graph
from pl_nand.limits import TooLarge, check_dense
from pl_nand.methods.splitting.pieces import Matching, Piece, Potential, routing_cnots
from pl_nand.search.routes import relabelling

MAX_SPLIT_WIRES = 20

Stated: TypeAlias = tuple[int, ...] | str
"""A piece as a template states it: a matching by its edges' places, or ``"nodes"``."""


class Splitting:
    """A graph's matchings and its potential."""

    def __init__(self, graph: Graph):
        check_dense(graph, graph.count_nodes())
        if graph.num_wires > MAX_SPLIT_WIRES:
            raise TooLarge(
                graph,
                f"would be compiled edge by edge, which is limited to {MAX_SPLIT_WIRES} wires",
            )
        self._num_qubits, self._states = graph.num_wires, relabelling(graph).states
        self._pairs, weights = graph.edge_list()
        self.phases = np.ones(len(weights))
        if np.iscomplexobj(weights):
            weights, self.phases = np.abs(weights), np.exp(1j * np.angle(weights))
        self._weights = weights
        places = len(weights) + np.arange(len(self._states))
        self.potential = Potential(self._num_qubits, self._states, graph.potential(), places)
        self._known: dict[Stated, Piece] = {"nodes": self.potential}

    @property
    def row(self) -> Array:
        """The weight of each edge, then of each node."""
        return np.concatenate([self._weights, self.potential.weights])

    def piece(self, stated: Stated) -> Piece:
        if stated not in self._known:
            places = [integer("each edge of a piece", k, 0, len(self._pairs) - 1) for k in stated]
            if not 0 < 2 * len(places) == len(np.unique(self._pairs[places])):
                raise ValueError(f"a piece must list edges that share no node, got {stated!r:.60}")
            self._known[stated] = self._matching(places)
        return self._known[stated]

    @cached_property
    def matchings(self) -> list[Matching]:
        """Edges that differ in the same bits stay together where that is cheaper than routing."""
        routed_edge = routing_cnots(self._num_qubits) / 2 ** (self._num_qubits - 1) + 1
        matchings, strays = [], nx.Graph()
        for group in self._by_difference(range(len(self._pairs))):
            if group.free_cnots <= routed_edge * len(group.pairs):
                matchings.append(group)
            else:
                strays.add_edges_from(
                    (*self._pairs[k], {"place": k}) for k in group.places.tolist()
                )
        while strays.number_of_edges():
            edges = nx.maximal_matching(strays)
            places = sorted(strays.edges[edge]["place"] for edge in edges)
            strays.remove_edges_from(edges)
            apart, together = list(self._by_difference(places)), self._matching(places)
            cnots = routing_cnots(self._num_qubits) + 2 ** (self._num_qubits - 1)
            matchings += apart if sum(group.free_cnots for group in apart) <= cnots else [together]
        return matchings

    @cached_property
    def terms(self) -> tuple[tuple[Stated, ...], ...]:
        """The pieces in sums that commute within, the two dearest last and first.

        A Strang step applies those two once, and the others twice.
        """
        terms: list[tuple[list[Piece], sparse.csr_array]] = []
        pieces: list[Piece] = [*self.matchings, self.potential]
        for piece in (piece for piece in pieces if piece.weights.any()):
            matrix = piece.matrix() / np.abs(piece.weights).max()
            for k, (members, total) in enumerate(terms):
                if _commute(total, matrix):
                    terms[k] = ([*members, piece], total + matrix)
                    break
            else:
                terms.append(([piece], matrix))
        by_cost = sorted(
            (members for members, _ in terms), key=lambda m: sum(p.tied_cnots for p in m)
        )
        return tuple(map(self._stated, by_cost[-2:-1] + by_cost[:-2] + by_cost[-1:]))

    @cached_property
    def layer(self) -> tuple[Stated, ...]:
        """All the pieces, with the one last that is dearest when its angles are free."""
        pieces = [*self.matchings, self.potential]
        pieces.append(pieces.pop(int(np.argmax([piece.free_cnots for piece in pieces]))))
        return self._stated(pieces)

    def _stated(self, pieces: Sequence[Piece]) -> tuple[Stated, ...]:
        stated = tuple("nodes" if p is self.potential else tuple(p.places.tolist()) for p in pieces)
        self._known |= zip(stated, pieces, strict=True)
        return stated

    def _by_difference(self, places: Sequence[int]) -> Iterator[Matching]:
        groups = defaultdict(list)
        for place in places:
            left, right = self._states[self._pairs[place]].tolist()
            groups[left ^ right].append(place)
        return (self._matching(groups[difference]) for difference in sorted(groups))

    def _matching(self, places: list[int]) -> Matching:
        routed = bool(np.ptp(np.bitwise_xor(*self._states[self._pairs[places]].T)))
        piece = self._num_qubits, self._states, self._weights[places], np.array(places)
        return Matching(*piece, self._pairs[places], self.phases[places], routed)


def _commute(left: sparse.csr_array, right: sparse.csr_array) -> bool:
    # One vector rules out most pairs, in a twentieth of the time that the products take.
    probe = np.cos(np.arange(left.shape[0]))
    if np.abs(left @ (right @ probe) - right @ (left @ probe)).max() > 1e-9:
        return False
    return bool(abs(left @ right - right @ left).max() < 1e-14)


@lru_cache(maxsize=16)
def splitting_of(graph: Graph) -> Splitting:
    return Splitting(graph)
