"""The times for which a base and its changes act, as a family to train with the base exact."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pl_nand.ansatz.suzuki import fourth_order_shares, product_formula
from pl_nand.arguments import Array, Tensor
from pl_nand.gates.circuit import Circuit
from pl_nand.gates.cost import COSTS
from pl_nand.gates.program import Program
from pl_nand.methods.changes.alternation import changes_with
from pl_nand.methods.changes.correction import Echo
from pl_nand.methods.changes.local import IdealSplitting, strength
from pl_nand.networks.description import Description
from pl_nand.refinement.restarts import scattered
from pl_nand.search import tuning
from pl_nand.search.family import Family
from pl_nand.search.request import Request
from pl_nand.templates.inputs import WiresLike
from pl_nand.templates.walk_template import WalkTemplate, flat_angles


class Schedule(WalkTemplate):
    """An `AlternatingWalk` whose base has no circuits yet. It never leaves the search.

    Args:
        times: The time of each step. A mirrored schedule has only the first half of them.
    """

    ndim_params = (1,)

    def __init__(
        self,
        times: Tensor,
        description: Description,
        order: Sequence[int],
        tolerance: float = 0.0,
        echo: Echo | None = None,
        repeats: int = 1,
        wires: WiresLike = (),
        work_wires: WiresLike = None,
    ):
        self.graph, self.description, self.order = description.graph, description, tuple(order)
        self.tolerance, self.echo, self.repeats = tolerance, echo, repeats
        self.changes = changes_with(description, tolerance, echo)
        indices = np.arange(len(order))
        self._indices = indices if len(times) == len(order) else np.minimum(indices, indices[::-1])
        names = ("description", "order", "tolerance", "echo", "repeats")
        settings = {name: getattr(self, name) for name in names}
        super().__init__(times, wires=wires, work_wires=work_wires, **settings)

    @property
    def times(self) -> Array:
        return np.asarray(flat_angles(self)[self._indices])

    def _ansatz(self) -> IdealSplitting:
        ideal = IdealSplitting.of(
            self.description, self.changes, self.order, self.times, self.repeats
        )
        steps = (step._replace(index=int(self._indices[step.index])) for step in ideal.steps)
        return replace(ideal, steps=tuple(steps))


@dataclass(frozen=True, kw_only=True)
class ScheduleRequest(Request):
    """A request that prices a schedule, from the price of one step of the base and of each change.

    Each step counts at least 1, so that fewer of them win where they are free.
    """

    prices: tuple[int, ...]

    def price(self, op: WalkTemplate) -> int:
        assert isinstance(op, Schedule)
        return op.repeats * sum(max(1, self.prices[number]) for number in op.order)


@dataclass(frozen=True)
class Schedules(Family):
    """A member's size is its number of Strang steps.

    Attributes:
        parts: The base, as number 0, and the changes, in the order of a step's first half.
        is_mirrored: Whether the times read the same backwards, which halves the base's searches.
    """

    description: Description
    tolerance: float
    parts: tuple[int, ...]
    is_mirrored: bool

    name, growth = "times of the base and its changes", tuning.SCHEDULES

    @cached_property
    def norm(self) -> float:
        return self.description.base.norm_bound() + strength(self.description)

    def formula(self, time: float, strang_steps: Array) -> Schedule:
        numbers, shares = product_formula(len(self.parts), strang_steps)
        times = time * (shares[: (len(shares) + 1) // 2] if self.is_mirrored else shares)
        return Schedule(times, self.description, [self.parts[k] for k in numbers], self.tolerance)

    def guesses(self, time: float, size: int, rng: np.random.Generator) -> Iterator[Array]:
        plain = [flat_angles(self.member(time, size))]
        if size >= tuning.FOURTH_ORDER_FROM:
            plain.insert(0, flat_angles(self.formula(time, fourth_order_shares(size))))
        yield from plain
        yield from scattered(plain[0], self.restarts, rng, abs(time), (0.3, 0.6))

    def trains_whole(self, time: float) -> bool:
        return self.formula(0.0, np.ones(1))._ansatz().is_spanned(time)


def change_prices(description: Description, tolerance: float, request: Request) -> list[int]:
    """Return about what each change costs, with the work wires that it can use."""
    size, cost = description.graph.num_wires, COSTS[request.cost]
    circuits = (Circuit.of(own.first_gates) for own in changes_with(description, tolerance, None))
    return [Program(circuit, range(size, 2 * size), cost).price for circuit in circuits]
