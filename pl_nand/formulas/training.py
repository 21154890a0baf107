"""Training a walk's step sizes on its read-out, for all inputs at once."""

import warnings
from contextlib import suppress

import numpy as np

from pl_nand.arguments import Array, integer, real
from pl_nand.formulas.evaluator import MAX_DEPTH, Evaluator
from pl_nand.formulas.walks import Walks
from pl_nand.progress import ProgressBar

_GOOD_ENOUGH = 0.99
_PRUNING_TRIES = 10


def train_evaluator(
    depth: int,
    num_steps: int,
    *,
    runway: int = 4,
    packet: int = 1,
    min_margin: float | None = None,
    seed: int = 0,
    restarts: int = 6,
) -> Evaluator:
    """Train one set of step sizes that evaluates every formula of a depth.

    Gradients on the walk's small matrices lower the worst chance of a wrong answer over all
    distinct inputs. After Ctrl-C the best evaluator so far is returned.

    Args:
        depth: From 1 to 4. Depth 5 has 26,796 distinct inputs.
        num_steps: The layers of the walk. Each holds at most one oracle evolution.
        runway: The number of nodes on the loop.
        packet: The length of the wave packet.
        min_margin: If given, parts of the walk are left out to save CNOTs, for as long as
            retraining keeps this margin.
        seed: Chooses the starting points.
        restarts: Further starting points. The search ends early at a margin of 0.99.

    Example:
        >>> evaluator = nand.train_evaluator(depth=1, num_steps=3)
        >>> [nand.evaluate(bits, method=evaluator).value for bits in ("00", "01", "10", "11")]
        [1, 1, 1, 0]
    """
    depth, num_steps = integer("depth", depth, 1, MAX_DEPTH), integer("num_steps", num_steps, 1)
    runway, packet = integer("runway", runway, 3), integer("packet", packet, 1)
    rng = np.random.default_rng(integer("seed", seed, 0))
    restarts = integer("restarts", restarts, 0)
    if min_margin is not None and not 0 < real("min_margin", min_margin) < 1:
        raise ValueError(f"min_margin must be between 0 and 1, got {min_margin}")
    steps = np.full((num_steps, 6), 0.8)
    walks = Walks(Evaluator(depth, steps, steps > 0, runway, packet, margin=0.0))
    best = walks.evaluator(steps, steps > 0)

    with ProgressBar("training") as bar, suppress(KeyboardInterrupt):
        for attempt in range(restarts + 1):
            trained = walks.trained(rng.normal(0.8, 0.4, steps.shape), best.mask)
            best = max(best, trained, key=lambda evaluator: evaluator.margin)
            bar.update((attempt + 1) / (restarts + 1), f"margin {best.margin:.3f}")
            if best.margin >= _GOOD_ENOUGH:
                break
        best = _without_idle_parts(walks, best)
        while min_margin is not None and (leaner := _without_one_part(walks, best, min_margin)):
            best = _without_idle_parts(walks, leaner)
            bar.update(1, f"{best.mask.sum()} parts, margin {best.margin:.3f}")
    if min_margin is not None and best.margin < min_margin:
        message = f"training reached a margin of {best.margin:.3f}, below min_margin={min_margin}"
        warnings.warn(f"{message}; raise num_steps or restarts", stacklevel=2)
    return best


def _without_idle_parts(walks: Walks, evaluator: Evaluator) -> Evaluator:
    """Leave out the parts that act before the walker reaches them, or too late to be read."""
    mask, chances = evaluator.mask, walks.chances(evaluator.steps, evaluator.mask)
    for part in np.argwhere(mask):
        fewer = _without(mask, part)
        if fewer.any() and np.abs(walks.chances(evaluator.steps, fewer) - chances).max() < 1e-12:
            mask = fewer
    return walks.evaluator(evaluator.steps, mask)


def _without_one_part(walks: Walks, evaluator: Evaluator, min_margin: float) -> Evaluator | None:
    """Try the parts that are missed least, and retrain without each until the margin holds."""
    masks = [_without(evaluator.mask, part) for part in np.argwhere(evaluator.mask)]
    masks.sort(key=lambda mask: -walks.evaluator(evaluator.steps, mask).margin)
    trials = (walks.trained(evaluator.steps, mask) for mask in masks[:_PRUNING_TRIES])
    return next(
        (trial for trial in trials if trial.margin >= min_margin and walks.decides(trial)), None
    )


def _without(mask: Array, part: Array) -> Array:
    fewer = mask.copy()
    fewer[tuple(part)] = False
    return fewer
