"""The user's own graph."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import networkx as nx
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from pl_nand.arguments import Array, choice, integer, real_array
from pl_nand.files import PathLike
from pl_nand.graphs.cartesian import grid_positions, joined_states
from pl_nand.graphs.graph import Graph, edge_matrix, set_fields, unweighted
from pl_nand.limits import MAX_DENSE_NODES
from pl_nand.lines.graph import gray
from pl_nand.networks.patterns import Found, as_branching_tree, as_circulant, with_weights
from pl_nand.networks.readers.formats import read_graph
from pl_nand.networks.recognition import Shape, along_paths, recognise
from pl_nand.networks.sources import Source, read_source

_MAX_NAMED_NODES = 40


@dataclass(frozen=True, init=False, repr=False)
class Network(Graph):
    """Any graph, from networkx, igraph or rustworkx, or from its adjacency matrix.

    A path, cycle, balanced binary tree, hypercube, grid, torus, star, complete or complete
    bipartite graph is recognised, and `evolve` gives it that kind's cheap circuit. So are paths and
    cycles whose weights repeat or carry a flux, circulants in their own node order, and with
    ``layout="cheapest"`` trees with equal branching on each level, which can take more wires.

    Args:
        source: A networkx graph, whose parallel edges add up and whose self-loops are a potential.
            Or a Hermitian matrix of NumPy or SciPy, or a pandas table, whose labels are the nodes.
            ``adjacency()[u, v]`` is the weight from ``u`` to ``v``, and the way back is its
            conjugate. A ``DiGraph`` must have both ways. An undirected graph cannot say which way
            a complex weight points, so it is taken from the earlier node, with a warning.
            A graph of igraph or rustworkx is read as networkx's is. Its nodes are igraph's
            ``name`` or rustworkx's payload if those tell them apart, and else their indices. An
            edge's payload is its weight, or a dict of its attributes.
        weight: The edges' attribute that has the weights; an edge without it counts as 1. None
            ignores all weights, a matrix's too.
        layout: ``"given"`` encodes node ``k`` as the basis state ``k``, and recognises a graph
            only in networkx's own node order. ``"cheapest"`` recognises it in any order, and
            chooses the `basis_states` that take the fewest CNOTs.

    Example:
        >>> import networkx as nx
        >>> graph = nand.Network(nx.path_graph("cab"), layout="cheapest")
        >>> graph.nodes, graph.edges, graph.basis_states
        (('c', 'a', 'b'), [('c', 'a'), ('a', 'b')], array([0, 1, 3]))
    """

    layout: str
    _nodes: tuple[Hashable, ...]
    _entries: tuple[tuple[int, int, float, float], ...]
    _states: tuple[int, ...]

    def __init__(self, source: Any, weight: str | None = "weight", *, layout: str = "given"):
        layout = choice("layout", layout, ("given", "cheapest"))
        if isinstance(source, Graph):
            source = Source(tuple(source.nodes), read_source(source.adjacency()).entries)
        content = read_source(source, weight)
        entries = tuple((*pair, w.real, w.imag) for pair, w in content.entries.items())
        set_fields(self, layout=layout, _nodes=content.nodes, _entries=entries)
        set_fields(self, _states=tuple(self._chosen_states()))

    @classmethod
    def load(
        cls,
        path: PathLike,
        format: str | None = None,
        columns: Sequence[str | int] | None = None,
        encoding: str | None = None,
        *,
        weight: str | None = "weight",
        undirected: bool = False,
        layout: str = "given",
    ) -> "Network":
        """Read a graph from a file, which may be compressed by gzip or bzip2.

        A file that could mean two graphs gives a warning or an error, which names the argument
        that settles it.

        Args:
            path: The file.
            format: One of ``"edgelist"``, ``"matrix"``, ``"adjlist"``, ``"multiline_adjlist"``,
                ``"mtx"`` (Matrix Market), ``"graphml"``, ``"gexf"``, ``"gml"``, ``"pajek"``,
                ``"json"`` (node-link), ``"graph6"``, ``"sparse6"``, ``"dimacs"``, ``"metis"``,
                ``"npy"`` (NumPy) and ``"npz"`` (SciPy). By default it is told from the file's
                content and suffix. Nothing is ever unpickled.
            columns: An edge list's ``(source, target)`` or ``(source, target, weight)``, each as
                its name in the header or its number from 0. By default they are found by the
                header, or are the first three.
            encoding: The file's encoding, such as ``"cp1252"``. UTF-8, UTF-16 and UTF-32 need none.
            weight: The name of the column or attribute that has the weights. None ignores them.
            undirected: Whether to take every arc of a directed file or matrix for an edge. Two
                opposite arcs are one edge; if their weights differ, it has their mean, with a
                warning.
            layout: As for `Network`.
        """
        source, _ = read_graph(path, format, columns, encoding, weight, undirected)
        return cls(source, layout=layout)

    def __repr__(self) -> str:
        layout = "" if self.layout == "given" else f", layout={self.layout!r}"
        return f"Network(<{len(self._nodes)} nodes, {len(self.edge_list()[0])} edges>{layout})"

    @property
    def nodes(self) -> tuple[Hashable, ...]:
        return self._nodes

    @property
    def num_wires(self) -> int:
        return max(1, max(self._states).bit_length())

    def index(self, node: Any) -> int:
        try:
            return self._places[node]
        except (KeyError, TypeError):
            return super().index(node)

    @cached_property
    def _places(self) -> dict[Hashable, int]:
        return {node: place for place, node in enumerate(self._nodes)}

    @cached_property
    def shape(self) -> Shape | None:
        """The known kind of graph that has these edges, whatever their weights."""
        return recognise(unweighted(self), renumber=self.layout == "cheapest")

    @cached_property
    def found(self) -> Found | None:
        """The known kind of graph that has these weighted edges, on these basis states."""
        edges = self._edges()
        if self.shape is not None and (found := with_weights(self.shape, edges)):
            return found
        size = len(self._nodes)
        if self._states == tuple(range(size)) and (circulant := as_circulant(edges)):
            return Found((circulant,), (1.0,), np.arange(size))
        tree = self._branching_tree if self.layout == "cheapest" and not self.shape else None
        if tree and np.array_equal(tree.factors[0].basis_states[tree.order], self._states):
            return with_weights(tree, edges)
        return None

    def numbered_along_paths(self) -> "Network":
        """Return the graph on the basis states that it would get if it were of no known kind."""
        if self.layout == "given" or self.shape is not None or self.found is None:
            return self
        return self.restored(**{**self.keywords(), "states": self._along_paths()})

    def edge_list(self) -> tuple[Array, Array]:
        table = np.array(self._entries).reshape(-1, 4)
        table = table[table[:, 0] != table[:, 1]]
        weights = table[:, 2] + 1j * table[:, 3] if table[:, 3].any() else table[:, 2]
        return table[:, :2].astype(int), weights

    def without_potential(self) -> "Network":
        keywords = self.keywords()
        keywords["entries"] = [entry for entry in self._entries if entry[0] != entry[1]]
        return self if len(keywords["entries"]) == len(self._entries) else self.restored(**keywords)

    def positions(self) -> Array:
        if self.shape is None or len(self.shape.factors) > 2:
            return super().positions()
        factors, order = self.shape
        return np.asarray(
            (grid_positions(factors) if factors[1:] else factors[0].positions())[order]
        )

    def captions(self) -> list[tuple[str, int, tuple[float, float]]]:
        named = self._nodes if len(self._nodes) <= _MAX_NAMED_NODES else ()
        return [(str(node), place, (0, 11)) for place, node in enumerate(named)]

    def keywords(self) -> dict[str, Any]:
        return {name.lstrip("_"): value for name, value in super().keywords().items()}

    @classmethod
    def restored(cls, **keywords: Any) -> "Network":
        nodes, graph = tuple(keywords["nodes"]), cls.__new__(cls)
        states = tuple(integer("each state", state, 0) for state in keywords["states"])
        if not len(nodes) == len(set(nodes)) == len(set(states)) == len(states) > 0:
            raise ValueError("a network needs distinct nodes, and a distinct state for each")
        entries = tuple(
            (
                *(integer("each end", end, 0, len(nodes) - 1) for end in entry[:2]),
                *real_array("a weight", entry[2:]).reshape(2).tolist(),
            )
            for entry in keywords["entries"]
        )
        layout = choice("layout", keywords["layout"], ("given", "cheapest"))
        set_fields(graph, layout=layout, _nodes=nodes, _entries=entries, _states=states)
        return graph

    def _basis_states(self) -> Array:
        return np.array(self._states)

    def _adjacency(self) -> sparse.csr_array:
        diagonal = np.zeros(len(self._nodes))
        for row, column, value, _ in self._entries:
            diagonal[row] += value * (row == column)
        return sparse.csr_array(self._edges() + sparse.diags_array(diagonal))

    def _chosen_states(self) -> list[int]:
        size = len(self._nodes)
        if self.layout == "given":
            return list(range(size))
        if self.shape is not None:
            return list(joined_states(self.shape.factors)[self.shape.order].tolist())
        edges, tree = self._edges(), self._branching_tree
        if tree and with_weights(tree, edges):
            return list(tree.factors[0].basis_states[tree.order].tolist())
        return list(range(size)) if as_circulant(edges) else self._along_paths()

    def _along_paths(self) -> list[int]:
        if len(self._nodes) > MAX_DENSE_NODES:
            return list(range(len(self._nodes)))
        return list(gray(np.argsort(along_paths(unweighted(self)))).tolist())

    @cached_property
    def _branching_tree(self) -> Shape | None:
        return as_branching_tree(unweighted(self))

    def _edges(self) -> sparse.csr_array:
        pairs, weights = self.edge_list()
        return edge_matrix(len(self._nodes), pairs[:, 0], pairs[:, 1], weights)


GraphLike: TypeAlias = Graph | nx.Graph | ArrayLike | sparse.sparray
"""One of our graphs, or what `Network` takes."""


def as_graph(source: GraphLike) -> Graph:
    """Return one of our graphs as it is, and anything else as a `Network`."""
    return source if isinstance(source, Graph) else Network(source)
