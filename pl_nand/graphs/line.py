"""Lines and loops."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy import sparse

from pl_nand.arguments import Array, choice, integer
from pl_nand.graphs.graph import Graph, edge_matrix


@dataclass(frozen=True, init=False, repr=False)
class Chain(Graph):
    """Nodes ``0 .. num_nodes - 1``, each joined to the next: a line or a loop."""

    num_nodes: int
    layout: str
    closed: ClassVar[bool]

    def __init__(self, num_nodes: int, *, layout: str):
        self._set(
            num_nodes=integer("num_nodes", num_nodes, 3 if self.closed else 2),
            layout=choice("layout", layout, ("gray", "binary")),
        )

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.num_nodes}, layout={self.layout!r})"

    @property
    def nodes(self) -> range:
        return range(self.num_nodes)

    @property
    def num_wires(self) -> int:
        return (self.num_nodes - 1).bit_length()

    def _basis_states(self) -> Array:
        nodes = np.arange(self.num_nodes)
        return nodes ^ (nodes >> 1) if self.layout == "gray" else nodes

    def _adjacency(self) -> sparse.csr_array:
        starts = np.arange(self.num_nodes - 1 + self.closed)
        return edge_matrix(self.num_nodes, starts, (starts + 1) % self.num_nodes)


class Line(Chain):
    """A path through the nodes ``0 .. num_nodes - 1``.

    Args:
        num_nodes: Any number from 2 up.
        layout: ``"gray"`` encodes a node by its Gray code, ``"binary"`` by its number.

    Example:
        >>> nand.Line(5).basis_states
        array([0, 1, 3, 2, 6])
    """

    closed = False

    def __init__(self, num_nodes: int, *, layout: str = "gray"):
        super().__init__(num_nodes, layout=layout)


class Loop(Chain):
    """A cycle through the nodes ``0 .. num_nodes - 1``.

    Args:
        num_nodes: Any number from 3 up.
        layout: ``"binary"`` encodes a node by its number, ``"gray"`` by its Gray code.

    Example:
        >>> nand.Loop(5).adjacency().sum(axis=0)
        array([2., 2., 2., 2., 2.])
    """

    closed = True

    def __init__(self, num_nodes: int, *, layout: str = "binary"):
        super().__init__(num_nodes, layout=layout)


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
        position %= 1 << self.num_bits
        return position ^ (position >> 1)

    def layer_matrix(self, layer: int) -> sparse.csr_array:
        starts = np.arange((self.start + layer) % 2, self.length - 1, 2)
        matrix = edge_matrix(self.length, starts, starts + 1)
        if self.closed and layer == self.closing_layer:
            matrix += edge_matrix(self.length, [0], [self.length - 1])
        return matrix


def short_length(length: int, enough: int) -> int:
    """Return a length just over ``enough`` at which a line has the same two ends as at ``length``.

    No circuit here has a period above 4. A power of two stays one.
    """
    return min(length, (1 << (enough - 1).bit_length()) + length % 4)
