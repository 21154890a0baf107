"""A walk on a graph that is a product of known ones, or one known graph in disguise."""

from collections.abc import Sequence

from pl_nand.ansatz.ansatz import Ansatz
from pl_nand.arguments import Tensor
from pl_nand.graphs.graph import Graph, checked_graph
from pl_nand.methods.factors.side_by_side import SideBySide, factoring_into, num_borrowed
from pl_nand.templates.inputs import WiresLike, angle_array, check_wires_fit, check_work_wires
from pl_nand.templates.recipe import Recipe
from pl_nand.templates.walk_template import WalkTemplate, ansatz_of


class FactorWalk(WalkTemplate):
    """One template for each factor of a graph, side by side, which is what `evolve` returns.

    The factors' angles follow each other. A constant potential adds a global phase as the last.
    Where the graph numbers its nodes otherwise than the factors do, a change of basis surrounds
    them. If that borrows a work wire, the basis states that are no nodes must be empty.
    """

    short_name = "Factors"
    ndim_params = (1,)

    def __init__(
        self,
        angles: Tensor,
        graph: Graph,
        wires: WiresLike,
        factors: Sequence[Recipe],
        *,
        work_wires: WiresLike = None,
    ):
        self.graph = checked_graph(graph)
        check_wires_fit(graph, wires, work_wires)
        factoring = factoring_into(graph, tuple(recipe.blank.graph for recipe in factors))
        needed = num_borrowed(factoring) + max(recipe.num_work for recipe in factors)
        check_work_wires(graph, wires, work_wires, needed)
        count = sum(recipe.num_angles for recipe in factors) + bool(factoring.constant)
        angles = angle_array("angles", angles, (count,))
        super().__init__(
            angles, wires=wires, work_wires=work_wires, graph=graph, factors=tuple(factors)
        )

    def _ansatz(self) -> Ansatz:
        recipes = self.hyperparameters["factors"]
        factors = tuple(ansatz_of(recipe.blank) for recipe in recipes)
        return SideBySide(self.graph, factors, tuple(recipe.num_angles for recipe in recipes))
