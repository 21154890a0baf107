"""The circuits that a tree offers to `evolve`."""

from math import comb

from pl_nand.ansatz.catalogue import Candidate, Catalogue, Relabelling, Request, Route
from pl_nand.arguments import Tensor
from pl_nand.search.routes import Exact, Trained, Untrained, fewest_blocks
from pl_nand.trees.angles import exact_tree_angles, tree_angles
from pl_nand.trees.gates import reverse_paths
from pl_nand.trees.graph import Tree, has_edge_weights
from pl_nand.trees.layers import TreeLayers
from pl_nand.trees.parts import woven_walk
from pl_nand.trees.strands import check_strand_depth
from pl_nand.trees.tree_evolution import TreeEvolution

_QUICK_EXACT_DEPTH = 8
_MANY_BLOCKS = 8


class TreeCatalogue(Catalogue):
    advice = "TreeSweeps with sweep_angles(depth, time)"

    def routes(self, request: Request) -> list[Route]:
        tree, depth = self.graph, self.graph.depth
        check_strand_depth(tree)
        layers = TreeLayers(tree)
        # Each θ stands twice, and has a control.
        exact = Exact(self, least_cnots=4 * comb(depth + 1, 3))
        # A deep exact circuit takes long to build, and wins only at long times or tiny errors.
        if depth <= _QUICK_EXACT_DEPTH or fewest_blocks(layers, request.time) > _MANY_BLOCKS:
            return [exact, Trained(layers), Untrained(layers)]
        return [Trained(layers), Untrained(layers), exact]

    def exact(self, time: Tensor, num_work: int) -> Candidate | None:
        if has_edge_weights(self.graph):
            return None
        angles = exact_tree_angles(self.graph.depth, time, weights=self.graph.weights)
        return Candidate(TreeEvolution, woven_walk(self.graph), angles)

    def start(self, time: float, num_steps: int) -> Candidate:
        angles = tree_angles(self.graph.depth, time, weights=self.graph.weights)
        return Candidate(TreeEvolution, woven_walk(self.graph), angles)

    def relabelling(self) -> Relabelling:
        tree = self.graph
        if tree.layout == "inorder":
            return super().relabelling()
        states = Tree(tree.depth, layout="inorder").basis_states
        return Relabelling(reverse_paths(tree.depth), states, range(tree.depth, -1, -1))
