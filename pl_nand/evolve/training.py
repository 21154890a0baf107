"""Finding the smallest member of a family that meets an error."""

import math
from collections.abc import Sequence

import numpy as np

from pl_nand.arguments import Array
from pl_nand.evolve.families import Family
from pl_nand.refinement.error import flat_angles, with_angles
from pl_nand.refinement.least_squares import Linearization, descent
from pl_nand.refinement.model import Model
from pl_nand.refinement.progress import Trail
from pl_nand.refinement.restarts import iteration_work
from pl_nand.templates.counting import count_cnots
from pl_nand.templates.template import Template
from pl_nand.templates.tree_sweeps import TreeSweeps

# Effort is counted in units of `iteration_work`, about 30 ns each, so that results repeat.
_DESCENT_WORK = 2e8
_PRUNING_WORK = 1e7
_ITERATIONS = 60
_HOPELESS = 50
_MARGIN = 0.9
"""Training aims below the error, because the full graph can differ from its stand-in."""


def train(family: Family, time: float, error: float, max_cnots: float) -> Template | None:
    """Return a trained template within ``error``, or None if it would take ``max_cnots``."""
    rng = np.random.default_rng(0)
    size = max(
        family.sizes[0], int(min(family.growth * family.norm * abs(time), family.saturation))
    )
    while size in family.sizes:
        op = family.template(time, size)
        if count_cnots(op) >= max_cnots:
            return None
        models, least = family.models(op, time), math.inf
        for start in family.starts(op, time, rng):
            trail = _train_towards(models, start, _MARGIN * error)
            trained, least = with_angles(op, trail.angles), min(least, trail.values[-1])
            if trail.values[-1] <= error and family.error(trained, time) <= error:
                affordable = iteration_work(models) < _DESCENT_WORK / 10
                if isinstance(trained, TreeSweeps) and affordable:
                    return prune(family, trained, time, error)
                return trained
            if least > _HOPELESS * error and size < family.saturation:
                break
        size += max(1, int(family.growth * math.log10(max(least / error, 1))))
    return None


def prune(family: Family, op: Template, time: float, error: float) -> Template:
    """Drop hops one by one, each time the one that the others can best make up for."""
    (model,) = family.models(op, time)
    spent, budget, failures = 0, max(_PRUNING_WORK, 60 * iteration_work([model])), 0
    while spent < budget and failures < min(3, len(op.data[0]) - 1):
        angles = flat_angles(op)
        curvature = Linearization(model, angles).curvature
        inverse = np.linalg.inv(curvature + 10 * error**2 * np.eye(len(angles)))
        hop = np.argsort(angles**2 / np.diag(inverse), kind="stable")[failures]
        start = np.delete(angles - angles[hop] / inverse[hop, hop] * inverse[hop], hop)
        smaller = op._with(start, levels=np.delete(op.hyperparameters["levels"], hop))
        models = family.models(smaller, time)
        trail = _train_towards(models, start, error * (1 - 1e-6))
        spent += (len(trail.values) + 2) * iteration_work(models)
        if trail.values[-1] < error * (1 - 1e-6):
            op, (model,), failures = smaller._with(trail.angles), models, 0
        else:
            failures += 1
    return op


def untrained_repeats(family: Family, time: float, error: float, order: int) -> Template | None:
    """Return repeats of a product formula that meet the error, unless rounding forbids it."""
    repeats = max(1, math.ceil(family.norm * abs(time) / order))
    for _ in range(6):
        op = family.formula(time / repeats, order, 1)
        excess = repeats * family.error(op, time / repeats) / error
        if excess <= 1:
            return op._with(repeats=repeats)
        repeats = math.ceil(repeats * 1.01 * excess ** (1 / order))
    return None


def _train_towards(models: Sequence[Model], start: Array, goal: float) -> Trail:
    """Descend until the goal is met, or is out of reach at the present rate."""
    trail, errors = Trail(start), []
    iterations = min(_ITERATIONS, int(_DESCENT_WORK / iteration_work(models)))
    for _ in descent(models, trail, iterations, goal=goal):
        errors.append(trail.values[-1])
        if len(errors) > 8:
            rate = (errors[-1] / errors[-9]) ** (1 / 8)
            if errors[-1] * rate ** (2 * (iterations - len(errors))) > goal:
                break
    return trail
