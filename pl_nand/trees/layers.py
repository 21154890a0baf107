"""The family that `evolve` trains on a tree: hops on the odd and on the even levels in turn."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pl_nand.arguments import Array
from pl_nand.refinement.least_squares import descend
from pl_nand.refinement.restarts import scattered
from pl_nand.search.family import Family
from pl_nand.trees.graph import Tree
from pl_nand.trees.parts import hop_walk, levels_of
from pl_nand.trees.tree_sweeps import TreeSweeps
from pl_nand.walks.catalogue import Candidate
from pl_nand.walks.model import models_of
from pl_nand.walks.product import trotter_fractions
from pl_nand.walks.walk import Walk

_SCOUT_DEPTH = 6
_SCOUTS, _SCOUT_ITERATIONS, _BEST_SCOUTS = 8, 15, 2


class TreeLayers(Family):
    """Every hop has its own angle. Two layers cost as much as a sweep, and do more."""

    graph: Tree
    sizes, growth, prunes = range(2, 27), 1.5, True

    def formula(self, time: float, order: int, num_steps: int) -> Candidate:
        steps = np.sqrt(2) * time * trotter_fractions(order, num_steps)
        layers, levels = _hops(self.graph.depth, len(steps))
        return Candidate(TreeSweeps, hop_walk(self.graph, levels), (steps[layers],))

    def member(self, time: float, size: int) -> Candidate:
        return self.formula(time, 1 + size % 2, size // 2)

    def starts(self, member: Candidate, time: float, rng: np.random.Generator) -> Iterator[Array]:
        yield member.angles
        # A good basin is found much sooner on a shallow tree with one angle for each layer.
        layers = np.cumsum([0, *(np.diff(levels_of(member.walk)) != 2)])
        size, weight = layers[-1] + 1, self.norm / np.sqrt(8)
        shallow = Tree(max(2, min(self.graph.depth, _SCOUT_DEPTH)))
        own_layers, levels = _hops(shallow.depth, size)
        models = models_of(_tied(hop_walk(shallow, levels), own_layers), time * weight)
        even = np.full(size, np.sqrt(8) * time * weight / size)
        trails = [descend(models, x, _SCOUT_ITERATIONS) for x in scattered(even, _SCOUTS, rng)]
        for trail in sorted(trails, key=lambda trail: trail.values[-1])[:_BEST_SCOUTS]:
            yield trail.angles[layers] / weight


def _hops(depth: int, num_layers: int) -> tuple[list[int], list[int]]:
    """Return each hop's layer and level."""
    hops = [(k, level) for k in range(num_layers) for level in range(1 + k % 2, depth + 1, 2)]
    return [k for k, _ in hops], [level for _, level in hops]


def _tied(walk: Walk, indices: list[int]) -> Walk:
    return replace(walk, steps=tuple(s._replace(index=indices[s.index]) for s in walk.steps))
