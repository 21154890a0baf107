"""From a graph and a request to a template: describe, offer, search, check."""

import logging
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

# Each kind of graph registers its routes when their module is imported.
import pl_nand.lattices.routes
import pl_nand.methods.changes.exact
import pl_nand.solvable.exact_walk
import pl_nand.trees.layers
import pl_nand.trees.routes  # noqa: F401
from pl_nand import effort, limits
from pl_nand.ansatz.ansatz import OnStarts
from pl_nand.errors.error import rounding
from pl_nand.errors.measure import checked_error
from pl_nand.graphs.graph import Graph
from pl_nand.lines.routes import ring_routes
from pl_nand.methods.changes.routes import change_routes
from pl_nand.methods.factors.routes import factor_routes
from pl_nand.methods.fitted.routes import matrix_routes
from pl_nand.methods.signal.routes import BySignalProcessing
from pl_nand.methods.splitting.routes import matching_routes, part_routes
from pl_nand.networks.description import describe, descriptions
from pl_nand.search import tuning
from pl_nand.search.formulas import Exact, StandingStill
from pl_nand.search.request import Request, Times
from pl_nand.search.routes import (
    GaveUp,
    Order,
    Route,
    Unavailable,
    cheapest,
    exact_template,
    kind_routes,
)
from pl_nand.templates.walk_template import WalkTemplate, ansatz_of, flat_angles

_EXACT = 1e-8
"""The error that a circuit for any time may have, however loose the request."""

_log = logging.getLogger(__name__)


@effort.remembered
def compiled(graph: Graph, request: Request) -> WalkTemplate:
    """Return the cheapest template that is found within the request's effort."""
    with effort.budget(request.effort):
        return search(graph, request)


def search(graph: Graph, request: Request) -> WalkTemplate:
    """Return the cheapest template that passes the check, or raise `GaveUp` with the reasons."""
    _log.info("%r %s is %s", graph, request, describe(graph))
    routes, failures = _offer(graph, request), []
    while (best := cheapest(routes, request)).op and best.route:
        if passes(best.op, graph, request):
            _log.info("%r gets %s from %s", graph, best.op.name, best.route)
            return best.op
        _log.info("%s failed the check, so the search goes on without it", best.route)
        routes.remove(best.route)
        failures.append(f"no circuit from the route '{best.route}' can be shown to meet that")
    if effort.is_interrupted():
        raise KeyboardInterrupt
    reasons = "; ".join(dict.fromkeys([*failures, *best.reasons])) or "no fit reached that"
    raise GaveUp(f"{graph!r} has no circuit {request} within error={request.error:g}: {reasons}")


def passes(op: WalkTemplate, graph: Graph, request: Request) -> bool:
    """Whether a template meets the error, whichever route made it, at each of a few times."""
    for own, time in request.trials(op):
        allowed = min(request.error, _EXACT) if request.times is Times.ALL else request.error
        allowed += rounding(graph.norm_bound() * time)
        ansatz = ansatz_of(own)
        if request.starts:
            ansatz = OnStarts(graph, ansatz, request.starts)
        error = checked_error(ansatz, graph, flat_angles(own), time, allowed)
        _log.info("  check: the error of %s at time %g is %s", op.name, time, error)
        if error.value > allowed:
            return False
    return True


def _offer(graph: Graph, request: Request) -> list[Route]:
    span = graph.norm_bound() * abs(request.time)
    if span <= request.error and request.times is Times.ONE:
        return [StandingStill(graph)]
    if request.error < rounding(span):
        reason = f"rounding alone can leave {rounding(span):.0e}, so allow a larger error"
        return [Unavailable("every route", reason)]
    routes = _by_structure(graph, request)
    if graph.count_nodes() <= _matchings_up_to(routes):
        routes += matching_routes(graph)
    if graph.has_oracle and not describe(graph).diagonal:
        reason = "only the oracle may depend on the bits, so no general circuit is fitted"
        routes.append(Unavailable("synthesis of the matrix", reason))
    else:
        routes += matrix_routes(graph, request)
    if not graph.has_oracle:
        routes.append(BySignalProcessing(graph))
    return [*routes, _OnAllStates(graph)] if request.starts else routes


def _by_structure(graph: Graph, request: Request) -> list[Route]:
    """Return the routes that know what the graph is, and never leave its nodes."""
    routes = [*kind_routes(graph, request), *part_routes(graph, request)]
    if not routes and exact_template(graph, 0.0, request.num_work):
        routes.append(Exact(graph))
    routes += ring_routes(graph)
    for description in reversed(descriptions(graph)):
        routes += (factored := factor_routes(description.factored, request, search))
        # A factor holds any changes, so they need a route here only if there is none.
        is_left = description.touched and math.isinf(_matchings_up_to(factored))
        if is_left and _has_structure(description.base, request):
            routes += change_routes(description, search)
    return routes


def _matchings_up_to(routes: Sequence[Route]) -> float:
    return min((route.matchings_up_to for route in routes), default=math.inf)


def _has_structure(base: Graph, request: Request) -> bool:
    """Whether a base is worth keeping whole, because it needs no splitting edge by edge."""
    if base.num_wires <= tuning.STRUCTURED_WIRES:
        return False
    if base.count_nodes() > limits.MAX_DENSE_NODES:
        return True
    return not base.has_oracle and math.isfinite(_matchings_up_to(_by_structure(base, request)))


@dataclass(frozen=True)
class _OnAllStates(Route):
    """The very search that runs without starts, so that they never make a circuit dearer."""

    graph: Graph

    order = Order.LAST
    name = "the best of these on all states"

    def follow(self, request: Request, ceiling: float) -> WalkTemplate | None:
        graph, whole = self.graph, replace(request, starts=None)
        # A ceiling changes the random restarts, so it only tells whether a long search can pay.
        if graph.num_wires > tuning.ALWAYS_ON_ALL_STATES and math.isfinite(ceiling):
            with effort.budget(request.effort):
                if not cheapest(_offer(graph, whole), whole, tuning.RESTART_SPREAD * ceiling).op:
                    return None
        return compiled(graph, whole)
