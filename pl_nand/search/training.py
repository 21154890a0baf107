"""Finding the smallest member of a family that meets an error."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import TypeAlias

import numpy as np

from pl_nand import effort
from pl_nand.ansatz.model import MAX_JACOBIAN_ENTRIES, Model, iteration_work
from pl_nand.arguments import Array
from pl_nand.progress import report
from pl_nand.refinement.least_squares import Linearization, Trail, descent, lawson_descent
from pl_nand.search import tuning
from pl_nand.search.family import Family
from pl_nand.search.request import Request, Times
from pl_nand.search.times import NODES, OverTimes, with_node_angles
from pl_nand.templates.template import rebuilt
from pl_nand.templates.walk_template import WalkTemplate, ansatz_of, flat_angles, with_flat_angles

Attempt: TypeAlias = tuple[float, WalkTemplate | None]
"""The error over the one allowed, and the template if that is at most 1."""


class _OutOfSizes(Exception):
    """No size of a family met the error."""


def train(family: Family, request: Request, ceiling: float, repeats: int) -> Attempt:
    """Find the smallest member that meets the request in so many repeats, below ``ceiling``."""
    members, found = _trained_members(family, request, ceiling, repeats), list[WalkTemplate]()
    budget = whole = tuning.PRUNING_WORK * effort.patience()
    try:
        # Pruning ends in a different place from each start, so small members get several tries.
        for member in islice(members, math.ceil(tuning.PRUNED_MEMBERS * effort.patience())):
            if family.growth.after_pruning < 1 and request.times is Times.ONE:
                once = rebuilt(member, repeats=1)
                member, budget = _pruned(family, once, request.per_repeat(repeats), budget)
            found.append(rebuilt(member, repeats=repeats))
            # A member that was not pruned has spent nothing, and the next is no smaller.
            if not whole * tuning.PRUNING_RESERVE <= budget < whole:
                break
    except _OutOfSizes:
        if not found:
            return 2, None
    return (1, min(found, key=request.price)) if found else (math.inf, None)


def train_repeats(family: Family, request: Request, size: int, repeats: int) -> Attempt:
    """Train one size for so many repeats. Return its error over the one allowed, and a success."""
    share, closest = request.per_repeat(repeats), math.inf
    member = family.member(share.time, size)
    models = share.models(family, member, share.time)
    trains_whole = repeats > 1 and request.times is Times.ONE and family.trains_whole(request.time)
    starts = family.guesses(share.time, size, np.random.default_rng(0))
    for tried, start in enumerate(islice(starts, tuning.REPEATED_STARTS)):
        if not effort.left() or (tried > 1 and closest > tuning.NEAR_MISS):
            break
        trail = train_towards(models, start, tuning.MARGIN * share.error)
        excess, found = trail.values[-1] / share.error, None
        if excess <= 1:
            excess, found = _accepted(family, member, models, trail, share)
        elif trains_whole:
            excess, found = _as_a_whole(family, member, trail, request, repeats)
        if found is not None:
            # A descent stops at its goal, so it could probably have gone further.
            return min(excess, 0.5), rebuilt(found, repeats=repeats)
        closest = min(closest, excess)
    return closest, None


def _trained_members(
    family: Family, request: Request, ceiling: float, repeats: int
) -> Iterator[WalkTemplate]:
    """Yield repeats of members that meet the request, the smallest first."""
    share, growth, rng = request.per_repeat(repeats), family.growth, np.random.default_rng(0)
    trains_whole = repeats > 1 and request.times is Times.ONE and family.trains_whole(request.time)
    near_enough = share.error * (min(repeats, tuning.WHOLE_GAIN) if trains_whole else 1)
    size, closest = family.first_size(share.time), math.inf
    while effort.left():
        if size not in growth.sizes:
            raise _OutOfSizes
        member = family.member(share.time, size)
        price = request.price(rebuilt(member, repeats=repeats))
        if price * growth.after_pruning >= ceiling:
            return
        if growth.best_gain and price < growth.best_gain * ceiling:
            size += 1
            continue
        models, best = share.models(family, member, share.time), Trail(flat_angles(member))
        budget, successes = tuning.RESTART_WORK * effort.patience(), 0
        for start in family.guesses(share.time, size, rng):
            trail = train_towards(models, start, tuning.MARGIN * share.error)
            best.offer(trail.angles, trail.values[-1])
            if trail.values[-1] <= share.error:
                if found := _accepted(family, member, models, trail, share)[1]:
                    successes += 1
                    yield rebuilt(found, repeats=repeats)
                elif share.times is Times.UP_TO:
                    budget -= tuning.RESTART_WORK / tuning.TRIES_OVER_TIMES
            budget -= len(trail.values) * iteration_work(models)
            # A poor start says little where a smaller size has already come close.
            closest = min(closest, best.values[-1])
            hopeless = closest > tuning.HOPELESS * share.error and size < family.saturation
            if budget < 0 or hopeless or successes == tuning.MEMBERS_PER_SIZE or not effort.left():
                break
        is_near = trains_whole and share.error < best.values[-1] <= near_enough
        if is_near and (found := _as_a_whole(family, member, best, request, repeats)[1]):
            yield found
        # Where one size is dear to try, it is better to overshoot and prune.
        stride = growth.size_per_digit * (2 if budget < 0 and growth.after_pruning < 1 else 1)
        reached = best.values[-1] if budget < 0 else closest
        missing_digits = math.log10(max(reached / near_enough, 1))
        size += int(np.clip(stride * missing_digits, 1, max(size, tuning.FIRST_STRIDE)))


def _accepted(
    family: Family, member: WalkTemplate, models: Sequence[Model], trail: Trail, request: Request
) -> Attempt:
    """Hold angles that meet the error on the ``models`` against the whole request."""
    at_one_time = replace(request, times=Times.ONE)
    trained = with_flat_angles(member, trail.angles)
    error = at_one_time.error_of(family, trained)
    if error > request.error and family.growth.trains_on:
        # The graph's own error is above that of its truncation, so aim lower by as much.
        goal = trail.values[-1] * (request.error / error) ** 2
        trained = with_flat_angles(member, train_towards(models, trail.angles, goal).angles)
        error = at_one_time.error_of(family, trained)
    if error <= request.error and request.times is Times.UP_TO:
        trained, error = _over_times(family, trained, request)
        if error <= request.error:
            error = request.error_of(family, trained)
    return error / request.error, trained if error <= request.error else None


def _over_times(
    family: Family, member: WalkTemplate, request: Request
) -> tuple[WalkTemplate, float]:
    """Return a member whose angles follow the time, and its error at the times of its training."""
    angles, shares = flat_angles(member), tuning.TRAINED_SHARES
    nodes = NODES[:1] if family.growth.is_linear else NODES
    each_time = (request.models(family, member, share * request.time) for share in shares)
    models = [OverTimes(own, shares, len(angles), nodes) for own in zip(*each_time, strict=True)]
    trail = train_towards(models, np.kron(nodes, angles), tuning.MARGIN_OVER_TIMES * request.error)
    with_angles = with_flat_angles if family.growth.is_linear else with_node_angles
    return with_angles(member, trail.angles), trail.values[-1]


def _as_a_whole(
    family: Family, member: WalkTemplate, once: Trail, request: Request, repeats: int
) -> Attempt:
    """Train the repeats together. Only errors in the energies add up; all others average out."""
    whole = rebuilt(member, repeats=repeats)
    models, iterations = ansatz_of(whole).models(request.time), family.growth.whole_iterations
    trail = train_towards(models, once.angles, request.error, iterations)
    whole, error = with_flat_angles(whole, trail.angles), trail.values[-1]
    if error <= request.error:
        error = family.error(whole, request.time, 0.0)
    return error / request.error, whole if error <= request.error else None


def train_towards(
    models: Sequence[Model], start: Array, goal: float, max_iterations: int = tuning.ITERATIONS
) -> Trail:
    """Descend until the goal is met, or is out of reach at the present rate."""
    trail, errors = Trail(start), []
    fits = all(model.jacobian_entries <= MAX_JACOBIAN_ENTRIES for model in models)
    iterations = (
        min(
            max_iterations,
            int(tuning.DESCENT_WORK * max(1, effort.patience()) / iteration_work(models)),
        )
        if fits
        else 0
    )
    for _ in descent(models, trail, iterations, goal=goal):
        errors.append(trail.values[-1])
        report(f"{len(start)} angles, error {errors[-1]:.1e}")
        if len(errors) > tuning.RATE_WINDOW:
            rate = (errors[-1] / errors[-1 - tuning.RATE_WINDOW]) ** (1 / tuning.RATE_WINDOW)
            if errors[-1] * rate ** (2 * (iterations - len(errors))) > goal:
                break
    small = len(models) == 1 and len(start) * models[0].target.size <= tuning.LAWSON_ENTRIES
    if small and goal < trail.values[-1] < tuning.LAWSON_GAIN * goal:
        lawson_descent(models[0], trail, tuning.LAWSON_STEPS, goal)
    return trail


def _pruned(
    family: Family, member: WalkTemplate, request: Request, budget: float
) -> tuple[WalkTemplate, float]:
    """Drop angles one by one, each time the one that the others can best make up for.

    Return the last member that met the request, and the budget that is left.
    """
    time, goal = request.time, request.error * (1 - 1e-6)
    (model,) = request.models(family, member, time)
    failures = 0
    while min(budget, effort.left()) > 2 * model.work and failures < min(
        tuning.PRUNING_FAILURES, len(flat_angles(member)) - 1
    ):
        angles = flat_angles(member)
        if len(model.indices) < len(angles):
            index = int(np.setdiff1d(range(len(angles)), model.indices)[0])
            start = np.delete(angles, index)
        else:
            curvature = Linearization(model, angles).curvature
            inverse = np.linalg.inv(curvature + 10 * (goal / model.unit) ** 2 * np.eye(len(angles)))
            index = int(np.argsort(angles**2 / np.diag(inverse), kind="stable")[failures])
            start = np.delete(
                angles - angles[index] / inverse[index, index] * inverse[index], index
            )
        smaller = family.without(member, index, start)
        (trial,) = request.models(family, smaller, time)
        trail = train_towards([trial], start, goal)
        budget -= (len(trail.values) + 6) * trial.work
        if trail.values[-1] < goal:
            member, model, failures = with_flat_angles(smaller, trail.angles), trial, 0
        else:
            failures += 1
    return member, budget
