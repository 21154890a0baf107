"""Finding the smallest member of a family that meets an error."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from pl_nand.ansatz.model import MAX_JACOBIAN_ENTRIES, Model, iteration_work
from pl_nand.arguments import Array
from pl_nand.progress import report
from pl_nand.refinement.least_squares import Linearization, Trail, descent
from pl_nand.refinement.minimax import flatten
from pl_nand.search import tuning
from pl_nand.search.family import Family
from pl_nand.search.request import Request, Times
from pl_nand.search.times import KNOTS, OverTimes, at_time, with_knot_angles
from pl_nand.templates.template import rebuilt
from pl_nand.templates.walk_template import WalkTemplate, ansatz_of, flat_angles, with_flat_angles


class OutOfSizes(Exception):
    """No size of a family met the error."""


def train(
    family: Family, request: Request, ceiling: float, repeats: int = 1
) -> WalkTemplate | None:
    """Return repeats of a trained member that meet the request, or None from ``ceiling`` CNOTs."""
    members, growth = _trained_members(family, request, ceiling, repeats), family.growth
    if growth.after_pruning == 1 or request.times is not Times.ONE:
        return next(members, None)
    # Pruning ends in a different place from each start, so small members get several tries.
    pruned, budget = [], tuning.PRUNING_WORK
    try:
        for member in islice(members, tuning.PRUNED_MEMBERS):
            once = rebuilt(member, repeats=1)
            smaller, budget = _pruned(family, once, request.per_repeat(repeats), budget)
            pruned.append(rebuilt(smaller, repeats=repeats))
            # A member too large to prune at all has spent nothing, and the next is no smaller.
            if not tuning.PRUNING_WORK * tuning.WORTH_ANOTHER <= budget < tuning.PRUNING_WORK:
                break
    except OutOfSizes:
        if not pruned:
            raise
    return min(pruned, key=request.cnots, default=None)


def _trained_members(
    family: Family, request: Request, ceiling: float, repeats: int
) -> Iterator[WalkTemplate]:
    """Yield repeats of members that meet the request, the smallest first."""
    share, growth, rng = request.per_repeat(repeats), family.growth, np.random.default_rng(0)
    is_small = family.graph.count_nodes() <= growth.whole_up_to
    judges_whole = repeats > 1 and is_small and request.times is Times.ONE
    near_enough = share.error * (min(repeats, tuning.WHOLE_GAIN) if judges_whole else 1)
    size, closest = family.first_size(share.time), math.inf
    while size in growth.sizes:
        member = family.member(share.time, size)
        cnots = request.cnots(rebuilt(member, repeats=repeats))
        if cnots * growth.after_pruning >= ceiling or not request.allows(member):
            return
        models = share.models(family, member, share.time)
        budget, successes, best = tuning.RESTART_WORK, 0, Trail(flat_angles(member))
        for start in family.guesses(share.time, size, rng):
            trail = train_towards(models, start, tuning.MARGIN * share.error)
            if trail.values[-1] <= share.error:
                trail = _past_the_stand_in(family, member, models, trail, share)
            trained = with_flat_angles(member, trail.angles)
            best.offer(trail.angles, trail.values[-1])
            if trail.values[-1] <= share.error and (found := _accepted(family, trained, share)):
                successes += 1
                yield rebuilt(found, repeats=repeats)
            elif trail.values[-1] <= share.error and share.times is Times.UP_TO:
                budget -= tuning.RESTART_WORK / tuning.TRIES_OVER_TIMES
            budget -= len(trail.values) * iteration_work(models)
            # A poor start says little where a smaller size has already come close.
            closest = min(closest, best.values[-1])
            hopeless = closest > tuning.HOPELESS * share.error and size < family.saturation
            if budget < 0 or hopeless or successes == tuning.MEMBERS_PER_SIZE:
                break
        if judges_whole and share.error < best.values[-1] <= near_enough:
            yield from _as_a_whole(with_flat_angles(member, best.angles), request, repeats)
        # Where one size is dear to try, it is better to overshoot and prune.
        stride = growth.size_per_digit * (2 if budget < 0 and growth.after_pruning < 1 else 1)
        reached = best.values[-1] if budget < 0 else closest
        missing_digits = math.log10(max(reached / near_enough, 1))
        size += int(np.clip(stride * missing_digits, 1, max(size, tuning.FIRST_STRIDE)))
    raise OutOfSizes


def _past_the_stand_in(
    family: Family, member: WalkTemplate, models: Sequence[Model], trail: Trail, request: Request
) -> Trail:
    """Train on, by as much as the graph's own error is above that of its stand-in."""
    if not family.growth.trains_on:
        return trail
    error = request.error_of(family, with_flat_angles(member, trail.angles), request.time)
    if error <= request.error:
        return trail
    return train_towards(models, trail.angles, trail.values[-1] * (request.error / error) ** 2)


def _accepted(family: Family, member: WalkTemplate, request: Request) -> WalkTemplate | None:
    """Return a member that is trained for the request's time, once it meets the whole request."""
    time, shares = request.time, tuning.TRAINED_SHARES
    if request.error_of(family, member, time) > request.error:
        return None
    if request.times is Times.ONE:
        return member
    angles, each_time = (
        flat_angles(member),
        (request.models(family, member, s * time) for s in shares),
    )
    models = [OverTimes(own, shares, len(angles)) for own in zip(*each_time, strict=True)]
    trail = train_towards(models, np.kron(KNOTS, angles), tuning.MARGIN_OVER_TIMES * request.error)
    if trail.values[-1] > request.error:
        return None
    batch = with_knot_angles(member, trail.angles)
    count = tuning.JUDGED_TIMES + int(tuning.JUDGED_PER_TIME * family.norm * abs(time))
    # The error changes fastest near the last time, where these times lie closest.
    for own in time * np.cos(np.linspace(0, np.pi, 2 * count + 1)):
        error = request.error_of(family, at_time(batch, own, time), own)
        if error > tuning.MARGIN * request.error:
            return None
    return batch


def _as_a_whole(once: WalkTemplate, request: Request, repeats: int) -> Iterator[WalkTemplate]:
    """Train the repeats together. Only errors in the energies add up; all others average out."""
    whole = rebuilt(once, repeats=repeats)
    models = ansatz_of(whole).models(request.time)
    trail = train_towards(models, flat_angles(whole), request.error, tuning.WHOLE_ITERATIONS)
    if trail.values[-1] <= request.error:
        yield with_flat_angles(whole, trail.angles)


def train_towards(
    models: Sequence[Model], start: Array, goal: float, max_iterations: int = tuning.ITERATIONS
) -> Trail:
    """Descend until the goal is met, or is out of reach at the present rate."""
    trail, errors = Trail(start), []
    fits = all(model.jacobian_entries <= MAX_JACOBIAN_ENTRIES for model in models)
    iterations = (
        min(max_iterations, int(tuning.DESCENT_WORK / iteration_work(models))) if fits else 0
    )
    for _ in descent(models, trail, iterations, goal=goal):
        errors.append(trail.values[-1])
        report(f"{len(start)} angles, error {errors[-1]:.1e}")
        if len(errors) > tuning.RATE_WINDOW:
            rate = (errors[-1] / errors[-1 - tuning.RATE_WINDOW]) ** (1 / tuning.RATE_WINDOW)
            if errors[-1] * rate ** (2 * (iterations - len(errors))) > goal:
                break
    small = len(models) == 1 and len(start) * models[0].target.size <= tuning.FLATTENED_ENTRIES
    if small and goal < trail.values[-1] < tuning.FLATTENING_GAIN * goal:
        flatten(models[0], trail, tuning.FLATTENINGS, goal)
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
    while budget > 2 * model.work and failures < min(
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
