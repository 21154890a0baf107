"""Training the times at which a base and its changes take turns, with the base exact."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pl_nand.ansatz.model import StepModel
from pl_nand.ansatz.part import Step
from pl_nand.ansatz.suzuki import fourth_order_stages, product_formula, suzuki_stages
from pl_nand.arguments import Array
from pl_nand.gates.ladder import estimated_cnots
from pl_nand.methods.changes.alternation import split_error
from pl_nand.methods.changes.echo import Echo
from pl_nand.methods.changes.local import Numbered, local_space, spans_the_walk, strength
from pl_nand.methods.changes.parts import changes_of, has_few_changes
from pl_nand.networks.description import Description
from pl_nand.refinement.least_squares import Trail, descend
from pl_nand.refinement.restarts import scattered
from pl_nand.search import tuning
from pl_nand.search.request import Request, Times


class Plan(NamedTuple):
    """The settings of an `AlternatingWalk`, with each step's time and the splitting's error."""

    order: list[int]
    steps: Array
    repeats: int
    tolerance: float
    error: float
    echo: Echo | None = None

    @property
    def size(self) -> int:
        return self.order.count(0) * self.repeats


class Splitter:
    """Trains the steps' times. Where each time of the base takes a search, they are mirrored."""

    def __init__(
        self, description: Description, request: Request, base_cnots: int | None, ceiling: float
    ):
        self._description, self._time, self._ceiling = description, request.time, ceiling
        self._is_exact = base_cnots is not None
        self._goal = request.error * (1 if self._is_exact else tuning.SPLIT_SHARE)
        spare = 0 if has_few_changes(description) else tuning.DROPPED_SHARE * request.error
        self._tolerance = spare / abs(request.time)
        self._changes = changes_of(description.graph, self._tolerance)
        self._shares = (1.0,) if request.times is Times.ONE else tuning.SPLIT_TIMES
        self._span = (description.base.norm_bound() + strength(description)) * abs(request.time)

        # A stage has its first part once more than its last, so the cheaper stands first.
        costs = [estimated_cnots(change.first_gates) for change in self._changes]
        self._stage_cnots = max(costs) + (base_cnots or 0)
        self._parts = [*range(1, len(costs) + 1), 0]
        if base_cnots is not None and base_cnots < max(costs):
            self._parts.reverse()

    def fewest_turns(self) -> Plan | None:
        first = max(1, int(tuning.TURNS_PER_TIME * self._span))
        for num_stages in range(first, tuning.MOST_TURNS + 1):
            if num_stages * self._stage_cnots >= self._ceiling:
                return None
            if (plan := self._trained(num_stages, 1)).error <= self._goal:
                return plan
        plans = filter(None, map(self._repeated, tuning.REPEATED_TURNS))
        return min(plans, key=lambda plan: plan.size, default=None)

    def _repeated(self, num_stages: int) -> Plan | None:
        """Return about the fewest repeats of so many stages, whose error is of fourth order."""
        best, failed = None, 0
        repeats = max(2, math.ceil(self._span / num_stages))
        for _ in range(tuning.TRIES_OF_REPEATS):
            if repeats * num_stages * self._stage_cnots >= self._ceiling and not best:
                return None
            plan = self._trained(num_stages, repeats)
            best, failed = (plan, failed) if plan.error <= self._goal else (best, repeats)
            guess = math.ceil(repeats * np.clip(plan.error / self._goal, 0.2, 1e12) ** 0.25)
            repeats = max(guess, failed + 1)
            if best and repeats >= best.repeats:
                repeats = (failed + best.repeats) // 2
            if best and (repeats <= failed or repeats > 0.98 * best.repeats):
                break
        return best

    def _trained(self, num_stages: int, repeats: int) -> Plan:
        description, once, goal = (
            self._description,
            self._time / repeats,
            tuning.MARGIN * self._goal,
        )
        order = [self._parts[k] for k in product_formula(len(self._parts), np.ones(num_stages))[0]]
        indices = np.arange(len(order))
        if not self._is_exact:
            indices = np.minimum(indices, indices[::-1])
        steps = list(map(Step, map(Numbered, order), indices.tolist()))

        def model(together: int) -> StepModel:
            duration = tuning.DETOUR * abs(once) * together
            space = local_space(description, self._changes, duration, self._shares)
            return StepModel(steps, together, space, once * together)

        # Over all the repeats, only the errors in the energies add up.
        is_whole = repeats > 1 and spans_the_walk(
            description, self._changes, tuning.DETOUR * abs(self._time)
        )
        single, whole = model(1), model(repeats) if is_whole else None
        best = Trail(np.zeros(0))
        for tried, start in enumerate(
            self._starts(num_stages, once, indices.max() + 1, single.work)
        ):
            trail = descend([single], start, tuning.TURN_ITERATIONS, goal=goal / repeats)
            error = trail.values[-1] * repeats
            if whole:
                trail = descend([whole], trail.angles, tuning.TURN_ITERATIONS, goal=goal)
                error = trail.values[-1]
            best.offer(trail.angles, error)
            if error <= goal or (tried and best.values[-1] > tuning.HOPELESS_TURNS * goal):
                break
        plan = Plan(order, best.angles[indices], repeats, self._tolerance, best.values[-1])
        return self._judged(plan) if plan.error <= self._goal else plan

    def _starts(self, num_stages: int, time: float, count: int, work: int) -> Iterator[Array]:
        is_fourth_order = num_stages >= tuning.FOURTH_ORDER_FROM
        stages = [fourth_order_stages(num_stages)] if is_fourth_order else []
        stages.append(suzuki_stages(2, num_stages))
        plain = [time * product_formula(len(self._parts), own)[1][:count] for own in stages]
        yield from plain
        number = min(tuning.TURN_RESTARTS, int(tuning.TURN_WORK / work))
        yield from scattered(plain[0], number, np.random.default_rng(0), abs(time), (0.3, 0.6))

    def _judged(self, plan: Plan) -> Plan:
        graph, shares = self._description.graph, self._shares
        if len(shares) > 1 and has_few_changes(self._description):
            shares = tuple(np.linspace(0, 1, tuning.JUDGED_TIMES * 4)[1:])
        errors = (
            split_error(
                graph,
                plan.tolerance,
                None,
                plan.order,
                share * plan.steps,
                plan.repeats,
                share * self._time,
            )
            for share in shares
        )
        return plan._replace(error=max(errors))
