"""What all graphs have in common, and the changed graphs that their methods return."""

import math
import reprlib
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Self

import networkx as nx
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from typing_extensions import TypeVar

from pl_nand import limits
from pl_nand.arguments import (
    Array,
    Weight,
    are_close,
    by_label,
    real_array,
    real_weight,
    weight,
)
from pl_nand.files import Savable
from pl_nand.graphs.views import MAX_SEEDS, Entry, Reduction, placed
from pl_nand.limits import TooLarge

MAX_LISTED_WIRES = 24
_NICELY_DRAWN_NODES = 300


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

    Making one of a known kind is cheap at any size. Whatever lists all nodes is limited to 24
    wires, and whatever lists the edges of a complete graph to 2,048 nodes.
    """

    # Subclasses are frozen dataclasses whose fields are their constructor's keywords.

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
        """The basis state of each node, as an integer with its highest bit on ``wires[0]``."""
        self._check_listable()
        return self._basis_states()

    def adjacency(self) -> sparse.csr_array:
        """Return the weighted adjacency matrix in the order of ``nodes``, as a sparse array."""
        self._check_listable()
        return self._adjacency()

    @property
    def edges(self) -> list[tuple[Any, Any]]:
        """The pairs of nodes that are joined. A potential makes no edge."""
        nodes = self.nodes
        return [(nodes[left], nodes[right]) for left, right in self.edge_list()[0].tolist()]

    def with_potential(self, values: ArrayLike | Mapping[Any, float]) -> "Graph":
        """Return the graph with an energy added on each node, so that `adjacency` is ``A + V``.

        Args:
            values: The diagonal of ``V``: one number for each node, in order or in the shape of
                a grid or a lattice; or a dict ``{node: value}``; or a pandas Series with nodes as
                its labels.
        """
        values = by_label("the potential", values, self.has_node)
        if isinstance(values, Mapping):
            given = {
                self.index(node): real_weight(f"the potential on {node!r}", value, self.norm_bound)
                for node, value in values.items()
            }
        else:
            array = real_array("the potential", values, self.norm_bound)
            given = dict(
                enumerate(array.ravel()[self.places_in("the potential", array.shape)].tolist())
            )
        entries = tuple(sorted((place, value) for place, value in given.items() if value))
        return WithPotential(self, entries) if entries else self

    def with_edges(self, weights: Mapping[tuple[Any, Any], Weight]) -> "Graph":
        """Return the graph in which a few edges have other weights, or are new, or are cut.

        Args:
            weights: A dict ``{(u, v): weight}``. A weight of 0 cuts the edge. A weight may be
                complex, and the way from ``v`` back to ``u`` has its conjugate.

        Example:
            >>> nand.Line(4).with_edges({(1, 2): 0, (3, 0): 0.5}).edges
            [(0, 1), (0, 3), (2, 3)]
        """
        if not isinstance(weights, Mapping):
            raise TypeError(f"the edges must be a dict {{(u, v): weight}}, got {weights!r:.60}")
        found: dict[tuple[int, int], Weight] = {}
        for edge, value in weights.items():
            if not isinstance(edge, tuple) or len(edge) != 2:
                raise ValueError(f"each edge must be a pair of nodes, got {edge!r:.60}")
            (start, end), own = map(self.index, edge), weight(f"the weight of {edge!r}", value)
            if start == end:
                raise ValueError(f"{edge!r} joins a node to itself; use with_potential for that")
            if start > end:
                start, end, own = end, start, own.conjugate()
            if not are_close(found.setdefault((start, end), own), own):
                raise ValueError(
                    f"{edge!r} is given both ways, with weights that are not conjugates"
                )
        entries = tuple((*pair, own) for pair, own in sorted(found.items()))
        return WithEdges(self, entries) if entries else self

    def laplacian(self) -> "Graph":
        """Return the graph whose `adjacency` is ``A - D``, so that its walk is ``exp(-i t L)``.

        ``D`` has each node's degree: the sum of its edges' weights, or of their absolute values if
        any edge of the graph has a complex weight.
        """
        return WithPotential(self, less_degrees=True)

    def to_networkx(self) -> nx.Graph:
        """Return a ``networkx.Graph`` with the same nodes and weighted edges.

        If a weight is complex, it is a ``networkx.DiGraph``, whose edges back have the conjugates.
        """
        matrix = self.adjacency()
        if matrix.data.imag.any():
            graph = nx.from_scipy_sparse_array(matrix, create_using=nx.DiGraph)
        else:
            graph = nx.from_scipy_sparse_array(matrix.real)
        return nx.relabel_nodes(graph, dict(enumerate(self.nodes)))

    @property
    def unmodified(self) -> "Graph":
        """The graph without what `with_potential`, `with_edges` and `laplacian` have changed."""
        return self

    @property
    def has_oracle(self) -> bool:
        """Whether some edges hold an input, on which nothing but an oracle's gates may depend."""
        return False

    def shortened(self, num_nodes: int) -> Self:
        """Return the graph cut to a length of about ``num_nodes``, but with the same ends."""
        return self

    def positions(self) -> Array:
        """Return the point at which each node is drawn."""
        edges = unweighted(self)
        if len(edges) <= _NICELY_DRAWN_NODES and nx.is_connected(edges):
            return np.array(list(nx.kamada_kawai_layout(edges).values()))
        return np.array(list(nx.spring_layout(edges, seed=0).values()))

    def captions(self) -> list[tuple[str, int, tuple[float, float]]]:
        """Return texts to draw, each with its node's place and its offset from it in points."""
        return []

    def profile(self) -> Profile:
        """Return the axis that `plot.spacetime` draws against the time."""
        return Profile("node", np.arange(len(self.nodes)))

    def count_nodes(self) -> int:
        """Return the number of nodes, without listing them."""
        return len(self.nodes)

    def index(self, node: Any) -> int:
        """Return a node's position in ``nodes``, which is also its position in ``basis_states``.

        Args:
            node: One of ``nodes``.
        """
        try:
            return self.nodes.index(node)
        except ValueError:
            raise ValueError(
                f"{self!r} has no node {node!r}; choose among {reprlib.repr(self.nodes)}"
            ) from None

    def has_node(self, node: Any) -> bool:
        try:
            self.index(node)
        except ValueError:
            return False
        return True

    def places_in(self, name: str, shape: tuple[int, ...]) -> Array:
        """Return where each node's value lies in a flattened array, or refuse its shape.

        An array with several axes is indexed by the nodes, less the site of a cell that has one.
        """
        size = self.count_nodes()
        if shape == (size,):
            return np.arange(size)
        if math.prod(shape) == size and all(isinstance(node, tuple) for node in self.nodes):
            with suppress(TypeError, ValueError):
                indices = np.array(self.nodes).T
                sizes = shape + (1,) * (len(indices) == len(shape) + 1)
                return np.asarray(np.ravel_multi_index(indices, sizes))
        raise ValueError(
            f"{name} must have one value for each of the {size} nodes, in a row or in the shape of "
            f"a grid, got shape {shape}; for a few nodes, pass a dict"
        )

    def basis_state(self, place: int) -> int:
        """Return one of `basis_states`. The kinds do so without listing the others."""
        return int(self.basis_states[place])

    def krylov_reduction(self, places: Sequence[int], radius: int) -> Reduction:
        """Return the graph around a few nodes. The kinds do so without listing the others."""
        matrix = self.adjacency()
        steps = dijkstra(abs(matrix), indices=places, unweighted=True, limit=radius, min_only=True)
        near = np.flatnonzero(np.isfinite(steps))
        return Reduction.of(matrix[near][:, near], np.searchsorted(near, places).tolist())

    def weight_between(self, start: int, end: int) -> Weight:
        """Return the weight from one place to another."""
        matrix, seeds = self.krylov_reduction([start, end], 1)
        return weight("the weight", seeds[:, 0].conj() @ (matrix @ seeds[:, 1]))

    def edge_list(self) -> tuple[Array, Array]:
        """Return the places of the two ends of each of `edges`, and its weight."""
        upper = sparse.triu(self.adjacency(), 1, format="csr").sorted_indices().tocoo()
        return np.column_stack(upper.coords).astype(int), upper.data

    def potential(self) -> Array:
        return np.asarray(self.adjacency().diagonal().real)

    def distinct_weights(self) -> set[Weight]:
        """Return the weights that edges have. The kinds do so without listing the edges."""
        return set(np.unique(self.edge_list()[1]).tolist())

    @cached_property
    def is_complex(self) -> bool:
        return any(own.imag for own in self.distinct_weights())

    def degrees(self) -> Array:
        pairs, weights = self.edge_list()
        sizes = np.abs(weights) if weights.imag.any() else weights.real
        return np.bincount(pairs.ravel(), np.repeat(sizes, 2), self.count_nodes()).astype(float)

    def common_degree(self) -> float | None:
        """Return the degree, if the kind of graph gives all its nodes the same."""
        return None

    def irregular_degrees(self) -> tuple[float, dict[int, float]] | None:
        """Return the usual degree and the few places with another, if the kind knows those."""
        return None

    def norm_bound(self) -> float:
        """Return a bound on the adjacency matrix's norm."""
        return float(abs(self.adjacency()).sum(axis=0).max())

    def degree_bound(self) -> float:
        """Return a bound on the size of any node's degree."""
        return abs(self.common_degree() or float(np.abs(self.degrees()).max()))

    def _basis_states(self) -> Array:
        return np.arange(len(self.nodes))

    @abstractmethod
    def _adjacency(self) -> sparse.csr_array: ...

    def _check_listable(self) -> None:
        if self.num_wires > MAX_LISTED_WIRES:
            raise TooLarge(
                self,
                f"is too large to list node by node: it has {self.num_wires} wires, "
                f"and the limit is {MAX_LISTED_WIRES}",
            )


G = TypeVar("G", bound=Graph, default=Graph, covariant=True)
"""The kind of graph that a frame, a space or a family is made for."""


@dataclass(frozen=True, repr=False)
class ChangedGraph(Graph):
    """A graph with the nodes, the basis states and the drawing of another."""

    base: Graph

    @property
    def nodes(self) -> Sequence[Any]:
        return self.base.nodes

    @property
    def num_wires(self) -> int:
        return self.base.num_wires

    @property
    def unmodified(self) -> Graph:
        return self.base.unmodified

    def count_nodes(self) -> int:
        return self.base.count_nodes()

    def index(self, node: Any) -> int:
        return self.base.index(node)

    def basis_state(self, place: int) -> int:
        return self.base.basis_state(place)

    def positions(self) -> Array:
        return self.base.positions()

    def captions(self) -> list[tuple[str, int, tuple[float, float]]]:
        return self.base.captions()

    def profile(self) -> Profile:
        return self.base.profile()

    def _basis_states(self) -> Array:
        return self.base.basis_states


@dataclass(frozen=True, repr=False)
class WithPotential(ChangedGraph):
    """What `with_potential` and `laplacian` return.

    Attributes:
        values: Pairs of a node's place and what is added there.
        less_degrees: Whether each node's degree is taken off, as in the Laplacian.
    """

    values: tuple[tuple[int, float], ...] = ()
    less_degrees: bool = False

    def __repr__(self) -> str:
        laplacian = ".laplacian()" if self.less_degrees else ""
        potential = f".with_potential(<{len(self.values)} values>)" if self.values else ""
        return f"{self.base!r}{laplacian}{potential}"

    @property
    def has_oracle(self) -> bool:
        return self.base.has_oracle and not self.less_degrees

    def krylov_reduction(self, places: Sequence[int], radius: int) -> Reduction:
        degree = self.common_degree() if self.less_degrees else 0
        if degree is None or len(self.values) > MAX_SEEDS:
            return super().krylov_reduction(places, radius)
        view = _reduced_with(self.base, places, radius, [(k, k, value) for k, value in self.values])
        return view._replace(matrix=view.matrix - degree * sparse.eye_array(len(view.seeds)))

    def weight_between(self, start: int, end: int) -> Weight:
        return self.base.weight_between(start, end)

    def norm_bound(self) -> float:
        highest = max((abs(value) for _, value in self.values), default=0)
        bound = self.base.norm_bound() + highest
        if self.less_degrees:
            bound += self.degree_bound()
        # The rows' sums are the better bound where potentials cancel.
        return (
            min(bound, super().norm_bound())
            if self.count_nodes() <= limits.MAX_DENSE_NODES
            else bound
        )

    def common_degree(self) -> float | None:
        return self.base.common_degree()

    def degree_bound(self) -> float:
        return self.base.degree_bound()

    def degrees(self) -> Array:
        return self.base.degrees()

    def distinct_weights(self) -> set[Weight]:
        return self.base.distinct_weights()

    def edge_list(self) -> tuple[Array, Array]:
        return self.base.edge_list()

    def _adjacency(self) -> sparse.csr_array:
        diagonal = -self.degrees() if self.less_degrees else np.zeros(self.count_nodes())
        for place, value in self.values:
            diagonal[place] += value
        return sparse.csr_array(self.base.adjacency() + sparse.diags_array(diagonal))


@dataclass(frozen=True, repr=False)
class WithEdges(ChangedGraph):
    """What `with_edges` returns.

    Attributes:
        weights: The places of each edge's two ends, the lower first, and its new weight.
    """

    weights: tuple[Entry, ...]

    def __repr__(self) -> str:
        return f"{self.base!r}.with_edges(<{len(self.weights)} edges>)"

    @cached_property
    def differences(self) -> list[Entry]:
        """What is added to each edge's weight."""
        return [(u, v, new - self.base.weight_between(u, v)) for u, v, new in self.weights]

    def distinct_weights(self) -> set[Weight]:
        # On a large graph, a few changes cannot remove all edges of one weight.
        if self.count_nodes() <= limits.MAX_DENSE_NODES:
            return super().distinct_weights()
        return self.base.distinct_weights() | {new for *_, new in self.weights}

    @cached_property
    def degree_changes(self) -> dict[int, float]:
        """What is added to the degrees."""
        by_size, changes = self.is_complex, defaultdict[int, float](float)
        is_signed = any(own.imag or own.real < 0 for own in self.base.distinct_weights())
        if is_signed and by_size != self.base.is_complex:
            return dict(enumerate((self.degrees() - self.base.degrees()).tolist()))
        for (start, end, new), (*_, added) in zip(self.weights, self.differences, strict=True):
            after, before = (abs(w) if by_size else w.real for w in (new, new - added))
            changes[start] += after - before
            changes[end] += after - before
        return changes

    def krylov_reduction(self, places: Sequence[int], radius: int) -> Reduction:
        return _reduced_with(self.base, places, radius, self.differences)

    def weight_between(self, start: int, end: int) -> Weight:
        own = {(u, v): w for u, v, w in self.weights}
        own |= {(v, u): w.conjugate() for u, v, w in self.weights}
        return own[start, end] if (start, end) in own else self.base.weight_between(start, end)

    def norm_bound(self) -> float:
        return self.base.norm_bound() + self._largest_change()

    def degree_bound(self) -> float:
        return self.base.degree_bound() + max(map(abs, self.degree_changes.values()))

    def _largest_change(self) -> float:
        sums = defaultdict[int, float](float)
        for start, end, added in self.differences:
            sums[start] += abs(added)
            sums[end] += abs(added)
        return max(sums.values())

    def _adjacency(self) -> sparse.csr_array:
        matrix, (starts, ends, weights) = self.base.adjacency(), zip(*self.weights, strict=True)
        others = matrix - matrix * edge_matrix(self.count_nodes(), starts, ends)
        total = sparse.csr_array(others + edge_matrix(self.count_nodes(), starts, ends, weights))
        return total if total.data.imag.any() else total.real


def _reduced_with(
    base: Graph, places: Sequence[int], radius: int, added: Sequence[Entry]
) -> Reduction:
    touched = sorted({place for entry in added for place in entry[:2]})
    matrix, seeds = base.krylov_reduction([*places, *touched], radius)
    own, others = np.hsplit(seeds, [len(places)])
    return Reduction(sparse.csr_array(matrix + placed(added, touched, others)), own)


def set_fields(frozen: object, **values: Any) -> None:
    """Fill in a frozen dataclass from its own constructor."""
    for name, value in values.items():
        object.__setattr__(frozen, name, value)


def checked_graph(graph: object) -> Graph:
    if not isinstance(graph, Graph):
        raise TypeError(f"graph must be one of pl_nand's graphs, got {graph!r:.60}")
    return graph


def node_states(graph: Graph) -> Array:
    """Return for each basis state whether it is a node."""
    return np.isin(np.arange(2**graph.num_wires), graph.basis_states)


def unweighted(graph: Graph) -> nx.Graph:
    """Return the edges alone, on the nodes' places."""
    edges = nx.empty_graph(graph.count_nodes())
    edges.add_edges_from(graph.edge_list()[0].tolist())
    return edges


def edge_matrix(
    size: int, starts: ArrayLike, ends: ArrayLike, weights: ArrayLike = 1.0
) -> sparse.csr_array:
    """Return the Hermitian matrix that joins each of ``starts`` to its partner in ``ends``."""
    rows, columns = np.asarray(starts, dtype=int), np.asarray(ends, dtype=int)
    values = np.broadcast_to(np.asarray(weights) * 1.0, rows.shape)
    half = sparse.csr_array((values, (rows, columns)), shape=(size, size))
    return half + half.conj().T


def circle(num_points: int) -> Array:
    turns = 2 * np.pi * np.arange(num_points) / num_points
    return np.column_stack([np.cos(turns), np.sin(turns)])
