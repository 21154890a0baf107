"""Lines and loops."""

import math
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np
from scipy import sparse

from pl_nand.arguments import Array, choice, integer
from pl_nand.graphs.graph import Graph, circle, edge_matrix, set_fields


@dataclass(frozen=True, init=False, repr=False)
class Chain(Graph):
    """Nodes ``0 .. num_nodes - 1``, each joined to the next: a line or a loop."""

    num_nodes: int
    layout: str
    closed: ClassVar[bool]

    def __init__(self, num_nodes: int, *, layout: str):
        set_fields(
            self,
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

    def count_nodes(self) -> int:
        return self.num_nodes

    def common_degree(self) -> int | None:
        return 2 if self.closed else 1 if self.num_nodes == 2 else None

    def norm_bound(self) -> float:
        return 2.0

    def degree_bound(self) -> float:
        return 2.0

    def shortened(self, num_nodes: int) -> Self:
        # No circuit here has a period above 4.
        enough = 4 * math.ceil(num_nodes / 4)
        return type(self)(min(self.num_nodes, enough + self.num_nodes % 4), layout=self.layout)

    def positions(self) -> Array:
        if self.closed:
            return circle(self.num_nodes)
        return np.column_stack([np.arange(self.num_nodes), np.zeros(self.num_nodes)])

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


def gray(position: int) -> int:
    return position ^ (position >> 1)
