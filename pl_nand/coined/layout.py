"""Where the arcs of a graph lie among the basis states, and the layout that serves any graph.

An arc is a node and a state of the coin. The coin is on the lowest qubits, and the node above.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from pl_nand import limits
from pl_nand.arguments import Array
from pl_nand.gates.circuit import Control, Gate, controlled, remapped, spelling
from pl_nand.gates.states import state_gates
from pl_nand.graphs.graph import Graph
from pl_nand.methods.signal.arcs import Arcs, Reversal

_NODE_BY_NODE = 4096
"""Up to so many nodes, a controlled preparation for each is tried beside one table for all."""


class Layout(ABC):
    """The gates that a step is made of. All of them act between ``entry`` and its inverse.

    Attributes:
        width: The qubits of the coin.
        degree: The number of arcs, if each node has them on the same first states of the coin.
        ends: The nodes that have a single arc in spite of that.
        fewest_ancillas: Those that the most frugal of `shifts` takes.
    """

    graph: Graph
    width: int
    degree: int | None
    ends: tuple[int, ...] = ()
    entry: tuple[Gate, ...] = ()
    fewest_ancillas: int

    @abstractmethod
    def arcs_from(self, place: int) -> dict[int, tuple[int, float]]:
        """Return each arc's other end and its weight, by its state of the coin."""

    @abstractmethod
    def at(self, place: int) -> list[Control]:
        """Return the controls that hold on one node."""

    @abstractmethod
    def spreads(self) -> Iterator[list[Gate]]:
        """Yield ways to take the coin from 0 to `amplitudes`, on whichever node it is."""

    @abstractmethod
    def shifts(self, *, is_moving: bool, sees_nodes: bool, num_work: int) -> Iterator[Reversal]:
        """Yield ways to shift. If no coin ``sees_nodes``, their entries may change the basis."""

    def amplitudes(self, place: int) -> dict[int, float]:
        """Return the state that the Grover coin reflects about: the square roots of the weights."""
        return normalised({coin: weight for coin, (_, weight) in self.arcs_from(place).items()})

    def node_by_node(self) -> list[Gate]:
        """Return one of `spreads`, which has gates of its own for each node."""
        return [
            gate
            for place in np.argsort(self.graph.basis_states).tolist()
            for gate in controlled(state_gates(self.amplitudes(place), self.width), self.at(place))
        ]

    @cached_property
    def listed(self) -> Array:
        """A row for each arc, by node and then by coin: its two places, and its basis state."""
        return np.array(
            [
                (place, end, state << self.width | coin)
                for place, state in enumerate(self.graph.basis_states.tolist())
                for coin, (end, _) in self.arcs_from(place).items()
            ]
        )


def normalised(weights: dict[int, float]) -> dict[int, float]:
    total = math.fsum(weights.values())
    return {coin: math.sqrt(weight / total) for coin, weight in weights.items() if weight}


class Neighbours(Layout):
    """The coin counts a node's neighbours in their order. A self-loop is an arc to itself.

    ``weights`` has one for each arc, in that order. The default is the graph's own.
    """

    def __init__(self, graph: Graph, weights: tuple[float, ...] | None = None):
        self.graph, self._arcs = graph, Arcs(graph, with_loops=True)
        matrix, degrees = self._arcs.matrix, self._arcs.degrees
        self._weights = matrix.data.real if weights is None else np.array(weights)
        if len(self._weights) != matrix.nnz:
            raise ValueError(f"{graph!r} has {matrix.nnz} arcs, got {len(self._weights)} weights")
        self.width = max(1, len(self._arcs.slots))
        self.degree = None if np.ptp(degrees) else int(degrees[0])
        # The table has the node below its slot, and then its ancillas.
        top = self.width + graph.num_wires
        self._places = [*range(self.width, top), *range(len(self._arcs.slots))]
        self._blocks = [0, 1] if matrix.nnz <= limits.MAX_SWAPPED_ARCS else [1]

    @cached_property
    def fewest_ancillas(self) -> int:  # type: ignore[override]
        return self._blocks[0] and self._arcs.reversal(1).num_ancillas

    def arcs_from(self, place: int) -> dict[int, tuple[int, float]]:
        own = slice(*self._arcs.matrix.indptr[place : place + 2])
        return dict(
            enumerate(zip(self._arcs.ends[own].tolist(), self._weights[own].tolist(), strict=True))
        )

    def at(self, place: int) -> list[Control]:
        qubits = range(self.width, self.width + self.graph.num_wires)
        return spelling(int(self._arcs.node_states[place]) << self.width, qubits[::-1])

    def spreads(self) -> Iterator[list[Gate]]:
        if self.degree and not np.ptp(self._weights):
            yield state_gates(self.amplitudes(0), self.width)
            return
        yield remapped(self._arcs.preparation(np.sqrt(self._weights)), self._places)
        if self.graph.count_nodes() <= _NODE_BY_NODE:
            yield self.node_by_node()

    def shifts(self, *, is_moving: bool, sees_nodes: bool, num_work: int) -> Iterator[Reversal]:
        # Rows that wait on ancillas are looked up once for all steps.
        size, row = self.graph.num_wires, self._arcs.degrees.max() * len(self._arcs.qubits)
        kept = [2**bits for bits in range(1, size) if row << bits < num_work]
        for block in self._blocks + kept[-2:]:
            gates, entry, count = self._arcs.reversal(block)
            places = [*self._places, *range(self.width + size, self.width + size + count)]
            yield Reversal(remapped(gates, places), remapped(entry, places), count)
