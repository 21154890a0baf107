"""Training a walk's step sizes on its read-out, for all inputs at once."""

import warnings
from contextlib import suppress
from typing import Any

import numpy as np

from pl_nand.arguments import Array, integer, real
from pl_nand.formulas.boolean.formula import Formula, checked_formula
from pl_nand.formulas.evaluator import MAX_DEPTH, Evaluator
from pl_nand.formulas.runway.simulation import Simulation
from pl_nand.formulas.span.evaluator import FormulaEvaluator
from pl_nand.formulas.span.training import train_formula
from pl_nand.progress import ProgressBar

_GOOD_ENOUGH = 0.99
_PRUNING_TRIES = 10


def train_evaluator(
    depth: int | None = None,
    num_steps: int | None = None,
    *,
    formula: Formula | None = None,
    runway: int = 4,
    packet: int = 1,
    min_margin: float | None = None,
    seed: int = 0,
    restarts: int = 6,
) -> Any:
    """Train one set of angles that evaluates a formula on every input, and return an `Evaluator`.

    Gradients on small matrices lower the worst chance of a wrong answer. With ``formula`` the walk
    is a `FormulaWalk`, which needs the fewest queries. With ``depth`` it is the paper's `NandWalk`.
    After Ctrl-C the best evaluator so far is returned.

    Args:
        depth: That of a balanced formula, from 1 to 4. Depth 5 has 26,796 distinct inputs.
        num_steps: With ``formula``, the queries. With ``depth``, the layers of the walk, each with
            at most one oracle evolution.
        formula: A `Formula` of up to 16 variables.
        runway: With ``depth``, the number of nodes on the loop.
        packet: With ``depth``, the length of the wave packet.
        min_margin: A lower margin gives a warning. With ``depth``, parts of the walk are left out
            to save CNOTs, for as long as retraining keeps this margin.
        seed: Chooses the starting points.
        restarts: Further starting points. The search ends early at a margin of 0.99.

    Example:
        >>> evaluator = nand.train_evaluator(formula=nand.Formula("a ^ b"), num_steps=1)
        >>> [nand.evaluate(bits, method=evaluator).value for bits in ("00", "01", "10", "11")]
        [0, 1, 1, 0]
    """
    if isinstance(depth, Formula):
        raise TypeError(f"pass a formula by keyword, as in formula={depth!r:.60}")
    if (depth is None) == (formula is None):
        raise TypeError(f"give depth or formula=, got {'neither' if depth is None else 'both'}")
    num_steps, seed = integer("num_steps", num_steps, 1), integer("seed", seed, 0)
    restarts = integer("restarts", restarts, 0)
    if min_margin is not None and not 0 < real("min_margin", min_margin) < 1:
        raise ValueError(f"min_margin must be between 0 and 1, got {min_margin}")

    best: Evaluator | FormulaEvaluator
    if formula is None:
        sizes = integer("runway", runway, 3), integer("packet", packet, 1)
        depth = integer("depth", depth, 1, MAX_DEPTH)
        best = _train_on_runway(depth, num_steps, *sizes, min_margin, seed, restarts)
    elif (runway, packet) != (4, 1):
        raise ValueError(f"a formula's walk has no runway and no packet, got {runway} and {packet}")
    else:
        best = train_formula(checked_formula(formula), num_steps, seed, restarts)
    if min_margin is not None and best.margin < min_margin:
        message = f"training reached a margin of {best.margin:.3f}, below min_margin={min_margin}"
        warnings.warn(f"{message}; raise num_steps or restarts", stacklevel=2)
    return best


def _train_on_runway(
    depth: int,
    num_steps: int,
    runway: int,
    packet: int,
    min_margin: float | None,
    seed: int,
    restarts: int,
) -> Evaluator:
    rng = np.random.default_rng(seed)
    steps = np.full((num_steps, 6), 0.8)
    simulation = Simulation(Evaluator(depth, steps, steps > 0, runway, packet, margin=0.0))
    best = simulation.evaluator(steps, steps > 0)

    with ProgressBar("training") as bar, suppress(KeyboardInterrupt):
        for attempt in range(restarts + 1):
            trained = simulation.trained(rng.normal(0.8, 0.4, steps.shape), best.mask)
            best = max(best, trained, key=lambda evaluator: evaluator.margin)
            bar.update((attempt + 1) / (restarts + 1), f"margin {best.margin:.3f}")
            if best.margin >= _GOOD_ENOUGH:
                break
        best = _without_idle_parts(simulation, best)
        while min_margin is not None and (
            leaner := _without_one_part(simulation, best, min_margin)
        ):
            best = _without_idle_parts(simulation, leaner)
            bar.update(1, f"{best.mask.sum()} parts, margin {best.margin:.3f}")
    return best


def _without_idle_parts(simulation: Simulation, evaluator: Evaluator) -> Evaluator:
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
    simulation: Simulation, evaluator: Evaluator, min_margin: float
) -> Evaluator | None:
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
