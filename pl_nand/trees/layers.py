"""The family that `evolve` trains on a tree: hops on the odd and on the even levels in turn."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pl_nand.ansatz.ansatz import Walk
from pl_nand.ansatz.catalogue import Candidate
from pl_nand.ansatz.suzuki import fourth_order_stages, product_formula, trotter_fractions
from pl_nand.arguments import Array
from pl_nand.refinement.least_squares import descend
from pl_nand.refinement.restarts import scattered
from pl_nand.search.family import Family
from pl_nand.trees.graph import Tree
from pl_nand.trees.parts import hop_walk
from pl_nand.trees.tree_sweeps import TreeSweeps

_FOURTH_ORDER_FROM = 11
_SCOUT_DEPTH = 6
_SCOUTS, _SCOUT_ITERATIONS, _BEST_SCOUTS = 8, 15, 2


class TreeLayers(Family):
    """Every hop has its own angle. Two layers cost as much as a sweep, and do more."""

    graph: Tree
    sizes, after_pruning = range(2, 31), 0.9
    size_per_time, size_per_digit = 1.5, 1.5

    def formula(self, time: float, stages: Array) -> Candidate:
        return self._layered(time * product_formula(2, stages)[1])

    def member(self, time: float, size: int) -> Candidate:
        return self._layered(time * trotter_fractions(1 + size % 2, size // 2))

    def starts(self, time: float, size: int, rng: np.random.Generator) -> Iterator[Array]:
        if size % 2 and size >= _FOURTH_ORDER_FROM:
            yield self.formula(time, fourth_order_stages(size // 2)).angles
        yield self.member(time, size).angles
        # A good basin is found much sooner on a shallow tree with one angle for each layer.
        layers, weight = _hops(self.graph.depth, size)[0], self.norm / np.sqrt(8)
        shallow = Tree(max(2, min(self.graph.depth, _SCOUT_DEPTH)))
        own_layers, levels = _hops(shallow.depth, size)
        models = _tied(hop_walk(shallow, levels), own_layers).models(time * weight)
        even = np.full(size, np.sqrt(8) * time * weight / size)
        trails = [descend(models, x, _SCOUT_ITERATIONS) for x in scattered(even, _SCOUTS, rng)]
        for trail in sorted(trails, key=lambda trail: trail.values[-1])[:_BEST_SCOUTS]:
            yield trail.angles[layers] / weight

    def _layered(self, steps: Array) -> Candidate:
        layers, levels = _hops(self.graph.depth, len(steps))
        return Candidate(TreeSweeps, hop_walk(self.graph, levels), (np.sqrt(2) * steps[layers],))


def _hops(depth: int, num_layers: int) -> tuple[list[int], list[int]]:
    """Return each hop's layer and level."""
    hops = [(k, level) for k in range(num_layers) for level in range(1 + k % 2, depth + 1, 2)]
    return [k for k, _ in hops], [level for _, level in hops]


def _tied(walk: Walk, indices: list[int]) -> Walk:
    return replace(walk, steps=tuple(s._replace(index=indices[s.index]) for s in walk.steps))
