"""The circuits that a tree offers to `evolve`."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import comb

import numpy as np
from scipy.linalg import expm

from pl_nand.ansatz.ansatz import ProductFormula
from pl_nand.ansatz.suzuki import fourth_order_shares, product_formula, trotter_fractions
from pl_nand.arguments import Array, Tensor
from pl_nand.gates.circuit import rotation
from pl_nand.gates.multiplexor import expansion_cnots
from pl_nand.refinement.least_squares import descend
from pl_nand.refinement.restarts import scattered
from pl_nand.search import tuning
from pl_nand.search.family import Family
from pl_nand.search.formulas import Exact, formula_routes
from pl_nand.search.request import Request, Times
from pl_nand.search.routes import (
    Order,
    Relabelling,
    Route,
    exact_template,
    kind_routes,
    relabelling,
)
from pl_nand.templates.template import rebuilt
from pl_nand.templates.walk_template import WalkTemplate, flat_angles
from pl_nand.trees.angles import exact_tree_angles
from pl_nand.trees.frames import reverse_paths
from pl_nand.trees.graph import Tree, has_edge_weights
from pl_nand.trees.parts import hop_ansatz
from pl_nand.trees.strands import Strands, check_strand_depth
from pl_nand.trees.templates import TreeEvolution, TreeSweeps


@kind_routes.register
def _routes(tree: Tree, request: Request) -> list[Route]:
    if tree.layout == "digits":
        return []
    check_strand_depth(tree)
    least_cnots = _cnots_for_theta(tree.depth, request.num_work)
    work = tuning.WORK_PER_TREE_ROTATION * 2 * comb(tree.depth + 1, 3)
    routes = [Exact(tree, least_cnots, work), *formula_routes(TreeLayers(tree))]
    is_from_root = request.starts is not None and request.starts.places == [0]
    if is_from_root and request.times is Times.ONE and not has_edge_weights(tree):
        routes.append(FromRoot(tree))
    return routes


def _cnots_for_theta(depth: int, num_work: int) -> int:
    """Return the least that the θ take. Each stands twice, and a work wire saves one control."""
    theta = rotation("X", 0, 1.0)
    return sum(
        2 * comb(depth + 1 - controls, 2) * expansion_cnots(theta, max(1, controls - num_work))
        for controls in range(1, depth)
    )


@exact_template.register
def _exact(tree: Tree, time: Tensor, num_work: int) -> TreeEvolution | None:
    if has_edge_weights(tree) or tree.layout == "digits":
        return None
    angles = exact_tree_angles(tree.depth, time, weights=tree.weights)
    return TreeEvolution(*angles, range(tree.num_wires), layout=tree.layout, weights=tree.weights)


@relabelling.register
def _in_order(tree: Tree) -> Relabelling:
    if tree.layout != "heap":
        return Relabelling((), tree.basis_states, range(tree.num_wires))
    states = Tree(tree.depth, layout="inorder").basis_states
    return Relabelling(reverse_paths(tree.depth), states, range(tree.depth, -1, -1))


class TreeLayers(Family[Tree]):
    """Every hop has its own angle. Two layers cost as much as a sweep, and do more."""

    name, growth = "layers of hops", tuning.TREE_LAYERS

    def formula(self, time: float, strang_steps: Array) -> TreeSweeps:
        return self._layered(time * product_formula(2, strang_steps)[1])

    def member(self, time: float, size: int) -> TreeSweeps:
        return self._layered(time * trotter_fractions(1 + size % 2, size // 2))

    def guesses(self, time: float, size: int, rng: np.random.Generator) -> Iterator[Array]:
        plain = [self.member(time, size)]
        if size % 2 and size // 2 >= tuning.FOURTH_ORDER_FROM:
            plain.insert(0, self.formula(time, fourth_order_shares(size // 2)))
        is_deep = self.graph.depth >= tuning.DEEP_TREE
        if not is_deep:
            yield from map(flat_angles, plain)

        # Warm starts come from a multistart on a shallow tree, with one angle for each layer.
        layers, weight = _hops(self.graph.depth, size)[0], self.norm / np.sqrt(8)
        shallow = Tree(max(2, min(self.graph.depth, tuning.MULTISTART_DEPTH)))
        own_layers, levels = _hops(shallow.depth, size)
        models = _tied(hop_ansatz(shallow, levels), own_layers).models(time * weight)
        starts = scattered(
            np.full(size, np.sqrt(8) * time * weight / size), tuning.TREE_STARTS, rng
        )
        if is_deep:
            firsts = np.unique(layers, return_index=True)[1]
            starts += [weight * flat_angles(member)[firsts] for member in plain]
        iterations = tuning.ITERATIONS if is_deep else tuning.MULTISTART_ITERATIONS
        trails = [descend(models, start, iterations) for start in starts]
        for trail in sorted(trails, key=lambda trail: trail.values[-1])[: tuning.WARM_STARTS]:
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


@dataclass(frozen=True)
class FromRoot(Route):
    """One hop a level, each of which leaves its share of the walker behind. It lists no nodes."""

    tree: Tree

    order = Order.CLOSED_FORM
    name = "one sweep from the root"

    def follow(self, request: Request, ceiling: float) -> TreeSweeps:
        tree, strand = self.tree, Strands(self.tree, range(1))
        # Each hop brings a factor of i, and what remains is real.
        walked = expm(1j * request.time * strand.adjacency()[0])[:, 0]
        amplitudes = (walked / 1j ** np.arange(tree.depth + 1)).real
        tails = np.sqrt(np.cumsum(amplitudes[::-1] ** 2))[::-1]
        last = max(1, int(np.flatnonzero(tails > min(request.error, 1) / 2)[-1]))
        onwards = np.append(tails[1:last], amplitudes[last])
        weights = strand.weights[:last]
        angles = np.arctan2(onwards, amplitudes[:last]) / np.where(weights, weights, 1)
        wires, levels = range(tree.num_wires), range(1, last + 1)
        return TreeSweeps(angles, wires, tree.layout, weights=tree.weights, levels=levels)
