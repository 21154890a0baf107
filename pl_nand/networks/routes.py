"""The search over a graph's own routes and those that serve any graph."""

import math
from dataclasses import replace
from functools import lru_cache, partial

from pl_nand.ansatz.catalogue import Candidate, Factoring, Request, Route
from pl_nand.arguments import MAX_DENSE_NODES
from pl_nand.gates.circuit import qubits_of
from pl_nand.gates.program import cheapest_program
from pl_nand.graphs.graph import Graph
from pl_nand.methods.factors.catalogue import joined
from pl_nand.methods.fitted.fitting import Fitted
from pl_nand.methods.fitted.pattern import Pairs
from pl_nand.methods.fitted.synthesis import MAX_SYNTHESIS_WIRES, Synthesis, usual_cnots
from pl_nand.methods.splitting.family import Split
from pl_nand.methods.standstill import standstill
from pl_nand.search.choice import cheapest
from pl_nand.search.routes import Exact

_ROUNDING = 1e-15


@lru_cache(maxsize=256)
def search(graph: Graph, request: Request, coupling: Pairs | None = None) -> Candidate:
    """Return the cheapest circuit that any route finds, with its CNOTs on ``coupling`` if given."""
    span = graph.norm_bound() * abs(request.time)
    if span <= request.error:
        return standstill(graph)
    found = None
    if request.error >= _ROUNDING * max(span, 10):
        found = (
            _anywhere(graph, request) if coupling is None else _coupled(graph, request, coupling)
        )
    if found is None:
        raise ValueError(
            f"no circuit for {graph!r} at time {request.time} can be shown to meet "
            f"error={request.error:g}, which is down among the rounding errors; "
            "allow a larger error"
        )
    return found


def _anywhere(graph: Graph, request: Request) -> Candidate | None:
    own = _own_routes(graph, request)
    if not graph.catalogue().takes_generic_routes or graph.num_wires > MAX_SYNTHESIS_WIRES:
        return cheapest(own, request)
    # No route need go on beyond what the synthesis will take, unless that misses the error.
    generic: list[Route] = [*own, Fitted(graph), Synthesis(graph)]
    return cheapest(generic, request, usual_cnots(graph.num_wires) + 1) or cheapest(own, request)


def _own_routes(graph: Graph, request: Request) -> list[Route]:
    """Return the routes that follow the graph's edges, and so never leave its nodes."""
    catalogue = graph.catalogue()
    factoring, routes = catalogue.factoring(), catalogue.routes(request)
    if factoring is not None and factoring.num_borrowed <= request.num_work:
        return [*routes, partial(_by_factors, graph, factoring)]
    if routes:
        return routes
    if graph.count_nodes() <= MAX_DENSE_NODES:
        return [Exact(catalogue), Split(graph)]
    if catalogue.exact(0.0, request.num_work) is None:
        raise ValueError(
            f"{graph!r} is of no kind with a circuit of its own, so evolve splits it edge by "
            f"edge; the limit for that is {MAX_DENSE_NODES} nodes, got {graph.count_nodes()}"
        )
    return [Exact(catalogue)]


def _by_factors(graph: Graph, factoring: Factoring, request: Request, _: float) -> Candidate | None:
    # The factors' errors add up, and one on a single wire has none.
    sharing = max(1, sum(factor.num_wires > 1 for factor in factoring.factors))
    found = []
    for factor, scale in zip(factoring.factors, factoring.scales, strict=True):
        num_work = request.num_work - factoring.num_borrowed
        share = Request(scale * request.time, request.error / sharing, num_work)
        if factor.num_wires == 1:
            share = replace(
                share, error=_ROUNDING * 100 * max(1, factor.norm_bound() * abs(share.time))
            )
        # A walker that leaked off the nodes would leave a borrowed wire dirty.
        own = cheapest(_own_routes(factor, share), share) if factoring.num_borrowed else None
        found.append(own or search(factor, share))
    return joined(graph, found, request.time)


def _coupled(graph: Graph, request: Request, coupling: Pairs) -> Candidate | None:
    def own_if_coupled(request: Request, ceiling: float) -> Candidate | None:
        found = cheapest(_own_routes(graph, request), request, usual_cnots(graph.num_wires))
        return found if found and _pairs_used(found) <= set(map(frozenset, coupling)) else None

    return cheapest(
        [own_if_coupled, Fitted(graph, coupling)], replace(request, num_work=0), math.inf
    )


def _pairs_used(candidate: Candidate) -> set[frozenset[int]]:
    top = candidate.walk.graph.num_wires - 1
    sections = cheapest_program(candidate.walk.circuits(), range(0)).sections
    spans = (qubits_of(gate) for section in sections for gate in section.gates)
    return {frozenset(top - qubit for qubit in span) for span in spans if len(span) > 1}
