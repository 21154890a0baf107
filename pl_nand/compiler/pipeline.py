"""From a graph and a request to a template: describe, offer, search, check."""

import logging
import math
from dataclasses import dataclass, replace
from functools import lru_cache

# Each kind of graph registers its routes when their module is imported.
import pl_nand.lattices.bands
import pl_nand.lattices.formula
import pl_nand.lines.routes
import pl_nand.methods.changes.exact
import pl_nand.solvable.exact_walk
import pl_nand.trees.layers
import pl_nand.trees.routes  # noqa: F401
from pl_nand.compiler.check import ROUNDING, passes
from pl_nand.compiler.coupling import most_columns
from pl_nand.graphs.graph import Graph
from pl_nand.limits import MAX_DENSE_NODES
from pl_nand.methods.changes.routes import Alternate, WithEcho
from pl_nand.methods.factors.factor_walk import num_borrowed
from pl_nand.methods.factors.routes import ByFactors
from pl_nand.methods.fitted.routes import Stairs, matrix_routes, usual_cnots
from pl_nand.methods.fitted.shortest import can_fit
from pl_nand.methods.fitted.synthesis import MAX_SYNTHESIS_WIRES
from pl_nand.methods.splitting.routes import Split
from pl_nand.methods.standstill import StandingStill
from pl_nand.networks.description import Description, describe
from pl_nand.search import tuning
from pl_nand.search.kinds import exact_template, kind_parts, kind_routes
from pl_nand.search.request import Request, Route, Times
from pl_nand.search.routes import Exact, cheapest
from pl_nand.templates.walk_template import WalkTemplate

_log = logging.getLogger(__name__)


@lru_cache(maxsize=256)
def compiled(graph: Graph, request: Request) -> WalkTemplate:
    """Return the template with the fewest CNOTs, among those found, that passes the check."""
    description = describe(graph)
    _log.info("%r %s is %s", graph, request, description)
    routes = _offer(description, request)
    while found := _search(description, routes, request):
        route, op = found
        if passes(op, graph, request):
            _log.info("%r gets %s, with %d CNOTs", graph, op.name, request.cnots(op))
            return op
        _log.info("%s failed the check, so the search goes on without it", route)
        routes.remove(route)
    raise ValueError(_why_not(description, request))


def _offer(description: Description, request: Request) -> list[Route]:
    graph = description.graph
    span = graph.norm_bound() * abs(request.time)
    if span <= request.error and request.times is Times.ONE:
        return [StandingStill(graph)]
    if request.error < ROUNDING * max(span, 10):
        return []
    routes = _along_edges(description, request)
    if _may_fit(description):
        routes += matrix_routes(graph, request)
    if request.starts:
        # A staircase has no usual count at which the other routes could stop, so it goes first.
        routes.sort(key=lambda route: not isinstance(route, Stairs))
        routes.append(_OnAllStates(description))
    return routes


def _along_edges(description: Description, request: Request) -> list[Route]:
    """Return the routes that follow the graph's edges, and so never leave its nodes."""
    graph, factoring = description.graph, description.factored
    routes, parts = kind_routes(graph, request), kind_parts(graph)
    if factoring.factors != (graph,) and num_borrowed(factoring) <= request.num_work:
        routes.append(ByFactors(factoring, compiled))
    is_settled = bool(routes) and parts is None
    if not routes and exact_template(graph, 0.0, request.num_work):
        routes.append(Exact(graph))
    if parts is not None and parts.fewest_work_wires() <= request.num_work:
        routes.append(Split(graph, by_edges=False))
        routes.sort(key=lambda r: isinstance(r, Exact) and r.least_cnots >= tuning.DEAR_AT_LEAST)
    elif not is_settled and description.touched and _is_known(description.base, request):
        routes += [WithEcho(description, compiled), Alternate(description, compiled)]
    is_alone = all(isinstance(route, Exact) for route in routes)
    if not is_settled and graph.count_nodes() <= (
        MAX_DENSE_NODES if is_alone else tuning.SPLIT_TOO
    ):
        routes.append(Split(graph))
    return routes


def _is_known(base: Graph, request: Request) -> bool:
    """Whether a base is worth keeping whole, because it needs no splitting edge by edge."""
    if base.num_wires <= tuning.LUCKY_WIRES or (
        base.has_oracle and base.count_nodes() <= MAX_DENSE_NODES
    ):
        return False
    routes = _along_edges(describe(base), request)
    return any(not (isinstance(route, Split) and route.by_edges) for route in routes)


@dataclass(frozen=True)
class _OnAllStates(Route):
    """The search as it goes without starts, so that they never make a circuit dearer."""

    description: Description

    def __str__(self) -> str:
        return "the best of these on all states"

    def follow(self, request: Request, ceiling: float) -> WalkTemplate | None:
        whole = replace(request, starts=None)
        # A small fit can be lucky, and a lower ceiling would change its luck.
        if ceiling > tuning.SEARCHED_TWICE.get(self.description.graph.num_wires, ceiling):
            ceiling = math.inf
        found = _search(self.description, _offer(self.description, whole), whole, ceiling)
        return found[1] if found else None


def _may_fit(description: Description) -> bool:
    """Whether circuits that are made from the walk's matrix may serve."""
    return not description.graph.has_oracle or bool(description.diagonal)


def _search(
    description: Description, routes: list[Route], request: Request, ceiling: float = math.inf
) -> tuple[Route, WalkTemplate] | None:
    # No route need go on beyond what the synthesis will take, unless that misses the error.
    usual = usual_cnots(description.graph, request) + 1 if _may_fit(description) else math.inf
    found = cheapest(routes, request, usual) if usual < ceiling else None
    return found or cheapest(routes, request, ceiling)


def _too_large(description: Description) -> str:
    graph, borrowed = description.graph, num_borrowed(description.factored)
    if (parts := kind_parts(description.base)) is not None:
        return f"{graph!r} has a circuit only with {parts.fewest_work_wires()} or more work_wires"
    if borrowed:
        return (
            f"{graph!r} is {description}, whose factors need more wires than its nodes do; give "
            f'evolve {borrowed} or more work_wires, or make the Network with layout="cheapest"'
        )
    return (
        f"{graph!r} has no structure that evolve knows, so it is compiled edge by edge; "
        f"the limit for that is {MAX_DENSE_NODES} nodes, got {graph.count_nodes()}"
    )


def _why_not(description: Description, request: Request) -> str:
    graph, size = description.graph, description.graph.num_wires
    if request.times is Times.ALL and not (_may_fit(description) and matrix_routes(graph, request)):
        return (
            f"{graph!r} has no circuit that is exact at any time: that takes a graph on at most "
            f"{MAX_SYNTHESIS_WIRES} wires, without an oracle; give a finite max_time"
        )
    if not _along_edges(description, request):
        return _too_large(description)
    if request.coupling and not _may_fit(description):
        return (
            f"coupling= needs a circuit that is fitted to the whole of {graph!r}, in which only "
            "the oracle may depend on the bits; leave coupling= out, and let the plugin route"
        )
    if request.coupling and request.times is not Times.ONE and not can_fit(size, 2**size):
        return (
            f"{request}, the walk on {graph!r} passes through more than the {most_columns(size)} "
            "states for which coupling= works; give a shorter max_time, or leave coupling= "
            "out and let the plugin route"
        )
    return (
        f"no circuit for {graph!r} {request} can be shown to meet "
        f"error={request.error:g}, which is as small as the rounding errors; allow a larger error"
    )
