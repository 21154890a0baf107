"""The routes that any kind of graph can offer, and the choice among routes."""

import logging
import math
import time
from collections.abc import Sequence
from dataclasses import dataclass

from pl_nand.ansatz.suzuki import suzuki_stages
from pl_nand.graphs.graph import Graph
from pl_nand.progress import report
from pl_nand.search import tuning
from pl_nand.search.family import Family
from pl_nand.search.kinds import exact_template
from pl_nand.search.request import Request, Route, Times
from pl_nand.search.training import OutOfSizes, train
from pl_nand.templates.template import rebuilt
from pl_nand.templates.walk_template import WalkTemplate

_log = logging.getLogger(__name__)


def cheapest(
    routes: Sequence[Route], request: Request, ceiling: float = math.inf
) -> tuple[Route, WalkTemplate] | None:
    """Follow the routes in turn, and return the one with the fewest CNOTs, and its template."""
    best, fewest = None, ceiling
    for done, route in enumerate(routes):
        report(f"{fewest} CNOTs" if best else "", done / len(routes))
        start, outcome = time.perf_counter(), f"nothing below {fewest} CNOTs"
        op = route.follow(request, fewest)
        if op is not None and request.allows(op):
            cnots = request.cnots(op)
            outcome = f"{op.name}, {cnots} CNOTs"
            if cnots < fewest:
                best, fewest = (route, op), cnots
        _log.info("  %s: %s, %.2f s", route, outcome, time.perf_counter() - start)
    return best


@dataclass(frozen=True)
class Exact(Route):
    """A kind's exact template. ``least_cnots`` saves building one that cannot win."""

    graph: Graph
    least_cnots: int = 0

    def __str__(self) -> str:
        return "exact circuit"

    def follow(self, request: Request, ceiling: float) -> WalkTemplate | None:
        if self.least_cnots >= ceiling:
            return None
        return exact_template(self.graph, request.time, request.num_work)


@dataclass(frozen=True)
class Trained(Route):
    """Repeats of the smallest trained member of a family."""

    family: Family

    def __str__(self) -> str:
        return f"trained {self.family.name}"

    def follow(self, request: Request, ceiling: float) -> WalkTemplate | None:
        if request.times is Times.ALL:
            return None
        for repeats in self._repeats(request.time):
            try:
                return train(self.family, request, ceiling, repeats)
            except OutOfSizes:
                continue
        return None

    def _repeats(self, time: float) -> list[int]:
        return [cut * self.family.fewest_repeats(time) for cut in tuning.FURTHER_CUTS]


class Saturated(Trained):
    """No repeats for a long time, on a graph so small that a family's angles reach any walk."""

    def __str__(self) -> str:
        return f"trained {self.family.name} without repeats"

    def _repeats(self, time: float) -> list[int]:
        reaches = self.family.saturation in self.family.growth.sizes
        return [1] if reaches and self.family.fewest_repeats(time) > 1 else []


@dataclass(frozen=True)
class Untrained(Route):
    """Repeats of a product formula, which reach any error that rounding allows."""

    family: Family

    def __str__(self) -> str:
        return f"Suzuki's formulas as {self.family.name}"

    def follow(self, request: Request, ceiling: float) -> WalkTemplate | None:
        if request.times is Times.ALL:
            return None
        best = None
        for order in tuning.ORDERS:
            # A higher order has five times the steps, so it is no use where one repeat is too dear.
            if request.cnots(self.family.formula(request.time, suzuki_stages(order, 1))) >= ceiling:
                break
            found = self._repeated(request, order)
            if found is not None and (cnots := request.cnots(found)) < ceiling:
                best, ceiling = found, cnots
        return best

    def _repeated(self, request: Request, order: int) -> WalkTemplate | None:
        repeats = max(1, math.ceil(self.family.norm * abs(request.time) / order))
        for _ in range(tuning.TRIES_PER_ORDER):
            share = request.per_repeat(repeats)
            member = self.family.formula(share.time, suzuki_stages(order, 1))
            excess = share.error_of(self.family, member, share.time) / share.error
            if excess <= 1:
                return rebuilt(member, repeats=repeats)
            repeats = math.ceil(repeats * 1.01 * excess ** (1 / order))
        return None
