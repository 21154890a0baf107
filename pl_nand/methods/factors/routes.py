"""The route through a graph's factors."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import pennylane as qp

from pl_nand import effort
from pl_nand.arguments import Tensor
from pl_nand.errors.error import rounding
from pl_nand.gates.cost import COSTS
from pl_nand.graphs.graph import Graph
from pl_nand.methods.factors.factor_walk import FactorWalk, gauge_cnots, num_borrowed
from pl_nand.networks.description import Description, describe, descriptions
from pl_nand.search import tuning
from pl_nand.search.request import Request
from pl_nand.search.routes import Route, Search, Unavailable, exact_template
from pl_nand.search.times import NODES, at_time
from pl_nand.templates.recipe import Recipe
from pl_nand.templates.template import recipe_of
from pl_nand.templates.walk_template import WalkTemplate, ansatz_of


def factor_routes(factoring: Description, request: Request, search: Search) -> list[Route]:
    """Return the route through a graph's factors, unless it is its own only factor."""
    if (borrowed := num_borrowed(factoring)) > request.num_work:
        reason = (
            f"it is {factoring}, whose factors need more wires than its nodes do; give evolve "
            f'{borrowed} or more work_wires, or make the Network with layout="cheapest"'
        )
        return [Unavailable("factors side by side", reason)]
    return [] if factoring.factors == (factoring.graph,) else [ByFactors(factoring, search)]


@dataclass(frozen=True)
class ByFactors(Route):
    """Compile each factor on its own. Their walks commute, and their errors add up."""

    factoring: Description
    search: Search

    share = tuning.FACTORS_SHARE
    name = "factors side by side"

    @property
    def matchings_up_to(self) -> float:
        # A graph that has two descriptions is split into other matchings than its factor is.
        return tuning.MATCHINGS_TOO if descriptions(self.factoring.graph)[1:] else 0

    def least_work(self, request: Request) -> float:
        gauge = self.factoring.gauge
        return 0 if gauge is None else tuning.WORK_PER_PHASE * len(gauge)

    def follow(self, request: Request, ceiling: float) -> FactorWalk | None:
        factoring, borrowed = self.factoring, num_borrowed(self.factoring)
        if (
            factoring.gauge is not None
            and gauge_cnots(factoring) * request.least_per_cnot(2, 1) >= ceiling
        ):
            return None
        sharing = [factor.num_wires for factor in factoring.factors if factor.num_wires > 1]
        # A walker that leaked off the nodes would leave a borrowed wire dirty.
        common = replace(
            request, coupling=None, may_leak=request.may_leak and not borrowed, starts=None
        )
        walks = list(zip(factoring.factors, factoring.scales, strict=True))
        found = dict[tuple[Graph, float], WalkTemplate]()
        for factor, scale in dict.fromkeys(walks):
            time, num_work = scale * request.time, request.num_work - borrowed
            # A factor on one wire has an exact circuit, and needs no share of the error.
            error = 100 * rounding(factor.norm_bound() * time / 10)
            if factor.num_wires > 1:
                error = request.error / len(sharing)
                if COSTS[request.cost].is_parallel:
                    num_work = math.ceil(num_work * factor.num_wires / sum(sharing))
            own = replace(common, time=time, error=error, num_work=num_work)
            with effort.share(1 / (len(set(walks)) - len(found))):
                found[factor, scale] = self.search(factor, own)
        ops = [found[walk] for walk in walks]
        if not any(op.batch_size for op in ops):
            return side_by_side(factoring, ops, request.time)
        return side_by_side(factoring, [at_time(op, NODES, 1) for op in ops], NODES * request.time)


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
