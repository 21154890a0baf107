"""What all graphs have in common."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from pl_nand.arguments import Array
from pl_nand.files import Savable
from pl_nand.walks.catalogue import Catalogue

MAX_LISTED_WIRES = 24


class Profile(NamedTuple):
    """The axis along which a walker's progress is drawn.

    Attributes:
        places: Each of the first nodes' place on the axis. Any further nodes are left out.
    """

    label: str
    places: Array
    downward: bool = False


class Graph(Savable, ABC):
    """An immutable, hashable graph whose nodes are encoded as basis states.

    Making one is cheap at any size. Whatever lists all nodes is limited to 24 wires.
    Subclasses are frozen dataclasses whose fields are their constructor's keywords.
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

    def catalogue(self) -> Catalogue:
        """Return the circuits that this kind of graph offers to `evolve`."""
        return Catalogue(self)

    def shortened(self, num_nodes: int) -> Self:
        """Return the graph with its line or runway cut to a little over ``num_nodes``."""
        return self

    def positions(self) -> Array:
        """Return the point at which each node is drawn."""
        turns = 2 * np.pi * np.arange(len(self.nodes)) / len(self.nodes)
        return np.column_stack([np.cos(turns), np.sin(turns)])

    def profile(self) -> Profile:
        """Return the axis that `plot.spacetime` draws against the time."""
        return Profile("node", np.arange(len(self.nodes)))

    def count_nodes(self) -> int:
        """Return the number of nodes, without listing them."""
        return len(self.nodes)

    def norm_bound(self) -> float:
        """Return a bound on the adjacency matrix's norm."""
        return float(abs(self.adjacency()).sum(axis=0).max())

    def _basis_states(self) -> Array:
        return np.arange(len(self.nodes))

    @abstractmethod
    def _adjacency(self) -> sparse.csr_array: ...

    def _check_listable(self) -> None:
        if self.num_wires > MAX_LISTED_WIRES:
            raise ValueError(
                f"{self!r} is too large to list node by node: it has {self.num_wires} wires, "
                f"and the limit is {MAX_LISTED_WIRES}"
            )


def set_fields(frozen: object, **values: Any) -> None:
    """Fill in a frozen dataclass from its own constructor."""
    for name, value in values.items():
        object.__setattr__(frozen, name, value)


def checked_graph(graph: object) -> Graph:
    if not isinstance(graph, Graph):
        raise TypeError(f"graph must be one of pl_nand's graphs, got {graph!r:.60}")
    return graph


def edge_matrix(
    size: int, starts: ArrayLike, ends: ArrayLike, weights: ArrayLike = 1.0
) -> sparse.csr_array:
    """Return the symmetric matrix that joins each of ``starts`` to its partner in ``ends``."""
    rows, columns = np.asarray(starts, dtype=int), np.asarray(ends, dtype=int)
    values = np.broadcast_to(np.asarray(weights, dtype=float), rows.shape)
    half = sparse.csr_array((values, (rows, columns)), shape=(size, size))
    return half + half.T
