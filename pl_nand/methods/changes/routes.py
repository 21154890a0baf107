"""The route that takes turns between a base and its changes."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from pl_nand.graphs.graph import Graph
from pl_nand.methods.changes.alternation import AlternatingWalk
from pl_nand.methods.changes.echo_search import echo_plan
from pl_nand.methods.changes.parts import has_few_changes
from pl_nand.methods.changes.splitter import Plan, Splitter
from pl_nand.methods.factors.routes import exact_by_factors, joined_angles, least_recipe
from pl_nand.networks.description import Description
from pl_nand.search import tuning
from pl_nand.search.request import Request, Route, Times
from pl_nand.search.times import KNOTS, at_time
from pl_nand.solvable.graph import Solvable
from pl_nand.templates.template import recipe_of
from pl_nand.templates.walk_template import WalkTemplate


@dataclass(frozen=True)
class Alternate(Route):
    """Train a splitting whose base is exact, and then compile the base for each of its times."""

    description: Description
    compile: Callable[[Graph, Request], WalkTemplate]

    def __str__(self) -> str:
        return "the base and its changes in turn"

    def follow(self, request: Request, ceiling: float) -> WalkTemplate | None:
        if request.times is Times.ALL:
            return None
        exact = self._exact_base(request)
        if (plan := self._plan(request, exact and request.cnots(exact), ceiling)) is None:
            return None
        times = plan.steps[np.equal(plan.order, 0)].tolist()
        error = (request.error - plan.error) / len(times) / plan.repeats
        share = replace(request, error=error, coupling=None, may_leak=False, starts=None)
        base, bases, spent = self.description.base, dict[float, WalkTemplate](), 0
        for time in sorted(set(times), key=abs, reverse=True):
            found = exact and exact_by_factors(base, time, request.num_work)
            bases[time] = found or self.compile(base, replace(share, time=time))
            spent += plan.repeats * times.count(time) * request.cnots(bases[time])
            if spent >= tuning.SHARED_BY_TURNS * ceiling:
                return None
        return _template(self.description.graph, plan, bases, request)

    def _plan(self, request: Request, base_cnots: int | None, ceiling: float) -> Plan | None:
        return Splitter(self.description, request, base_cnots, ceiling).fewest_turns()

    def _exact_base(self, request: Request) -> WalkTemplate | None:
        """Return the base's exact template, if it is so cheap that no other is worth a search."""
        base = self.description.base
        for factor in self.description.factors:
            if factor.num_wires > tuning.QUICK_BASE_WIRES and not isinstance(factor, Solvable):
                return None
        exact = exact_by_factors(base, request.time, request.num_work)
        is_cheap = exact and request.cnots(exact) <= tuning.CHEAP_PER_WIRE * base.num_wires
        return exact if is_cheap else None


class WithEcho(Alternate):
    """One walk of the base, and then all that a few changes do to it."""

    def __str__(self) -> str:
        return "the base and an echo around its changes"

    def _plan(self, request: Request, base_cnots: int | None, ceiling: float) -> Plan | None:
        serves = request.times is Times.ONE and has_few_changes(self.description)
        return echo_plan(self.description, request, ceiling) if serves else None


def _template(
    graph: Graph, plan: Plan, bases: dict[float, WalkTemplate], request: Request
) -> AlternatingWalk:
    knots = KNOTS if any(op.batch_size for op in bases.values()) else 1.0
    params, used = [], []
    for number, step in zip(plan.order, plan.steps.tolist(), strict=True):
        if number:
            params.append(step * knots)
        else:
            used.append(step)
            params += at_time(bases[step], knots, 1).data if np.ndim(knots) else bases[step].data
    recipes = [least_recipe(recipe_of(bases[step])) for step in used]
    size, needed = graph.num_wires, max(recipe.num_work for recipe in recipes)
    return AlternatingWalk(
        joined_angles(params, np.shape(knots)),
        graph,
        range(size),
        plan.order,
        recipes,
        [step * plan.repeats / request.time for step in used],
        tolerance=plan.tolerance,
        echo=plan.echo,
        repeats=plan.repeats,
        work_wires=range(size, size + needed),
    )
