"""A way to meet a request, the choice among such ways, and what a kind of graph can register."""

import logging
import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from functools import singledispatch
from typing import NamedTuple, TypeAlias

from pl_nand import effort
from pl_nand.ansatz.ansatz import ProductFormula
from pl_nand.arguments import Array, Tensor
from pl_nand.gates.circuit import Gate
from pl_nand.gates.cost import COSTS
from pl_nand.graphs.graph import Graph, WithPotential
from pl_nand.limits import TooLarge
from pl_nand.progress import report
from pl_nand.search import tuning
from pl_nand.search.request import Request
from pl_nand.templates.exact_walk import ExactWalk, exact_formula
from pl_nand.templates.walk_template import WalkTemplate

Search: TypeAlias = Callable[[Graph, Request], WalkTemplate]
"""The whole search, as a route calls it for a part of its graph."""

_log = logging.getLogger(__name__)


class Order(IntEnum):
    """When a route is followed. Those that need no search give a valid circuit first."""

    CLOSED_FORM = 0
    SUZUKI = 1
    LARGE_CLOSED_FORM = 2
    TRAINING = 3
    SYNTHESIS = 4
    LAST = 5


class GaveUp(ValueError):
    """A route does not apply, or no route does. The message says why."""


class Route(ABC):
    """One way to meet a request.

    Attributes:
        is_sure: Whether it meets its `usual_price` without effort, so that no other route need be
            valid first, or leave it a share.
    """

    name: str
    is_sure = False

    def __str__(self) -> str:
        return self.name

    @abstractmethod
    def follow(self, request: Request, ceiling: float) -> WalkTemplate | None:
        """Return a template on the wires ``0, 1, ...``, or raise `GaveUp`.

        None means that the route cannot get below the price ``ceiling``, or has no effort left.
        """

    @property
    def order(self) -> Order:
        return Order.TRAINING

    @property
    def share(self) -> float:
        """How much it may take of the effort that is left, while other routes wait."""
        return tuning.USUAL_SHARE

    @property
    def matchings_up_to(self) -> float:
        """The nodes up to which a graph with this route is worth splitting edge by edge too."""
        return 0

    def least_work(self, request: Request) -> float:
        """Return the work without which it has nothing to show."""
        return 0

    def usual_price(self, request: Request) -> float:
        """Return a price that it hardly ever exceeds, so that earlier routes can stop there."""
        return math.inf


@dataclass(frozen=True)
class Unavailable(Route):
    """A route that is known beforehand not to apply, so that the log and a refusal can say why."""

    name: str
    reason: str

    order, matchings_up_to = Order.CLOSED_FORM, math.inf

    def follow(self, request: Request, ceiling: float) -> None:
        raise GaveUp(self.reason)


@dataclass
class Best:
    """The cheapest template so far and its route, and the reasons of those that did not apply."""

    price: float
    op: WalkTemplate | None = None
    route: Route | None = None
    reasons: list[str] = field(default_factory=list)


def cheapest(routes: Sequence[Route], request: Request, ceiling: float = math.inf) -> Best:
    """Follow the routes in their order. After Ctrl-C, only those that need no effort go on."""
    best, waiting = Best(ceiling), sorted(routes, key=lambda route: route.order)
    affordable = [route for route in waiting if route.least_work(request) <= effort.left()]
    while waiting:
        route, start = waiting.pop(0), time.perf_counter()
        report(_priced(best.price, request) if best.op else "", 1 - len(waiting) / len(routes))
        bound, share = best.price, 1.0 if all(later.is_sure for later in waiting) else route.share
        for later in filter(affordable.__contains__, waiting):
            if (best.op or later.is_sure) and (usual := later.usual_price(request) + 1) < bound:
                spare = tuning.OVERRUN - later.least_work(request) / max(effort.left(), 1)
                bound, share = usual, min(share, max(spare, 0))
        outcome = "it was interrupted"
        try:
            with effort.interruptible(), effort.share(share):
                is_within_reach = route in affordable and not effort.is_interrupted()
                # Without a circuit so far, only a later route that is sure can have set a bound.
                is_needless = (
                    not best.op and bound < ceiling and route.least_work(request) > effort.whole()
                )
                if is_needless or (best.op and not is_within_reach):
                    outcome = "it needs more effort"
                else:
                    outcome = _follow(route, request, bound, best)
        except (GaveUp, TooLarge) as reason:
            best.reasons.append(str(reason))
            outcome = f"it does not apply, since {reason}"
        _log.info("  %s: %s, %.2f s", route, outcome, time.perf_counter() - start)
    return best


def _follow(route: Route, request: Request, ceiling: float, best: Best) -> str:
    """Update ``best``, and return the route's outcome in words."""
    _log.debug("  %s begins", route)
    op = route.follow(request, ceiling) if ceiling > 0 else None
    if op is None:
        is_spent = ceiling > 0 and not effort.left()
        return "its effort ran out" if is_spent else f"nothing below {_priced(ceiling, request)}"
    if not request.allows(op):
        return "its CNOTs do not keep to the coupling"
    if (price := request.price(op)) < best.price:
        best.price, best.op, best.route = price, op, route
    return f"{op.name}, {_priced(price, request)}"


def _priced(price: float, request: Request) -> str:
    return f"{price:.0f} {COSTS[request.cost].unit}"


@singledispatch
def kind_parts(graph: Graph) -> ProductFormula | None:
    """Return one step for each of the graph's parts. `SplitWalk` makes Strang steps of them."""
    return None


@singledispatch
def laplacian_parts(graph: Graph) -> ProductFormula | None:
    """Return the same for the graph's Laplacian, by `ProductFormula.with_degrees`."""
    return None


@kind_parts.register
def _of_a_laplacian(graph: WithPotential) -> ProductFormula | None:
    return None if graph.values else laplacian_parts(graph.base)


@singledispatch
def encoded_parts(graph: Graph) -> ProductFormula | None:
    """Return the parts for a block encoding, also of a kind that `SplitWalk` does not serve."""
    return kind_parts(graph)


@singledispatch
def kind_routes(graph: Graph, request: Request) -> list[Route]:
    """Return routes to the kind's own templates. Each sets the CNOTs that the next must beat."""
    return []


@singledispatch
def exact_template(graph: Graph, time: Tensor, num_work: int) -> WalkTemplate | None:
    """Return the template that is exact at any time, with angles that are differentiable in it."""
    return ExactWalk(time, graph, range(graph.num_wires)) if exact_formula(graph) else None


@singledispatch
def exact_laplacian(graph: Graph, time: Tensor, num_work: int) -> WalkTemplate | None:
    """Return the same for the graph's Laplacian."""
    return None


@exact_template.register
def _exact_on_a_laplacian(graph: WithPotential, time: Tensor, num_work: int) -> WalkTemplate | None:
    own = None if graph.values else exact_laplacian(graph.base, time, num_work)
    return own or exact_template.dispatch(Graph)(graph, time, num_work)


class Relabelling(NamedTuple):
    """Gates that give the nodes other ``states``, whose bit ``k`` is then on ``qubits[k]``."""

    gates: Sequence[Gate]
    states: Array
    qubits: Sequence[int]


@singledispatch
def relabelling(graph: Graph) -> Relabelling:
    """Return the numbering in which many edges flip the same bits, for splitting them."""
    return Relabelling((), graph.basis_states, range(graph.num_wires))
