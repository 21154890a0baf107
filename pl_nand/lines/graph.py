"""Lines and loops."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from pl_nand.arguments import Array, Weight, by_label, choice, constant, integer, weight
from pl_nand.graphs.graph import Graph, circle, edge_matrix, set_fields
from pl_nand.graphs.views import Reduction, explored

_Numbers = TypeVar("_Numbers", int, Array)

MAX_PERIOD = 16
"""The longest cycle of weights for which CNOTs grow with the wires, and not the nodes."""


@dataclass(frozen=True, init=False, repr=False)
class Chain(Graph):
    """Nodes ``0 .. num_nodes - 1``, each joined to the next: a line or a loop."""

    num_nodes: int
    layout: str
    weights: tuple[Weight, ...] | None
    closed: ClassVar[bool]

    def __init__(self, num_nodes: int, *, layout: str, weights: ArrayLike | None = None):
        set_fields(
            self,
            num_nodes=integer("num_nodes", num_nodes, 3 if self.closed else 2),
            layout=choice("layout", layout, ("gray", "binary")),
            weights=None,
        )
        if weights is not None:
            weights = by_label("weights", constant("weights", weights), lambda _: False)
            if np.ndim(weights) > 1 or not np.size(weights):
                raise ValueError(f"weights must be a row of numbers, got {weights!r:.60}")
            given = [weight("each of weights", value) for value in np.ravel(weights)]
            used = np.array(given[: self.num_edges])
            own = tuple(given[: shortest_period(used, whole=len(used) < self.num_edges)])
            set_fields(self, weights=None if own == (1,) else own)

    def __repr__(self) -> str:
        weights = self.weights if len(self.cycle) <= 4 else f"<{len(self.cycle)} values>"
        shown = "" if weights is None else f", weights={weights}"
        return f"{type(self).__name__}({self.num_nodes}, layout={self.layout!r}{shown})"

    @property
    def cycle(self) -> tuple[Weight, ...]:
        """The weights, which repeat along the edges."""
        return self.weights or (1.0,)

    @property
    def num_edges(self) -> int:
        return self.num_nodes - 1 + self.closed

    def weight(self, edge: int) -> Weight:
        """Return the weight from the node ``edge`` to the next."""
        return self.cycle[edge % len(self.cycle)]

    @property
    def nodes(self) -> range:
        return range(self.num_nodes)

    @property
    def num_wires(self) -> int:
        return (self.num_nodes - 1).bit_length()

    def count_nodes(self) -> int:
        return self.num_nodes

    def basis_state(self, place: int) -> int:
        return gray(place) if self.layout == "gray" else place

    def krylov_reduction(self, places: Sequence[int], radius: int) -> Reduction:
        return explored(self._neighbours, places, radius)

    def common_degree(self) -> float | None:
        if len(self.cycle) > 1 or not (self.closed or self.num_nodes == 2):
            return None
        (own,) = self.cycle
        return (abs(own) if own.imag else own.real) * (1 + self.closed)

    def distinct_weights(self) -> set[Weight]:
        return set(self.cycle)

    def degree(self, node: int) -> float:
        weights = self._neighbours(node).values()
        return sum(abs(own) if self.is_complex else own.real for own in weights)

    def irregular_degrees(self) -> tuple[float, dict[int, float]] | None:
        ends = {node: self.degree(node) for node in (0, self.num_nodes - 1)}
        return (self.degree(1), ends) if len(self.cycle) <= 2 else None

    def norm_bound(self) -> float:
        sizes = np.abs(self.cycle)
        at_node_0 = sizes[0] + abs(self.weight(self.num_nodes - 1)) * self.closed
        return float(max(at_node_0, *(sizes + np.roll(sizes, 1))))

    def degree_bound(self) -> float:
        return self.norm_bound()

    @property
    def period(self) -> int:
        """The nodes after which the weights repeat, and so does each circuit here."""
        return math.lcm(4, len(self.cycle))

    def shortened(self, num_nodes: int) -> Self:
        enough = self.period * math.ceil(num_nodes / self.period) + self.num_nodes % self.period
        return type(self)(min(self.num_nodes, enough), layout=self.layout, weights=self.weights)

    def edge_matrix(self, edges: Array) -> sparse.csr_array:
        """Return the matrix of some edges, each given by the node from which it leads on."""
        weights = np.array(self.cycle)[edges % len(self.cycle)]
        return edge_matrix(self.num_nodes, edges, (edges + 1) % self.num_nodes, weights)

    def positions(self) -> Array:
        if self.closed:
            return circle(self.num_nodes)
        return np.column_stack([np.arange(self.num_nodes), np.zeros(self.num_nodes)])

    def _basis_states(self) -> Array:
        nodes = np.arange(self.num_nodes)
        return np.asarray(gray(nodes) if self.layout == "gray" else nodes)

    def _adjacency(self) -> sparse.csr_array:
        return self.edge_matrix(np.arange(self.num_edges))

    def _neighbours(self, node: int) -> dict[int, Weight]:
        after, before = (node + 1) % self.num_nodes, (node - 1) % self.num_nodes
        found = {after: self.weight(node)} if node < self.num_edges else {}
        return (
            found | {before: self.weight(before).conjugate()} if before < self.num_edges else found
        )


class Line(Chain):
    """A path through the nodes ``0 .. num_nodes - 1``.

    Args:
        num_nodes: Any number from 2 up.
        layout: ``"gray"`` encodes a node by its Gray code, ``"binary"`` by its number.
        weights: The edge from ``k`` to ``k + 1`` has ``weights[k % len(weights)]``. A weight may be
            complex, and the opposite direction then has its conjugate.

    Example:
        >>> nand.Line(5).basis_states
        array([0, 1, 3, 2, 6])
    """

    closed = False

    def __init__(self, num_nodes: int, *, layout: str = "gray", weights: ArrayLike | None = None):
        super().__init__(num_nodes, layout=layout, weights=weights)


class Loop(Chain):
    """A cycle through the nodes ``0 .. num_nodes - 1``.

    Args:
        num_nodes: Any number from 3 up.
        layout: ``"binary"`` encodes a node by its number, ``"gray"`` by its Gray code.
        weights: As in `Line`. The edge from the last node to 0 is the last. One weight of
            ``exp(1j * flux / num_nodes)`` threads a magnetic flux through the ring.

    Example:
        >>> nand.Loop(5).adjacency().sum(axis=0)
        array([2., 2., 2., 2., 2.])
    """

    closed = True

    def __init__(self, num_nodes: int, *, layout: str = "binary", weights: ArrayLike | None = None):
        super().__init__(num_nodes, layout=layout, weights=weights)


@dataclass(frozen=True)
class Arc:
    """``length`` consecutive positions, from ``start``, on a Gray code that wraps around.

    Its edges fall into two layers that can each be exponentiated exactly: layer 0 joins an even
    position to the next, layer 1 an odd one.
    """

    num_bits: int
    start: int
    length: int
    closed: bool

    @property
    def last(self) -> int:
        return self.start + self.length - 1

    @property
    def closing_layer(self) -> int:
        """The layer that holds the edge from the last position back to the first."""
        return 0 if self.length % 2 else self.last % 2

    def state(self, position: int) -> int:
        return gray(position % (1 << self.num_bits))

    def layer_matrix(self, layer: int) -> sparse.csr_array:
        starts = np.arange((self.start + layer) % 2, self.length - 1, 2)
        matrix = edge_matrix(self.length, starts, starts + 1)
        if self.closed and layer == self.closing_layer:
            matrix += edge_matrix(self.length, [0], [self.length - 1])
        return matrix


def gray(position: _Numbers) -> _Numbers:
    code: _Numbers = position ^ (position >> 1)
    return code


def shortest_period(values: Array, *, whole: bool = False, rounding: float = 0.0) -> int:
    """Return after how many the values repeat, or with ``whole`` repeat a whole number of times.

    A period above `MAX_PERIOD` is not looked for.
    """
    tolerance = rounding * np.abs(values).max()
    for period in range(1, min(len(values), MAX_PERIOD + 1)):
        repeats = np.abs(values - np.resize(values[:period], len(values))).max() <= tolerance
        if repeats and not (whole and len(values) % period):
            return period
    return len(values)
