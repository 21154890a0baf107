"""Graphs with so few energies that their walk is exact in a handful of gates."""

import itertools
import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from pl_nand.arguments import Array, Weight, integer
from pl_nand.graphs.graph import Graph, circle, edge_matrix, set_fields
from pl_nand.graphs.views import Reduction, product_reduction
from pl_nand.limits import check_dense


class Solvable(Graph):
    """A graph whose node ``k`` is the basis state ``k``, and whose eigenvectors are known."""

    @property
    def nodes(self) -> range:
        return range(self.count_nodes())

    @property
    def num_wires(self) -> int:
        return max(1, (self.count_nodes() - 1).bit_length())

    def basis_state(self, place: int) -> int:
        return place

    @abstractmethod
    def energies(self) -> Array:
        """Return the distinct eigenvalues."""

    @abstractmethod
    def modes(self) -> Array:
        """Return one eigenvector for each of `energies`, not yet normalised."""

    def norm_bound(self) -> float:
        return float(np.abs(self.energies()).max())

    def distinct_weights(self) -> set[Weight]:
        return {1.0}


@dataclass(frozen=True, init=False, repr=False)
class Hypercube(Solvable):
    """The nodes ``0 .. 2**dimension - 1``, joined where they differ in one bit.

    Its walk is exact at any time, and is one ``RX`` on each wire.

    Args:
        dimension: The number of bits, and so of wires. Node ``k`` is the basis state ``k``.

    Example:
        >>> nand.count_cnots(nand.evolve(nand.Hypercube(40), 1.0))
        0
    """

    dimension: int

    def __init__(self, dimension: int):
        set_fields(self, dimension=integer("dimension", dimension, 1))

    def __repr__(self) -> str:
        return f"Hypercube({self.dimension})"

    def count_nodes(self) -> int:
        return 1 << self.dimension

    def common_degree(self) -> int:
        return self.dimension

    def krylov_reduction(self, places: Sequence[int], radius: int) -> Reduction:
        edge, bits = edge_matrix(2, [0], [1]), range(self.dimension)
        return product_reduction(
            (Reduction.of(edge, [k >> bit & 1 for k in places]) for bit in bits), radius
        )

    def weight_between(self, start: int, end: int) -> float:
        return float((start ^ end).bit_count() == 1)

    def energies(self) -> Array:
        return self.dimension - 2.0 * np.arange(self.dimension + 1)

    def modes(self) -> Array:
        masks = (1 << np.arange(self.dimension + 1)[:, None]) - 1
        return np.asarray((-1.0) ** np.bitwise_count(masks & self.basis_states))

    def _adjacency(self) -> sparse.csr_array:
        nodes, bits = np.indices((self.count_nodes(), self.dimension))
        low = nodes >> bits & 1 == 0
        return edge_matrix(self.count_nodes(), nodes[low], (nodes | 1 << bits)[low])


class Grouped(Solvable):
    """A graph whose nodes fall into a few runs, within which all are alike."""

    @abstractmethod
    def stops(self) -> list[int]:
        """Return the end of each run."""

    @abstractmethod
    def weight_between(self, start: int, end: int) -> float:
        """Return the weight between two nodes. For equal places, that between two of their run."""

    def runs(self, places: Sequence[int]) -> tuple[list[int], Array]:
        """Return the stops once some nodes are runs too, and the graph on the runs' even sums."""
        stops = sorted({*self.stops(), *places, *(place + 1 for place in places)} - {0})
        starts, sizes = (
            [0, *stops[:-1]],
            np.array([float(b - a) for a, b in itertools.pairwise([0, *stops])]),
        )
        weights = np.array([[self.weight_between(u, v) for v in starts] for u in starts])
        return stops, weights * (np.sqrt(np.outer(sizes, sizes)) - np.eye(len(stops)))

    def krylov_reduction(self, places: Sequence[int], radius: int) -> Reduction:
        stops, matrix = self.runs(places)
        return Reduction.of(sparse.csr_array(matrix), [stops.index(place + 1) for place in places])


@dataclass(frozen=True, init=False, repr=False)
class Complete(Grouped):
    """The nodes ``0 .. num_nodes - 1``, all joined to each other.

    Its walk is exact at any time: it puts one phase on the uniform superposition of the nodes.

    Args:
        num_nodes: The number of nodes. Node ``k`` is the basis state ``k``.

    Example:
        >>> nand.count_cnots(nand.evolve(nand.Complete(64), 1.0, work_wires=range(6, 12)))
        24
    """

    num_nodes: int

    def __init__(self, num_nodes: int):
        set_fields(self, num_nodes=integer("num_nodes", num_nodes, 1))

    def __repr__(self) -> str:
        return f"Complete({self.num_nodes})"

    def count_nodes(self) -> int:
        return self.num_nodes

    def common_degree(self) -> int:
        return self.num_nodes - 1

    def stops(self) -> list[int]:
        return [self.num_nodes]

    def weight_between(self, start: int, end: int) -> float:
        return 1.0

    def positions(self) -> Array:
        return circle(self.num_nodes)

    def energies(self) -> Array:
        return np.array([self.num_nodes - 1.0, -1.0][: self.num_nodes])

    def modes(self) -> Array:
        nodes = np.arange(self.num_nodes)
        return np.array([np.ones(self.num_nodes), nodes - nodes.mean()][: self.num_nodes])

    def _adjacency(self) -> sparse.csr_array:
        check_dense(self, self.num_nodes)
        return edge_matrix(self.num_nodes, *np.triu_indices(self.num_nodes, 1))


@dataclass(frozen=True)
class Bipartite(Grouped):
    """The first ``left`` nodes, each joined to all the ``right`` others, as in a star."""

    left: int
    right: int

    def count_nodes(self) -> int:
        return self.left + self.right

    def stops(self) -> list[int]:
        return [self.left, self.count_nodes()]

    def weight_between(self, start: int, end: int) -> float:
        return float((start < self.left) != (end < self.left))

    def degree_bound(self) -> float:
        return max(self.left, self.right)

    def irregular_degrees(self) -> tuple[float, dict[int, float]]:
        sides = range(self.left), range(self.left, self.count_nodes())
        small, large = sorted(sides, key=len)
        return len(small), dict.fromkeys(small, len(large))

    def energies(self) -> Array:
        energy = math.sqrt(self.left * self.right)
        return np.array([energy, -energy, 0][: self.count_nodes()])

    def modes(self) -> Array:
        sides = [self.left, self.right]
        even, odd = (
            np.repeat([self.left**-0.5, sign * self.right**-0.5], sides) for sign in (1, -1)
        )
        idle = np.concatenate([np.arange(side) - (side - 1) / 2 for side in sides])
        return np.array([even, odd, idle][: self.count_nodes()])

    def _adjacency(self) -> sparse.csr_array:
        starts, ends = np.indices((self.left, self.right)).reshape(2, -1)
        return edge_matrix(self.count_nodes(), starts, self.left + ends)
