"""Finding the smallest member of a family that meets an error.

Effort is counted in units of a model's ``work``, about 30 ns each, so that results repeat.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from pl_nand.ansatz.catalogue import Candidate, Request
from pl_nand.ansatz.model import MAX_JACOBIAN_ENTRIES, Model, iteration_work
from pl_nand.arguments import Array
from pl_nand.progress import report
from pl_nand.refinement.least_squares import Linearization, descent
from pl_nand.refinement.minimax import flatten
from pl_nand.refinement.trail import Trail
from pl_nand.search.family import Family

_DESCENT_WORK, _RESTART_WORK, _PRUNING_WORK = 1e8, 1e7, 1.2e7
_ITERATIONS, _FLATTENINGS = 60, 12
_RATE_WINDOW = 6
_PRUNING_FAILURES, _PRUNED_MEMBERS, _MEMBERS_PER_SIZE = 4, 6, 2
_FIRST_STRIDE = 4
_WORTH_ANOTHER = 0.6
_WHOLE_ITERATIONS, _WHOLE_GAIN = 8, 5
_FLATTENED_ENTRIES = 2**20
_FLATTENING_GAIN = 2.2
"""The most by which `flatten` is expected to lower an error."""

_HOPELESS = 50
"""The factor above the error from which further starts at the same size are not worth trying."""

_MARGIN = 0.95
"""Training aims below the error, because the full graph can differ from its stand-in."""


class OutOfSizes(Exception):
    """No size of a family met the error."""


def train(family: Family, request: Request, ceiling: float, repeats: int = 1) -> Candidate | None:
    """Return repeats of a trained member that meet the request, or None from ``ceiling`` CNOTs."""
    members = _trained_members(family, request, ceiling, repeats)
    if family.after_pruning == 1:
        return next(members, None)
    # Pruning ends in a different place from each start, so small members get several tries.
    pruned, budget = [], _PRUNING_WORK
    try:
        for member in islice(members, _PRUNED_MEMBERS):
            block = member.with_walk(repeats=1)
            smaller, budget = _pruned(family, block, request.per_repeat(repeats), budget)
            pruned.append(smaller.with_walk(repeats=repeats))
            # A member too large to prune at all has spent nothing, and the next is no smaller.
            if not _PRUNING_WORK * _WORTH_ANOTHER <= budget < _PRUNING_WORK:
                break
    except OutOfSizes:
        if not pruned:
            raise
    return min(pruned, key=lambda found: found.walk.cnots(request.num_work), default=None)


def _trained_members(
    family: Family, request: Request, ceiling: float, repeats: int
) -> Iterator[Candidate]:
    """Yield repeats of members that meet the request, the smallest first."""
    share, rng = request.per_repeat(repeats), np.random.default_rng(0)
    judges_whole = repeats > 1 and family.graph.count_nodes() <= family.whole_up_to
    near_enough = share.error * (min(repeats, _WHOLE_GAIN) if judges_whole else 1)
    size, closest = family.first_size(share.time), math.inf
    while size in family.sizes:
        member = family.member(share.time, size)
        cnots = member.with_walk(repeats=repeats).walk.cnots(request.num_work)
        if cnots * family.after_pruning >= ceiling:
            return
        models = family.models(member, share.time)
        budget, successes, best = _RESTART_WORK, 0, Trail(member.angles)
        for start in family.starts(share.time, size, rng):
            trail = train_towards(models, start, _MARGIN * share.error)
            trained = member.with_angles(trail.angles)
            best.offer(trail.angles, trail.values[-1])
            if trail.values[-1] <= share.error and family.error(trained, share.time) <= share.error:
                successes += 1
                yield trained.with_walk(repeats=repeats)
            budget -= len(trail.values) * iteration_work(models)
            # A poor start says little where a smaller size has already come close.
            closest = min(closest, best.values[-1])
            hopeless = closest > _HOPELESS * share.error and size < family.saturation
            if budget < 0 or hopeless or successes == _MEMBERS_PER_SIZE:
                break
        if judges_whole and share.error < best.values[-1] <= near_enough:
            yield from _as_a_whole(member.with_angles(best.angles), request, repeats)
        # Where one size is dear to try, it is better to overshoot and prune.
        stride = family.size_per_digit * (2 if budget < 0 and family.after_pruning < 1 else 1)
        reached = best.values[-1] if budget < 0 else closest
        missing_digits = math.log10(max(reached / near_enough, 1))
        size += int(np.clip(stride * missing_digits, 1, max(size, _FIRST_STRIDE)))
    raise OutOfSizes


def _as_a_whole(block: Candidate, request: Request, repeats: int) -> Iterator[Candidate]:
    """Train the repeats together. Only errors in the energies add up; all others average out."""
    whole = block.with_walk(repeats=repeats)
    models = whole.walk.models(request.time)
    trail = train_towards(models, whole.angles, request.error, _WHOLE_ITERATIONS)
    if trail.values[-1] <= request.error:
        yield whole.with_angles(trail.angles)


def train_towards(
    models: Sequence[Model], start: Array, goal: float, max_iterations: int = _ITERATIONS
) -> Trail:
    """Descend until the goal is met, or is out of reach at the present rate."""
    trail, errors = Trail(start), []
    fits = all(model.jacobian_entries <= MAX_JACOBIAN_ENTRIES for model in models)
    iterations = min(max_iterations, int(_DESCENT_WORK / iteration_work(models))) if fits else 0
    for _ in descent(models, trail, iterations, goal=goal):
        errors.append(trail.values[-1])
        report(f"{len(start)} angles, error {errors[-1]:.1e}")
        if len(errors) > _RATE_WINDOW:
            rate = (errors[-1] / errors[-1 - _RATE_WINDOW]) ** (1 / _RATE_WINDOW)
            if errors[-1] * rate ** (2 * (iterations - len(errors))) > goal:
                break
    small = len(models) == 1 and len(start) * models[0].target.size <= _FLATTENED_ENTRIES
    if small and goal < trail.values[-1] < _FLATTENING_GAIN * goal:
        flatten(models[0], trail, _FLATTENINGS, goal)
    return trail


def _pruned(
    family: Family, member: Candidate, request: Request, budget: float
) -> tuple[Candidate, float]:
    """Drop angles one by one, each time the one that the others can best make up for.

    Return the last member that met the request, and the budget that is left.
    """
    time, goal = request.time, request.error * (1 - 1e-6)
    (model,) = family.models(member, time)
    failures = 0
    while budget > 2 * model.work and failures < min(_PRUNING_FAILURES, len(member.angles) - 1):
        angles = member.angles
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
        smaller = replace(member, walk=member.walk.without(index), params=(start,))
        (trial,) = family.models(smaller, time)
        trail = train_towards([trial], start, goal)
        budget -= (len(trail.values) + 6) * trial.work
        if trail.values[-1] < goal:
            member, model, failures = smaller.with_angles(trail.angles), trial, 0
        else:
            failures += 1
    return member, budget
