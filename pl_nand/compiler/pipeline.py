"""From a graph and a request to a template: describe, offer, search, check."""

import logging
import math
from functools import lru_cache

# Each kind of graph registers its routes when their module is imported.
import pl_nand.lines.routes
import pl_nand.solvable.exact_walk
import pl_nand.trees.routes  # noqa: F401
from pl_nand.arguments import MAX_DENSE_NODES
from pl_nand.compiler.check import ROUNDING, passes
from pl_nand.graphs.graph import Graph
from pl_nand.methods.factors.routes import ByFactors
from pl_nand.methods.factors.side_by_side import num_borrowed
from pl_nand.methods.fitted.routes import Fitted
from pl_nand.methods.fitted.synthesis import MAX_SYNTHESIS_WIRES, usual_czs
from pl_nand.methods.splitting.routes import Split
from pl_nand.methods.standstill import StandingStill
from pl_nand.networks.description import Description, describe
from pl_nand.search.kinds import exact_template, kind_parts, kind_routes
from pl_nand.search.request import Request, Route
from pl_nand.search.routes import Exact, cheapest
from pl_nand.templates.walk_template import WalkTemplate

_log = logging.getLogger(__name__)


@lru_cache(maxsize=256)
def compiled(graph: Graph, request: Request) -> WalkTemplate:
    """Return the template with the fewest CNOTs, among those found, that passes the check."""
    description = describe(graph)
    _log.info("%r at time %g is %s", graph, request.time, description)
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
    if span <= request.error:
        return [StandingStill(graph)]
    if request.error < ROUNDING * max(span, 10):
        return []
    routes = _along_edges(description, request)
    if _may_fit(description, request):
        routes.append(Fitted(graph))
    return routes


def _along_edges(description: Description, request: Request) -> list[Route]:
    """Return the routes that follow the graph's edges, and so never leave its nodes."""
    graph, factoring = description.graph, description.factored()
    own = kind_routes(graph, request)
    if factoring.factors != (graph,) and num_borrowed(factoring) <= request.num_work:
        return [*own, ByFactors(factoring, compiled)]
    if own:
        return own
    if graph.count_nodes() <= MAX_DENSE_NODES or kind_parts(graph):
        return [Exact(graph), Split(graph)]
    if exact_template(graph, 0.0, request.num_work):
        return [Exact(graph)]
    raise ValueError(_too_large(description))


def _may_fit(description: Description, request: Request) -> bool:
    """Whether circuits that are made from the walk's whole matrix may serve."""
    graph = description.graph
    keeps_oracle = graph.has_oracle and not description.diagonal
    return request.may_leak and graph.num_wires <= MAX_SYNTHESIS_WIRES and not keeps_oracle


def _search(
    description: Description, routes: list[Route], request: Request
) -> tuple[Route, WalkTemplate] | None:
    # No route need go on beyond what the synthesis will take, unless that misses the error.
    if _may_fit(description, request):
        ceiling = usual_czs(description.graph.num_wires) + 1
        if found := cheapest(routes, request, ceiling):
            return found
    return cheapest(routes, request, math.inf)


def _too_large(description: Description) -> str:
    graph, borrowed = description.graph, num_borrowed(description.factored())
    if borrowed:
        return (
            f"{graph!r} is {description}, whose factors need more wires than its nodes do; give "
            f'evolve {borrowed} or more work_wires, or make the Network with layout="cheapest"'
        )
    return (
        f"{graph!r} is of no kind with a circuit of its own, so evolve splits it edge by edge; "
        f"the limit for that is {MAX_DENSE_NODES} nodes, got {graph.count_nodes()}"
    )


def _why_not(description: Description, request: Request) -> str:
    graph = description.graph
    if request.coupling and not _may_fit(description, request):
        return (
            f"coupling= needs a circuit that is fitted to the whole of {graph!r}, in which only "
            "the oracle may depend on the bits; leave coupling= out, and let the plugin route"
        )
    return (
        f"no circuit for {graph!r} at time {request.time} can be shown to meet "
        f"error={request.error:g}, which is down among the rounding errors; allow a larger error"
    )
