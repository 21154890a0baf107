"""The family that `evolve` trains on a tree: hops on the odd and on the even levels in turn."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pl_nand.ansatz.ansatz import ProductFormula
from pl_nand.ansatz.suzuki import fourth_order_stages, product_formula, trotter_fractions
from pl_nand.arguments import Array
from pl_nand.refinement.least_squares import descend
from pl_nand.refinement.restarts import scattered
from pl_nand.search import tuning
from pl_nand.search.family import Family
from pl_nand.templates.template import rebuilt
from pl_nand.templates.walk_template import WalkTemplate, flat_angles
from pl_nand.trees.graph import Tree
from pl_nand.trees.parts import hop_ansatz
from pl_nand.trees.tree_sweeps import TreeSweeps


class TreeLayers(Family[Tree]):
    """Every hop has its own angle. Two layers cost as much as a sweep, and do more."""

    name, growth = "layers of hops", tuning.TREE_LAYERS

    def formula(self, time: float, stages: Array) -> TreeSweeps:
        return self._layered(time * product_formula(2, stages)[1])

    def member(self, time: float, size: int) -> TreeSweeps:
        return self._layered(time * trotter_fractions(1 + size % 2, size // 2))

    def starts(self, time: float, size: int, rng: np.random.Generator) -> Iterator[Array]:
        plain = [self.member(time, size)]
        if size % 2 and size // 2 >= tuning.FOURTH_ORDER_FROM:
            plain.insert(0, self.formula(time, fourth_order_stages(size // 2)))
        is_deep = self.graph.depth >= tuning.DEEP_TREE
        if not is_deep:
            yield from map(flat_angles, plain)

        # A good basin is found much sooner on a shallow tree with one angle for each layer.
        layers, weight = _hops(self.graph.depth, size)[0], self.norm / np.sqrt(8)
        shallow = Tree(max(2, min(self.graph.depth, tuning.SCOUT_DEPTH)))
        own_layers, levels = _hops(shallow.depth, size)
        models = _tied(hop_ansatz(shallow, levels), own_layers).models(time * weight)
        scouts = scattered(
            np.full(size, np.sqrt(8) * time * weight / size), tuning.TREE_SCOUTS, rng
        )
        if is_deep:
            firsts = np.unique(layers, return_index=True)[1]
            scouts += [weight * flat_angles(member)[firsts] for member in plain]
        iterations = tuning.ITERATIONS if is_deep else tuning.SCOUT_ITERATIONS
        trails = [descend(models, scout, iterations) for scout in scouts]
        for trail in sorted(trails, key=lambda trail: trail.values[-1])[: tuning.BEST_SCOUTS]:
            yield trail.angles[layers] / weight

    def without(self, member: WalkTemplate, index: int, angles: Array) -> WalkTemplate:
        levels = member.hyperparameters["levels"]
        return rebuilt(member, angles, levels=levels[:index] + levels[index + 1 :])

    def _layered(self, steps: Array) -> TreeSweeps:
        layers, levels = _hops(self.graph.depth, len(steps))
        angles, tree = np.sqrt(2) * steps[layers], self.graph
        return TreeSweeps(angles, self.wires, tree.layout, weights=tree.weights, levels=levels)


def _hops(depth: int, num_layers: int) -> tuple[list[int], list[int]]:
    """Return each hop's layer and level."""
    hops = [(k, level) for k in range(num_layers) for level in range(1 + k % 2, depth + 1, 2)]
    return [k for k, _ in hops], [level for _, level in hops]


def _tied(ansatz: ProductFormula, indices: list[int]) -> ProductFormula:
    return replace(ansatz, steps=tuple(s._replace(index=indices[s.index]) for s in ansatz.steps))
