"""Training a `NandWalk` on its read-out, and leaving out the parts that it can spare."""

from contextlib import suppress

import numpy as np

from pl_nand.arguments import Array
from pl_nand.formulas.evaluator import GOOD_MARGIN
from pl_nand.formulas.runway.evaluator import RunwayEvaluator
from pl_nand.formulas.runway.simulation import Simulation
from pl_nand.progress import ProgressBar

_PRUNING_TRIES = 10


def train_on_runway(
    depth: int,
    num_steps: int,
    runway: int,
    packet: int,
    min_margin: float | None,
    seed: int,
    restarts: int,
) -> RunwayEvaluator:
    rng = np.random.default_rng(seed)
    steps = np.full((num_steps, 6), 0.8)
    simulation = Simulation(RunwayEvaluator(depth, steps, steps > 0, runway, packet, margin=0.0))
    best = simulation.evaluator(steps, steps > 0)

    with ProgressBar("training") as bar, suppress(KeyboardInterrupt):
        for attempt in range(restarts + 1):
            trained = simulation.trained(rng.normal(0.8, 0.4, steps.shape), best.mask)
            best = max(best, trained, key=lambda evaluator: evaluator.margin)
            bar.update((attempt + 1) / (restarts + 1), f"margin {best.margin:.3f}")
            if best.margin >= GOOD_MARGIN:
                break
        best = _without_idle_parts(simulation, best)
        while min_margin is not None and (
            leaner := _without_one_part(simulation, best, min_margin)
        ):
            best = _without_idle_parts(simulation, leaner)
            bar.update(1, f"{best.mask.sum()} parts, margin {best.margin:.3f}")
    return best


def _without_idle_parts(simulation: Simulation, evaluator: RunwayEvaluator) -> RunwayEvaluator:
    """Leave out the parts that act before the walker reaches them, or too late to be read."""
    mask, chances = evaluator.mask, simulation.chances(evaluator.steps, evaluator.mask)
    for part in np.argwhere(mask):
        fewer = _without(mask, part)
        if (
            fewer.any()
            and np.abs(simulation.chances(evaluator.steps, fewer) - chances).max() < 1e-12
        ):
            mask = fewer
    return simulation.evaluator(evaluator.steps, mask)


def _without_one_part(
    simulation: Simulation, evaluator: RunwayEvaluator, min_margin: float
) -> RunwayEvaluator | None:
    """Try the parts that are missed least, and retrain without each until the margin holds."""
    masks = [_without(evaluator.mask, part) for part in np.argwhere(evaluator.mask)]
    masks.sort(key=lambda mask: -simulation.evaluator(evaluator.steps, mask).margin)
    trials = (simulation.trained(evaluator.steps, mask) for mask in masks[:_PRUNING_TRIES])
    return next(
        (trial for trial in trials if trial.margin >= min_margin and simulation.decides(trial)),
        None,
    )


def _without(mask: Array, part: Array) -> Array:
    fewer = mask.copy()
    fewer[tuple(part)] = False
    return fewer
