"""The circuits that a tree offers to `evolve`."""

from math import comb

from pl_nand.arguments import Tensor
from pl_nand.gates.circuit import rotation
from pl_nand.gates.multiplexor import expansion_cnots
from pl_nand.search import tuning
from pl_nand.search.kinds import Relabelling, exact_template, kind_routes, relabelling
from pl_nand.search.request import Request, Route
from pl_nand.search.routes import Exact, Trained, Untrained
from pl_nand.trees.angles import exact_tree_angles
from pl_nand.trees.gates import reverse_paths
from pl_nand.trees.graph import Tree, has_edge_weights
from pl_nand.trees.layers import TreeLayers
from pl_nand.trees.strands import check_strand_depth
from pl_nand.trees.tree_evolution import TreeEvolution


@kind_routes.register
def _routes(tree: Tree, request: Request) -> list[Route]:
    check_strand_depth(tree)
    layers = TreeLayers(tree)
    exact = Exact(tree, least_cnots=_cnots_for_theta(tree.depth, request.num_work))
    is_long = layers.fewest_repeats(request.time) > tuning.MANY_REPEATS
    if tree.depth <= tuning.QUICK_EXACT_DEPTH or is_long:
        return [exact, Trained(layers), Untrained(layers)]
    return [Trained(layers), Untrained(layers), exact]


def _cnots_for_theta(depth: int, num_work: int) -> int:
    """Return the least that the θ take. Each stands twice, and a work wire saves one control."""
    theta = rotation("X", 0, 1.0)
    return sum(
        2 * comb(depth + 1 - controls, 2) * expansion_cnots(theta, max(1, controls - num_work))
        for controls in range(1, depth)
    )


@exact_template.register
def _exact(tree: Tree, time: Tensor, num_work: int) -> TreeEvolution | None:
    if has_edge_weights(tree):
        return None
    angles = exact_tree_angles(tree.depth, time, weights=tree.weights)
    return TreeEvolution(*angles, range(tree.num_wires), layout=tree.layout, weights=tree.weights)


@relabelling.register
def _in_order(tree: Tree) -> Relabelling:
    states = Tree(tree.depth, layout="inorder").basis_states
    if tree.layout == "inorder":
        return Relabelling((), states, range(tree.num_wires))
    return Relabelling(reverse_paths(tree.depth), states, range(tree.depth, -1, -1))
