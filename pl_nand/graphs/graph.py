"""What all graphs have in common."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from pl_nand.arguments import Array

MAX_LISTED_WIRES = 24


class Graph(ABC):
    """An immutable, hashable graph whose nodes are encoded as basis states.

    Making one is cheap at any size. Whatever lists all nodes is limited to 24 wires.
    """

    @property
    @abstractmethod
    def nodes(self) -> Sequence[Any]:
        """The nodes, in the order of ``basis_states`` and ``adjacency``."""

    @property
    @abstractmethod
    def num_wires(self) -> int:
        """The number of wires that the basis states need."""

    @property
    def basis_states(self) -> Array:
        """The basis state of each node, as an integer whose top bit is on ``wires[0]``."""
        self._check_listable()
        return self._basis_states()

    def adjacency(self) -> sparse.csr_array:
        """Return the weighted adjacency matrix, in node order."""
        self._check_listable()
        return self._adjacency()

    def to_networkx(self) -> Any:
        """Return a ``networkx.Graph`` with the same nodes and weighted edges."""
        import networkx as nx

        graph = nx.from_scipy_sparse_array(self.adjacency())
        return nx.relabel_nodes(graph, dict(enumerate(self.nodes)))

    @abstractmethod
    def _basis_states(self) -> Array: ...

    @abstractmethod
    def _adjacency(self) -> sparse.csr_array: ...

    def _check_listable(self) -> None:
        if self.num_wires > MAX_LISTED_WIRES:
            raise ValueError(
                f"{self!r} is too large to list node by node: it has {self.num_wires} wires, "
                f"and the limit is {MAX_LISTED_WIRES}"
            )

    def _set(self, **fields: Any) -> None:
        for name, value in fields.items():
            object.__setattr__(self, name, value)


def checked_graph(graph: object) -> Graph:
    if not isinstance(graph, Graph):
        raise TypeError(f"graph must be a Tree, Line, Loop or NandGraph, got {graph!r:.60}")
    return graph


def edge_matrix(
    size: int, starts: ArrayLike, ends: ArrayLike, weights: ArrayLike = 1.0
) -> sparse.csr_array:
    """Return the symmetric matrix that joins each of ``starts`` to its partner in ``ends``."""
    rows, columns = np.asarray(starts, dtype=int), np.asarray(ends, dtype=int)
    values = np.broadcast_to(np.asarray(weights, dtype=float), rows.shape)
    half = sparse.csr_array((values, (rows, columns)), shape=(size, size))
    return half + half.T
