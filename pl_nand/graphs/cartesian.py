"""The Cartesian product of some graphs, whose nodes come in row-major order."""

import numbers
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


def place_in_product(graph: Graph, node: object, axes: Sequence[Graph | range]) -> int:
    """Return the place of a node that is a tuple, with one entry from each of ``axes``."""
    if not isinstance(node, tuple) or len(node) != len(axes):
        raise ValueError(f"{graph!r} has no node {node!r}; its nodes are tuples of {len(axes)}")
    place = 0
    for entry, axis in zip(node, axes, strict=True):
        if isinstance(axis, Graph):
            place = place * axis.count_nodes() + axis.index(entry)
        elif isinstance(entry, numbers.Integral) and int(entry) in axis:
            place = place * (axis.stop - axis.start) + int(entry) - axis.start
        else:
            raise ValueError(f"{graph!r} has no node {node!r}; {entry!r} is not in {axis}")
    return place


def unravelled(place: int, sizes: Sequence[int]) -> tuple[int, ...]:
    """Return a place's coordinates in row-major order. NumPy's own stops at 64 bits."""
    coordinates = []
    for size in reversed(sizes):
        place, own = divmod(place, size)
        coordinates.append(own)
    return tuple(reversed(coordinates))
