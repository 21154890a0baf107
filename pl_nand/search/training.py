"""Finding the smallest member of a family that meets an error."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pl_nand.arguments import Array
from pl_nand.refinement.least_squares import Linearization, descent
from pl_nand.refinement.trail import Trail
from pl_nand.search.family import Family
from pl_nand.walks.catalogue import Candidate, Request
from pl_nand.walks.model import MAX_JACOBIAN_ENTRIES, Model, iteration_work

# Effort is counted in units of `iteration_work`, about 30 ns each, so that results repeat.
_DESCENT_WORK = 2e8
_PRUNING_WORK = 1e7
_ITERATIONS = 60
_PRUNING_FAILURES = 3
_RATE_WINDOW = 8
_HOPELESS = 50
"""The factor above the error from which further starts at the same size are not worth trying."""

_MARGIN = 0.9
"""Training aims below the error, because the full graph can differ from its stand-in."""


class OutOfSizes(Exception):
    """No size of a family met the error."""


def train(family: Family, request: Request, ceiling: float) -> Candidate | None:
    """Return a trained member that meets the request, or None once it would take ``ceiling``."""
    time, error, rng = request.time, request.error, np.random.default_rng(0)
    needed_for_time = min(family.growth * family.norm * abs(time), family.saturation)
    size = max(family.sizes[0], int(needed_for_time))
    while size in family.sizes:
        member = family.member(time, size)
        if member.walk.cnots(request.num_work) >= ceiling:
            return None
        models, least = family.models(member, time), math.inf
        for start in family.starts(member, time, rng):
            trail = train_towards(models, start, _MARGIN * error)
            trained, least = member.with_angles(trail.angles), min(least, trail.values[-1])
            if trail.values[-1] <= error and family.error(trained, time) <= error:
                affordable = iteration_work(models) < _DESCENT_WORK / 10
                if family.prunes and affordable:
                    return _pruned(family, trained, request)
                return trained
            if least > _HOPELESS * error and size < family.saturation:
                break
        missing_digits = math.log10(max(least / error, 1))
        size += max(1, int(family.growth * missing_digits))
    raise OutOfSizes


def train_towards(models: Sequence[Model], start: Array, goal: float) -> Trail:
    """Descend until the goal is met, or is out of reach at the present rate."""
    trail, errors = Trail(start), []
    fits = all(model.jacobian_entries <= MAX_JACOBIAN_ENTRIES for model in models)
    iterations = min(_ITERATIONS, int(_DESCENT_WORK / iteration_work(models))) if fits else 0
    for _ in descent(models, trail, iterations, goal=goal):
        errors.append(trail.values[-1])
        if len(errors) > _RATE_WINDOW:
            rate = (errors[-1] / errors[-1 - _RATE_WINDOW]) ** (1 / _RATE_WINDOW)
            if errors[-1] * rate ** (2 * (iterations - len(errors))) > goal:
                break
    return trail


def _pruned(family: Family, member: Candidate, request: Request) -> Candidate:
    """Drop angles one by one, each time the one that the others can best make up for."""
    time, goal = request.time, request.error * (1 - 1e-6)
    (model,) = family.models(member, time)
    budget, failures = max(_PRUNING_WORK, _ITERATIONS * model.work), 0
    while budget > 0 and failures < min(_PRUNING_FAILURES, len(member.angles) - 1):
        angles = member.angles
        curvature = Linearization(model, angles).curvature
        inverse = np.linalg.inv(curvature + 10 * (goal / model.unit) ** 2 * np.eye(len(angles)))
        index = np.argsort(angles**2 / np.diag(inverse), kind="stable")[failures]
        start = np.delete(angles - angles[index] / inverse[index, index] * inverse[index], index)
        smaller = replace(member, walk=member.walk.without(int(index)), params=(start,))
        (trial,) = family.models(smaller, time)
        trail = train_towards([trial], start, goal)
        budget -= (len(trail.values) + 2) * trial.work
        smaller = smaller.with_angles(trail.angles)
        if trail.values[-1] < goal:
            member, model, failures = smaller, trial, 0
        else:
            failures += 1
    return member
