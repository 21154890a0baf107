"""The routes that any kind of graph can offer: its exact circuit, and its product formulas."""

import itertools
import math
from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from pl_nand import effort
from pl_nand.ansatz.model import spectral_error
from pl_nand.ansatz.suzuki import suzuki_shares
from pl_nand.graphs.graph import Graph
from pl_nand.search import tuning
from pl_nand.search.family import Family
from pl_nand.search.request import Request, Times
from pl_nand.search.routes import GaveUp, Order, Route, exact_template
from pl_nand.search.times import is_linear
from pl_nand.search.training import Attempt, train, train_repeats
from pl_nand.templates.exact_walk import Standstill
from pl_nand.templates.template import rebuilt
from pl_nand.templates.walk_template import WalkTemplate, flat_angles


@dataclass(frozen=True)
class Exact(Route):
    """A kind's exact template. ``least_cnots`` saves building one that cannot win."""

    graph: Graph
    least_cnots: int = 0
    further_work: float = 0

    name = "exact circuit"

    @property
    def order(self) -> Order:
        is_large = self.least_cnots >= tuning.LARGE_EXACT
        return Order.LARGE_CLOSED_FORM if is_large else Order.CLOSED_FORM

    @property
    def matchings_up_to(self) -> float:
        return math.inf if self.least_cnots else 0

    def least_work(self, request: Request) -> float:
        return tuning.WORK_PER_EXACT_CNOT[request.cost] * self.least_cnots + self.further_work

    def follow(self, request: Request, ceiling: float) -> WalkTemplate | None:
        # The bounds count CNOTs that stand in a row, with a rotation after each.
        if self.least_cnots * request.least_per_cnot(2, 0.5) >= ceiling:
            return None
        effort.spend(self.least_work(request))
        exact_at = partial(exact_template, self.graph, num_work=request.num_work)
        if (op := exact_at(request.time)) is None:
            raise GaveUp("there is no exact circuit for this size and these work wires")
        if request.times is not Times.ONE and not is_linear(exact_at, request.time):
            raise GaveUp("the exact angles are not in proportion to the time")
        return op


@dataclass(frozen=True)
class StandingStill(Route):
    graph: Graph

    order = Order.CLOSED_FORM
    name = "no gates"

    def follow(self, request: Request, ceiling: float) -> Standstill:
        return Standstill(self.graph, range(self.graph.num_wires))


def formula_routes(family: Family) -> list[Route]:
    """Return all that a family offers. The first always has an answer, if rounding allows one."""
    return [Suzuki(family), Repeated(family), Trained(family)]


@dataclass(frozen=True)
class _ByFamily(Route):
    family: Family

    @property
    def matchings_up_to(self) -> float:
        return self.family.growth.matchings_up_to

    def follow(self, request: Request, ceiling: float) -> WalkTemplate | None:
        if request.times is Times.ALL:
            raise GaveUp("no product formula is exact at any time, so give a finite max_time")
        if request.coupling and not request.allows(self.family.member(request.time, 2)):
            raise GaveUp("the CNOTs of a product formula do not keep to the coupling")
        return self._search(request, ceiling)

    @abstractmethod
    def _search(self, request: Request, ceiling: float) -> WalkTemplate | None: ...


class Suzuki(_ByFamily):
    """Repeats of Suzuki's formula, in the order that is likely best and in its near rivals."""

    order, share = Order.SUZUKI, tuning.SUZUKI_SHARE

    def __str__(self) -> str:
        return f"Suzuki's formulas as {self.family.name}"

    def _search(self, request: Request, ceiling: float) -> WalkTemplate | None:
        span, best, is_dearer = self.family.norm * abs(request.time), None, False
        guesses = {
            order: max(1, math.ceil(span * (factor * span / request.error) ** (1 / order)))
            for order, factor in tuning.SUZUKI_ERRORS.items()
            if order <= tuning.QUICK_ORDER or effort.patience() >= 1
        }
        steps = {order: count * len(suzuki_shares(order, 1)) for order, count in guesses.items()}
        for order in sorted(steps, key=steps.__getitem__):
            is_rival = effort.left() and steps[order] <= tuning.RIVAL_ORDER * min(steps.values())
            if (best or is_dearer) and not is_rival:
                break
            once = self.family.formula(request.time / guesses[order], suzuki_shares(order, 1))
            most = _most_repeats(once, request, ceiling)
            on_models = partial(self._attempt, request, order, is_judged=False)
            found = fewest_repeats(on_models, guesses[order], most, order)
            if found is not None:
                judged = partial(self._attempt, request, order, is_judged=True)
                first = found.hyperparameters["repeats"]
                found = fewest_repeats(judged, first, most, order, least=first)
            if found is not None:
                best, ceiling = found, request.price(found)
            is_dearer = math.isfinite(ceiling)
        if not is_dearer:
            raise GaveUp("rounding errors add up over the repeats, so allow a larger error")
        return best

    def _attempt(self, request: Request, order: int, repeats: int, *, is_judged: bool) -> Attempt:
        family, share = self.family, request.per_repeat(repeats)
        member = family.formula(share.time, suzuki_shares(order, 1))
        if is_judged:
            error = share.error_of(family, member)
        else:
            models = share.models(family, member, share.time)
            error = spectral_error(models, flat_angles(member)) / tuning.MARGIN
        excess = error / share.error
        return excess, rebuilt(member, repeats=repeats) if excess <= 1 else None


class Repeated(_ByFamily):
    """The fewest repeats of a small trained member. It serves where `Trained` would be slow."""

    share = tuning.REPEATED_SHARE

    def __str__(self) -> str:
        return f"repeats of trained {self.family.name}"

    def _search(self, request: Request, ceiling: float) -> WalkTemplate | None:
        family, growth, best = self.family, self.family.growth, None
        share = request.per_repeat(family.fewest_repeats(request.time))
        expected = family.first_size(share.time) - growth.size_per_digit * math.log10(share.error)
        if expected <= growth.quick_size or family.saturation in growth.sizes:
            raise GaveUp("the smallest member that meets the error is quick to find")
        for size in itertools.takewhile(lambda _: effort.left(), growth.repeated_sizes):
            first = max(2, math.ceil(family.norm * abs(request.time) / growth.repeated_sizes[0]))
            most = _most_repeats(family.member(request.time / first, size), request, ceiling)
            if most * size < tuning.TOO_FEW_STEPS * family.first_size(request.time):
                continue
            found = fewest_repeats(partial(train_repeats, family, request, size), first, most, 4)
            if found is not None:
                best, ceiling = found, request.price(found)
        return best


class Trained(_ByFamily):
    """The smallest trained member of a family, in as few repeats as still train well."""

    def __str__(self) -> str:
        return f"trained {self.family.name}"

    def _search(self, request: Request, ceiling: float) -> WalkTemplate | None:
        first = self.family.fewest_repeats(request.time)
        most = first * (
            tuning.FURTHER_REPEATS if math.isfinite(self.family.growth.longest_repeat) else 1
        )
        return fewest_repeats(partial(train, self.family, request, ceiling), first, most, 1, first)


def fewest_repeats(
    attempt: Callable[[int], Attempt], first: int, most: float, order: int, least: int = 1
) -> WalkTemplate | None:
    """Return about the fewest repeats that succeed, if the error falls as ``repeats**-order``."""
    best, repeats = None, int(min(first, most))
    for _ in range(tuning.TRIES_OF_REPEATS):
        if not least <= repeats <= most:
            break
        excess, found = attempt(repeats)
        if found is None:
            least = repeats + 1
        else:
            best, most = found, math.floor(min(repeats - 1, tuning.FEWER_REPEATS * repeats))
        if math.isinf(excess) or (best and not effort.left()):
            break
        guess = max(least, math.ceil(repeats * min(excess, 1e12) ** (1 / order)))
        if guess > most and found is None:
            guess = int((least + most) // 2 if best else most if guess < 2 * most else guess)
        repeats = guess
    return best


def _most_repeats(once: WalkTemplate, request: Request, ceiling: float) -> float:
    """Return the repeats that stay below a price. The way into a frame is paid only once."""
    if math.isinf(ceiling):
        return math.inf
    many = 10**6
    return math.floor(ceiling / max(request.price(rebuilt(once, repeats=many)) // many, 1))
