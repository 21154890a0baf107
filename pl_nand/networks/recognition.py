"""Finding a known kind of graph in a user's, in polynomial time, or else its long paths."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import networkx as nx
import numpy as np
from scipy import sparse

from pl_nand.arguments import Array
from pl_nand.graphs.cartesian import joined_adjacency
from pl_nand.graphs.graph import Graph
from pl_nand.lines.graph import Line, Loop
from pl_nand.solvable.graph import Bipartite, Complete
from pl_nand.trees.graph import Tree


class Shape(NamedTuple):
    """A product of known graphs, which has the user's edges.

    Attributes:
        order: Each of the user's nodes' place among the product's.
    """

    factors: tuple[Graph, ...]
    order: Array


def recognise(edges: nx.Graph, *, renumber: bool) -> Shape | None:
    """Return the shape of a graph on ``0 .. n-1``, in its cheapest or its plain layout."""
    size = len(edges)
    if size < 2 or not nx.is_connected(edges):
        return None
    for order in _orders(edges) if renumber else [range(size)]:
        matrix = nx.to_scipy_sparse_array(edges, order, weight=None)
        for factors in _guesses(matrix, "cheapest" if renumber else "plain"):
            if not (joined_adjacency(factors) != matrix).nnz:
                return Shape(factors, np.argsort(order))
    return None


def _guesses(matrix: sparse.csr_array, layout: str) -> Iterator[tuple[Graph, ...]]:
    """Yield what a graph in networkx's own node order could be, by its counts and first rows."""
    size, num_edges = matrix.shape[0], matrix.nnz // 2
    if size > 2 and num_edges == math.comb(size, 2):
        yield (Complete(size),)
    if chains := _chains(matrix, "gray" if layout == "cheapest" else "binary"):
        yield chains
    if num_edges == size - 1 and (size + 1).bit_count() == 1:
        yield (Tree(size.bit_length() - 1, layout="inorder" if layout == "cheapest" else "heap"),)
    right = int(matrix[[0]].nnz)
    if num_edges == right * (size - right):
        yield (Bipartite(size - right, right),)


def _chains(matrix: sparse.csr_array, layout: str) -> tuple[Graph, ...]:
    """Read the lengths of a grid's or torus's sides from the edges along them, the last first."""
    factors: list[Graph] = []
    while (size := matrix.shape[0]) > 1:
        length = 1 + int(np.argmin(np.append(matrix.diagonal(1), 0)))
        if length == 1 or size % length:
            return ()
        kind = Loop if length > 2 and matrix[0, length - 1] else Line
        factors.insert(0, kind(length, layout=layout))
        matrix = matrix[::length, ::length]
    return tuple(factors)


def _orders(edges: nx.Graph) -> Iterator[Sequence[int]]:
    """Yield node orders in which a graph of a known kind would look as networkx makes it."""
    yield range(len(edges))
    if order := _grid_order(edges):
        yield order
    roots = [node for node, degree in edges.degree if degree == 2]
    if len(roots) == 1 and nx.is_tree(edges):
        yield list(nx.bfs_tree(edges, roots[0]))
    if nx.is_bipartite(edges):
        yield [node for side in nx.bipartite.sets(edges) for node in sorted(side)]


def _grid_order(edges: nx.Graph) -> list[int] | None:
    """Sort the nodes by their coordinates, if the graph is a product of paths and cycles."""
    if max(degree for _, degree in edges.degree) > 2 * math.log2(len(edges)):
        return None
    corner, coordinates = min(edges, key=edges.degree), []
    for direction in _directions(edges):
        along = nx.Graph(map(tuple, direction))
        if corner not in along:
            return None
        # One side is walked from the corner. What lies across it shares a coordinate.
        across = nx.empty_graph(edges)
        across.add_edges_from(edge for edge in edges.edges if frozenset(edge) not in direction)
        layers = {node: layer for layer in nx.connected_components(across) for node in layer}
        places: dict[int, int] = {}
        for place, node in enumerate(nx.dfs_preorder_nodes(along, corner)):
            if node in places:
                return None
            places |= dict.fromkeys(layers[node], place)
        coordinates.append(places)
    return sorted(edges, key=lambda node: [places.get(node, 0) for places in coordinates])


def _directions(edges: nx.Graph) -> list[set[frozenset[int]]]:
    """Group the edges: the opposite sides of a square, and neighbours that span no square."""
    groups = nx.utils.UnionFind(map(frozenset, edges.edges))
    for middle in edges:
        for left, right in itertools.combinations(edges[middle], 2):
            fourths = set(nx.common_neighbors(edges, left, right)) - {middle, *edges[middle]}
            if not fourths or edges.has_edge(left, right):
                groups.union(frozenset((middle, left)), frozenset((middle, right)))
            else:
                far = min(fourths)
                groups.union(frozenset((middle, left)), frozenset((right, far)))
                groups.union(frozenset((middle, right)), frozenset((left, far)))
    return sorted(groups.to_sets(), key=lambda group: min(map(sorted, group)))


_ROTATIONS_PER_NODE = 20


def along_paths(edges: nx.Graph) -> list[int]:
    """Return the nodes path by path. As a Gray code, two matchings are then a line's layers."""
    rng, order = np.random.default_rng(0), []
    for component in sorted(nx.connected_components(edges), key=len, reverse=True):
        left = set(component)
        while left:
            order += _long_path(edges, left, rng)
    return order


def _long_path(edges: nx.Graph, left: set[int], rng: np.random.Generator) -> list[int]:
    """Take a long path out of ``left``, by Pósa's rotations and extensions."""

    def options(node: int) -> tuple[int, int]:
        return sum(other in left for other in edges[node]), node

    path, patience = [min(left, key=options)], 0
    left.remove(path[0])
    places = {path[0]: 0}
    while left and patience < _ROTATIONS_PER_NODE * len(path):
        if ahead := left.intersection(edges[path[-1]]):
            path.append(min(ahead, key=options))
            left.remove(path[-1])
            places[path[-1]], patience = len(path) - 1, 0
            continue
        # An edge from the end back into the path gives it another end. So does turning it round.
        back = [
            places[node] + 1
            for node in edges[path[-1]]
            if places.get(node, len(path)) < len(path) - 2
        ]
        cut = 0 if not back or rng.random() < 0.1 else back[rng.integers(len(back))]
        path[cut:] = path[cut:][::-1]
        places.update(zip(path[cut:], range(cut, len(path)), strict=True))
        patience += 1 if back else len(path)
    return path
