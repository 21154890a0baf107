"""Splitting a graph into pieces that each have an exact circuit.

Saved angles refer to the pieces by their order, so that order is part of the file format.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import networkx as nx
import numpy as np

from pl_nand.ansatz.part import Frame, Part, Step
from pl_nand.ansatz.space import Generator, Space
from pl_nand.arguments import Array, check_dense
from pl_nand.gates.circuit import Angle, Gate, remapped, substituted
from pl_nand.graphs.graph import Graph
from pl_nand.methods.splitting.pieces import Matching, Piece, Potential
from pl_nand.methods.splitting.routing import routing_cnots


class SplitFrame(Frame):
    """The numbering in which the graph's kind says that its edges are cheapest."""

    def entry(self) -> list[Gate]:
        return list(self.graph.catalogue().relabelling().gates)

    def gates(self, steps: Sequence[Step]) -> list[Gate]:
        return remapped(super().gates(steps), self.graph.catalogue().relabelling().qubits)


@dataclass(frozen=True)
class Tied(Part):
    """Pieces that commute, with one angle for all."""

    pieces: tuple[Piece, ...]

    def gates(self, frame: Frame, angle: Angle) -> list[Gate]:
        return substituted(self._gates, angle)

    def generator(self, space: Space) -> Generator:
        return Generator.of(sum(piece.matrix() for piece in self.pieces))

    @cached_property
    def _gates(self) -> list[Gate]:
        return [gate for piece in self.pieces for gate in _gates(piece, None)]


@dataclass(frozen=True)
class Free(Part):
    """One piece, with the angle of each edge or node at an offset from the step's index."""

    piece: Piece
    offsets: tuple[int, ...]

    def gates(self, frame: Frame, angle: Angle) -> list[Gate]:
        return substituted(_gates(self.piece, self.offsets), angle)

    def generator(self, space: Space) -> Generator:
        return self.piece.free_generator(np.array(self.offsets))


class Splitting:
    """A graph's matchings and its potential."""

    def __init__(self, graph: Graph):
        check_dense(graph, graph.count_nodes())
        self._num_qubits, self._states = graph.num_wires, graph.catalogue().relabelling().states
        self._pairs, weights = graph.edge_list()
        self._phases = np.ones(len(weights))
        if np.iscomplexobj(weights):
            weights, self._phases = np.abs(weights), np.exp(1j * np.angle(weights))
        self._weights = weights
        places = len(weights) + np.arange(len(self._states))
        self.potential = Potential(self._num_qubits, self._states, graph.potential(), places)

    @property
    def row(self) -> Array:
        """The weight of each edge, then of each node."""
        return np.concatenate([self._weights, self.potential.weights])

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
            apart, together = list(self._by_difference(places)), self._matching(places, routed=True)
            cnots = routing_cnots(self._num_qubits) + 2 ** (self._num_qubits - 1)
            matchings += apart if sum(group.free_cnots for group in apart) <= cnots else [together]
        return matchings

    @cached_property
    def terms(self) -> list[Tied]:
        """The pieces in sums that commute within, the two dearest last and first.

        A stage applies those two once, and the others twice.
        """
        terms: list[tuple[list[Piece], object]] = []
        pieces: list[Piece] = [*self.matchings, self.potential]
        for piece in (piece for piece in pieces if piece.weights.any()):
            matrix = piece.matrix() / np.abs(piece.weights).max()
            for k, (members, total) in enumerate(terms):
                if abs(total @ matrix - matrix @ total).max() < 1e-14:
                    terms[k] = ([*members, piece], total + matrix)
                    break
            else:
                terms.append(([piece], matrix))
        by_cost = sorted(
            (members for members, _ in terms), key=lambda m: sum(p.tied_cnots for p in m)
        )
        return [Tied(tuple(members)) for members in by_cost[-2:-1] + by_cost[:-2] + by_cost[-1:]]

    def _by_difference(self, places: Sequence[int]) -> Iterator[Matching]:
        groups = defaultdict(list)
        for place in places:
            left, right = self._states[self._pairs[place]].tolist()
            groups[left ^ right].append(place)
        return (self._matching(groups[difference], routed=False) for difference in sorted(groups))

    def _matching(self, places: list[int], *, routed: bool) -> Matching:
        piece = self._num_qubits, self._states, self._weights[places], np.array(places)
        return Matching(*piece, self._pairs[places], self._phases[places], routed)


@lru_cache(maxsize=16)
def splitting_of(graph: Graph) -> Splitting:
    return Splitting(graph)


@lru_cache(maxsize=4096)
def _gates(piece: Piece, offsets: tuple[int, ...] | None) -> list[Gate]:
    return piece.gates(offsets)
