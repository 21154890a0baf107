"""The route through a graph's factors."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import pennylane as qp

from pl_nand.arguments import Tensor
from pl_nand.graphs.graph import Graph
from pl_nand.methods.factors.factor_walk import FactorWalk, num_borrowed
from pl_nand.networks.description import Description, describe
from pl_nand.search.kinds import exact_template
from pl_nand.search.request import Request, Route
from pl_nand.search.times import KNOTS, at_time
from pl_nand.templates.recipe import Recipe
from pl_nand.templates.template import recipe_of
from pl_nand.templates.walk_template import WalkTemplate, ansatz_of

_ROUNDING = 1e-13


@dataclass(frozen=True)
class ByFactors(Route):
    """Compile each factor on its own. Their walks commute, and their errors add up."""

    factoring: Description
    compile: Callable[[Graph, Request], WalkTemplate]

    def __str__(self) -> str:
        return "factors side by side"

    def follow(self, request: Request, ceiling: float) -> FactorWalk:
        factoring, borrowed, found = self.factoring, num_borrowed(self.factoring), []
        sharing = sum(factor.num_wires > 1 for factor in factoring.factors)
        # A walker that leaked off the nodes would leave a borrowed wire dirty.
        may_leak = request.may_leak and not borrowed
        share = replace(
            request,
            num_work=request.num_work - borrowed,
            coupling=None,
            may_leak=may_leak,
            starts=None,
        )
        for factor, scale in zip(factoring.factors, factoring.scales, strict=True):
            time = scale * request.time
            if factor.num_wires > 1:
                error = request.error / sharing
            else:
                error = _ROUNDING * max(1, factor.norm_bound() * abs(time))
            found.append(self.compile(factor, replace(share, time=time, error=error)))
        if not any(op.batch_size for op in found):
            return side_by_side(factoring, found, request.time)
        return side_by_side(
            factoring, [at_time(op, KNOTS, 1) for op in found], KNOTS * request.time
        )


def exact_by_factors(graph: Graph, time: Tensor, num_work: int) -> WalkTemplate | None:
    """Return the graph's own exact template, or one made of those of all its factors."""
    own, factoring = exact_template(graph, time, num_work), describe(graph).factored
    if own or factoring.factors == (graph,) or (spare := num_work - num_borrowed(factoring)) < 0:
        return own
    scaled = zip(factoring.factors, factoring.scales, strict=True)
    found = [
        op for factor, scale in scaled if (op := exact_by_factors(factor, scale * time, spare))
    ]
    return side_by_side(factoring, found, time) if len(found) == len(factoring.factors) else None


def side_by_side(factoring: Description, ops: Sequence[WalkTemplate], time: Tensor) -> FactorWalk:
    params = [param for op in ops for param in op.data]
    if factoring.constant:
        params.append(time * factoring.constant)
    recipes = [least_recipe(recipe_of(op)) for op in ops]
    graph, needed = factoring.graph, num_borrowed(factoring) + max(r.num_work for r in recipes)
    angles, wires = joined_angles(params, qp.math.shape(time)), range(graph.num_wires + needed)
    return FactorWalk(
        angles, graph, wires[: graph.num_wires], recipes, work_wires=wires[graph.num_wires :]
    )


def joined_angles(params: Sequence[Tensor], batch: tuple[int, ...]) -> Tensor:
    rows = [qp.math.reshape(param, (*batch, -1)) for param in params or [[]]]
    return qp.math.concatenate(rows, axis=-1)


def least_recipe(recipe: Recipe) -> Recipe:
    """Return a recipe with only the work wires that it cannot do without."""
    return replace(recipe, num_work=ansatz_of(recipe.blank).fewest_work_wires())
