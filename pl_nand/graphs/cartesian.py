"""The Cartesian product of some graphs, whose nodes come in row-major order."""

from collections.abc import Sequence
from functools import reduce

import numpy as np
from scipy import sparse

from pl_nand.arguments import Array
from pl_nand.graphs.graph import Graph


def joined_adjacency(factors: Sequence[Graph]) -> sparse.csr_array:
    matrices = (factor.adjacency() for factor in reversed(factors))
    return sparse.csr_array(reduce(sparse.kronsum, matrices))


def joined_states(factors: Sequence[Graph], states: Sequence[Array] | None = None) -> Array:
    """Return each node's basis state, from the factors' own or from the ``states`` given."""
    joined = np.zeros(1, dtype=int)
    for factor, own in zip(factors, states or [f.basis_states for f in factors], strict=True):
        joined = (joined[:, None] << factor.num_wires | own).ravel()
    return joined


def grid_positions(factors: Sequence[Graph]) -> Array:
    rows, columns = np.indices([factor.count_nodes() for factor in factors])
    return np.column_stack([columns.ravel(), -rows.ravel()])
