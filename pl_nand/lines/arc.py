"""A stretch of a Gray code."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from pl_nand.graphs.graph import edge_matrix
from pl_nand.lines.graph import gray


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
