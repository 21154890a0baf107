"""Trees in which all nodes of one level have the same number of children."""

import itertools
import math
import operator
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from pl_nand.arguments import Array, Weight, by_label, choice, integer, real_array
from pl_nand.graphs.graph import Graph, Profile, edge_matrix, set_fields
from pl_nand.graphs.views import Reduction, explored

MAX_BRANCHING, MAX_STRAND_DEPTH = 1024, 64


@dataclass(frozen=True, init=False, repr=False)
class Tree(Graph):
    """A tree whose nodes are ``1, 2, ...``, level by level from the root and from left to right.

    In a binary tree, the node ``v`` has the children ``2v`` and ``2v + 1``.

    Args:
        depth: The number of edges from the root to a leaf.
        layout: How a binary tree is encoded. ``"heap"`` takes node ``v`` to the basis state ``v``.
            ``"inorder"`` numbers the nodes from left to right, which makes circuits cheaper. Any
            other tree has the layout ``"digits"``: each level has wires of its own, which say which
            child the path takes there, counted from 1, and are 0 below the node.
        weights: One weight per level, from the root down, or one per edge, in the order of the
            child nodes. A zero weight prunes a branch.
        branching: The number of children of a node, or one such number for each level.

    Example:
        >>> nand.Tree(2, layout="inorder").basis_states
        array([4, 2, 6, 1, 3, 5, 7])
        >>> nand.Tree(2, branching=3).basis_states
        array([ 0,  4,  8, 12,  5,  6,  7,  9, 10, 11, 13, 14, 15])
    """

    depth: int
    layout: str
    weights: tuple[float, ...] | None
    branching: int | tuple[int, ...]

    def __init__(
        self,
        depth: int,
        *,
        layout: str | None = None,
        weights: ArrayLike | None = None,
        branching: int | Sequence[int] = 2,
    ):
        depth = integer("depth", depth, 1)
        branching = _read_branching(branching, depth)
        layouts = ("heap", "inorder") if branching == 2 else ("digits",)
        layout = choice("layout", layouts[0] if layout is None else layout, layouts)
        set_fields(self, depth=depth, layout=layout, weights=None, branching=branching)
        if weights is not None:
            weights = by_label("weights", weights, lambda _: False)
            values, num_edges = real_array("weights", weights), self.count_nodes() - 1
            if values.shape not in {(self.depth,), (num_edges,)}:
                raise ValueError(
                    f"weights must have shape ({self.depth},), one per level, or ({num_edges},), "
                    f"one per edge, got shape {values.shape}"
                )
            set_fields(self, weights=tuple(values.tolist()))

    def __repr__(self) -> str:
        form = {
            "heap": "",
            "inorder": ", layout='inorder'",
            "digits": f", branching={self.branching}",
        }
        weights = "" if self.weights is None else f", weights=<{len(self.weights)} values>"
        return f"Tree({self.depth}{form[self.layout]}{weights})"

    @property
    def nodes(self) -> range:
        return range(1, self.count_nodes() + 1)

    @property
    def num_wires(self) -> int:
        return sum(map(digit_width, self.children)) if self.layout == "digits" else self.depth + 1

    @property
    def children(self) -> tuple[int, ...]:
        """For each level but the last, the number of children of each of its nodes."""
        return (self.branching,) * self.depth if isinstance(self.branching, int) else self.branching

    @cached_property
    def level_starts(self) -> list[int]:
        """The place of each level's first node, and last the number of nodes."""
        return [0, *itertools.accumulate(itertools.accumulate((1, *self.children), operator.mul))]

    def count_nodes(self) -> int:
        return (2 << self.depth) - 1 if self.branching == 2 else self.level_starts[-1]

    def locate(self, place: int) -> tuple[int, int]:
        """Return a node's level, and its place within that level."""
        level = bisect_right(self.level_starts, place) - 1
        return level, place - self.level_starts[level]

    def basis_state(self, place: int) -> int:
        return int(self._states_on(*self.locate(place)))

    def krylov_reduction(self, places: Sequence[int], radius: int) -> Reduction:
        if has_edge_weights(self):
            return super().krylov_reduction(places, radius)
        sums = Sums(self, places)
        return explored(sums.neighbours, [sums.alone(place) for place in places], radius)

    def edge_list(self) -> tuple[Array, Array]:
        self._check_listable()
        levels = range(1, self.depth + 1)
        pairs = np.concatenate([_level_pairs(self, level) for level in levels])
        return pairs, np.concatenate([level_weights(self, level) for level in levels])

    def norm_bound(self) -> float:
        return float(np.sqrt(4 * np.max(self.branching)) * np.abs(self.weights or [1]).max())

    def degree_bound(self) -> float:
        return float((np.max(self.branching) + 1) * np.abs(self.weights or [1]).max())

    def distinct_weights(self) -> set[Weight]:
        return set(self.weights or [1.0])

    def shortened(self, num_nodes: int) -> Self:
        depth = 2 * (num_nodes // 4 + 1) + self.depth % 2
        if depth >= self.depth or self.weights or not isinstance(self.branching, int):
            return self
        return type(self)(depth, layout=self.layout, branching=self.branching)

    def positions(self) -> Array:
        across = [(2 * np.arange(size) + 1) / size - 1 for size in np.diff(self.level_starts)]
        return np.column_stack([np.concatenate(across), -self.profile().places])

    def profile(self) -> Profile:
        levels = np.repeat(np.arange(self.depth + 1), np.diff(self.level_starts))
        return Profile("level", levels, downward=True)

    def _states_on(self, level: int, within: int | Array) -> int | Array:
        """Return the basis states of nodes on one level, from their places within it."""
        if self.layout == "heap":
            return (1 << level) + within
        if self.layout == "inorder":
            return (2 * within + 1) << (self.depth - level)
        states, low = 0 * within, sum(map(digit_width, self.children[level:]))
        for count in reversed(self.children[:level]):
            states = states + ((within % count + 1) << low)
            within, low = within // count, low + digit_width(count)
        return states

    def _basis_states(self) -> Array:
        sizes = enumerate(np.diff(self.level_starts))
        return np.concatenate([self._states_on(level, np.arange(size)) for level, size in sizes])

    def _adjacency(self) -> sparse.csr_array:
        return sum(level_matrix(self, level) for level in range(1, self.depth + 1))


class Sum(NamedTuple):
    """A node on the level ``top``, or further down the even sum of its unmarked descendants."""

    top: int
    within: int
    level: int


class Sums:
    """A tree as some marked nodes see it. They and their ancestors are all that stands out."""

    def __init__(self, tree: Tree, places: Sequence[int]):
        self._tree = tree
        self._marked: dict[Sum, set[Sum]] = {Sum(0, 0, 0): set()}
        for node in map(self.alone, places):
            self._marked.setdefault(node, set())
            while node.level:
                self._marked.setdefault(self._above(node), set()).add(node)
                node = self._above(node)

    def alone(self, place: int) -> Sum:
        level, within = self._tree.locate(place)
        return Sum(level, within, level)

    def neighbours(self, node: Sum) -> dict[Sum, Weight]:
        below = [*self._marked.get(node, ()), node._replace(level=node.level + 1)]
        found = {child: self._coupling(child) for child in below if child.level <= self._tree.depth}
        if node.level:
            found[self._above(node)] = self._coupling(node)
        return {other: weight for other, weight in found.items() if weight}

    def _above(self, node: Sum) -> Sum:
        top, within, level = node
        if level > top:
            return Sum(top, within, level - 1)
        return Sum(top - 1, within // self._tree.children[top - 1], top - 1)

    def _coupling(self, node: Sum) -> float:
        """Return the weight between a node or a sum and what is above it."""
        count = 1
        if node.level > node.top:
            count = self._tree.children[node.level - 1] - len(
                self._marked.get(self._above(node), ())
            )
        return math.sqrt(count) * (
            self._tree.weights[node.level - 1] if self._tree.weights else 1.0
        )


def digit_width(num_children: int) -> int:
    """Return a level's wires in the layout ``"digits"``."""
    return max(2, num_children.bit_length())


def has_edge_weights(tree: Tree) -> bool:
    """Whether the weights are given edge by edge, so that the tree has no strands."""
    return tree.weights is not None and len(tree.weights) != tree.depth


def level_weights(tree: Tree, level: int) -> Array:
    """Return the weights of the edges that lead down to ``level``, from left to right."""
    start, stop = tree.level_starts[level : level + 2]
    if tree.weights is None:
        return np.ones(stop - start)
    if has_edge_weights(tree):
        return np.array(tree.weights[start - 1 : stop - 1])
    return np.full(stop - start, tree.weights[level - 1])


def level_matrix(tree: Tree, level: int) -> sparse.csr_array:
    """Return the part of the adjacency matrix that joins ``level`` to the level above."""
    parents, children = _level_pairs(tree, level).T
    return edge_matrix(tree.count_nodes(), parents, children, level_weights(tree, level))


def _level_pairs(tree: Tree, level: int) -> Array:
    above, start, stop = tree.level_starts[level - 1 : level + 2]
    within = np.arange(stop - start)
    return np.column_stack([above + within // tree.children[level - 1], start + within])


def _read_branching(branching: int | Sequence[int], depth: int) -> int | tuple[int, ...]:
    if np.ndim(branching) and len(np.ravel(branching)) != depth:
        raise ValueError(
            f"branching must be one number, or {depth}, one for each level, got {branching!r:.60}"
        )
    counts = [integer("branching", count, 1, MAX_BRANCHING) for count in np.ravel(branching)]
    return counts[0] if len(set(counts)) == 1 else tuple(counts)
