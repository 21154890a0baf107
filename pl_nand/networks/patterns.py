"""Finding the kinds whose weights follow a pattern: chains, circulants and level-by-level trees."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import networkx as nx
import numpy as np
from scipy import sparse

from pl_nand.arguments import Array, weight
from pl_nand.graphs.graph import Graph
from pl_nand.lattices.graph import Circulant
from pl_nand.lines.graph import MAX_PERIOD, Chain, shortest_period
from pl_nand.networks.recognition import Shape
from pl_nand.trees.graph import MAX_BRANCHING, MAX_STRAND_DEPTH, Tree

_ROUNDING = 1e-14
_MAX_OFFSETS = 16
"""A circulant with more is recognised only on ``2**n`` nodes, where they cost nothing."""

_MOST_WIRES = 1.6
"""How many times its fewest wires a tree may take, to give each level wires of its own."""


class Found(NamedTuple):
    """A product of known graphs, each times a scale, that has a graph's weighted edges.

    Attributes:
        order: Each of the graph's nodes' place among the product's, if the two are other graphs.
        gauge: A phase ``g`` on each node. A weight is the product's times ``exp(i(g[u] - g[v]))``.
    """

    factors: tuple[Graph, ...]
    scales: tuple[float, ...]
    order: Array | None = None
    gauge: Array | None = None


def with_weights(shape: Shape, matrix: sparse.csr_array) -> Found | None:
    """Return a shape with the weights of a graph that has its edges, if they follow a pattern."""
    (first, *others), places = shape.factors, np.argsort(shape.order)
    ordered = sparse.triu(matrix[places][:, places], 1).tocoo()
    if scales := _even_scales(shape.factors, ordered):
        return Found(shape.factors, scales, shape.order)
    found = None
    if isinstance(first, Chain) and not others:
        weights = matrix[places[: first.num_edges], np.roll(places, -1)[: first.num_edges]]
        found = of_a_chain(first, np.asarray(weights))
    elif isinstance(first, Tree) and not others:
        found = _by_levels(first, ordered.data[np.argsort(ordered.col)])
    if found is None:
        return None
    gauge = None if found.gauge is None else found.gauge[shape.order]
    return found._replace(order=shape.order, gauge=gauge)


def of_a_chain(chain: Chain, weights: Array) -> Found | None:
    """Return a line or loop with one weight for each edge, by its cycle of weights and a gauge."""
    sizes, phases, gauge = weights.real, np.angle(weights).astype(np.longdouble), None
    is_periodic = _period(weights.real) is not None
    if weights.imag.any() or not is_periodic:
        # Phases can be moved from edge to edge. On a loop their sum, the flux, remains.
        if chain.closed and not weights.all():
            return None
        has_flux = chain.closed and abs(math.remainder(phases.sum(), 2 * math.pi)) > 1e-12
        even = phases.mean() if has_flux else 0
        gauge = np.append(0, np.cumsum(even - phases))[: chain.num_nodes].astype(float)
        sizes = np.abs(weights) * (np.exp(1j * float(even)) if has_flux else 1)
        if np.abs(gauge).max() < 1e-12:
            sizes, gauge = weights, None
    if (period := _period(sizes)) is None:
        return None
    cycle, scale = (sizes[:period], 1.0) if period > 1 or sizes[0].imag else ([1], sizes[0].real)
    factor = type(chain)(chain.num_nodes, layout=chain.layout, weights=cycle)
    return Found((factor,), (float(scale),), gauge=gauge)


def as_circulant(matrix: sparse.csr_array) -> Circulant | None:
    """Return the circulant that has this matrix without a diagonal, in the same node order."""
    size, first = matrix.shape[0], matrix[[0]].tocoo()
    if size < 3 or not 0 < matrix.nnz == size * first.nnz:
        return None
    row = zip(first.col.tolist(), first.data.tolist(), strict=True)
    offsets = {offset: weight("a weight", own) for offset, own in row if 2 * offset <= size}
    is_short = len(offsets) <= _MAX_OFFSETS or size.bit_count() == 1
    if not offsets or not is_short or (size % 2 == 0 and offsets.get(size // 2, 0).imag):
        return None
    circulant = Circulant(size, offsets)
    fits = abs(circulant.adjacency() - matrix).max() <= _ROUNDING * abs(matrix).max()
    return circulant if fits else None


def as_branching_tree(edges: nx.Graph) -> Shape | None:
    """Return the tree in which all nodes of a level have the same number of children."""
    if len(edges) < 3 or not nx.is_tree(edges):
        return None
    # The root is the middle of a longest path.
    path = _farthest_path(edges, _farthest_path(edges, 0)[-1])
    order = list(nx.bfs_tree(edges, path[len(path) // 2]))
    branching, start, size = list[int](), 0, 1
    while start + size < len(order):
        counts = {edges.degree[node] - bool(start) for node in order[start : start + size]}
        if len(counts) > 1 or max(counts) > MAX_BRANCHING:
            return None
        branching.append(counts.pop())
        start, size = start + size, size * branching[-1]
    tree = Tree(len(branching), branching=branching)
    is_narrow = tree.num_wires <= 1 + _MOST_WIRES * (len(order) - 1).bit_length()
    return (
        Shape((tree,), np.argsort(order)) if is_narrow and tree.depth <= MAX_STRAND_DEPTH else None
    )


def _farthest_path(edges: nx.Graph, start: int) -> list[int]:
    *_, (_, farthest) = nx.bfs_edges(edges, start)
    return list(nx.shortest_path(edges, start, farthest))


def _even_scales(factors: Sequence[Graph], upper: sparse.coo_array) -> tuple[float, ...] | None:
    """Return the weight along each factor, if all its edges have the same real one."""
    sizes = [factor.count_nodes() for factor in factors]
    starts, ends = (np.unravel_index(own, sizes) for own in upper.coords)
    directions = np.argmax(np.not_equal(starts, ends), axis=0)
    # A weight of 0 is not stored.
    if len(directions) < sum(
        len(f.edge_list()[0]) * math.prod(sizes) // f.count_nodes() for f in factors
    ):
        return None
    scales = tuple(float(upper.data[directions == k][0].real) for k in range(len(sizes)))
    return scales if np.array_equal(upper.data, np.array(scales)[directions]) else None


def _by_levels(tree: Tree, weights: Array) -> Found | None:
    """Return the tree with one weight for each level, from one for each edge."""
    if len(weights) != tree.count_nodes() - 1:
        return None
    levels = np.split(weights, np.array(tree.level_starts[2:-1], dtype=int) - 1)
    if weights.imag.any() or any(np.ptp(level.real) for level in levels):
        return None
    own = [level[0].real for level in levels]
    return Found(
        (Tree(tree.depth, layout=tree.layout, weights=own, branching=tree.branching),), (1.0,)
    )


def _period(weights: Array) -> int | None:
    period = shortest_period(weights, rounding=_ROUNDING)
    return period if period <= min(MAX_PERIOD, len(weights) // 2) or len(weights) == 1 else None
