"""A walk on a graph that is a product of known ones, or one known graph in disguise."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pl_nand.ansatz.ansatz import Walk
from pl_nand.ansatz.catalogue import Candidate
from pl_nand.arguments import Tensor
from pl_nand.graphs.graph import Graph, checked_graph
from pl_nand.methods.factors.side_by_side import SideBySide
from pl_nand.templates.hooks.capture import untraced
from pl_nand.templates.inputs import WiresLike, angle_array, check_wires_fit, split_wires
from pl_nand.templates.recipe import Recipe
from pl_nand.templates.template import recipe_of
from pl_nand.templates.walk_template import WalkTemplate, candidate_of, template_of


class FactorWalk(WalkTemplate):
    """One template for each factor of a graph, side by side, which is what `evolve` returns.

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
        factoring = graph.catalogue().factoring()
        if factoring is None or tuple(r.blank.graph for r in factors) != factoring.factors:
            raise ValueError(f"factors must be the templates of the factors of {graph!r}")
        needed = factoring.num_borrowed + max(recipe.num_work for recipe in factors)
        if len(split_wires(wires, work_wires)[1]) < needed:
            raise ValueError(f"work_wires must hold at least {needed} wires for {graph!r}")
        count = sum(int(np.prod(s)) for r in factors for s in r.shapes) + bool(factoring.shift)
        angles = angle_array("angles", angles, (count,))
        super().__init__(
            angles, wires=wires, work_wires=work_wires, graph=graph, factors=tuple(factors)
        )

    def _walk(self) -> Walk:
        factors = [candidate_of(recipe.blank) for recipe in self.hyperparameters["factors"]]
        return side_by_side(self.graph, factors)

    @classmethod
    def _keywords(cls, candidate: Candidate) -> dict[str, Any]:
        whole, recipes = vars(candidate.walk), []
        for kind, walk, shapes in zip(
            whole["templates"], whole["walks"], whole["shapes"], strict=True
        ):
            size, blank = walk.graph.num_wires, Candidate(kind, walk, tuple(map(np.zeros, shapes)))
            with untraced():
                op = template_of(blank, range(size), range(size, size + walk.fewest_work_wires()))
            recipes.append(recipe_of(op))
        return {"graph": candidate.walk.graph, "factors": recipes}


def side_by_side(graph: Graph, factors: Sequence[Candidate]) -> SideBySide:
    return SideBySide(
        graph,
        (),
        walks=tuple(factor.walk for factor in factors),
        templates=tuple(factor.template for factor in factors),
        shapes=tuple(tuple(tuple(np.shape(p)) for p in factor.params) for factor in factors),
    )
