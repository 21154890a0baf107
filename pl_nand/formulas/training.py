"""Training a walk's step sizes on its read-out, for all inputs at once."""

import warnings

from pl_nand.arguments import integer, real
from pl_nand.formulas.boolean.formula import Formula, checked_formula
from pl_nand.formulas.evaluator import Evaluator
from pl_nand.formulas.runway.evaluator import MAX_DEPTH
from pl_nand.formulas.runway.training import train_on_runway
from pl_nand.formulas.span.training import train_formula


def train_evaluator(
    depth: int | None = None,
    num_steps: int | None = None,
    *,
    formula: Formula | None = None,
    memory: bool = False,
    runway: int = 4,
    packet: int = 1,
    min_margin: float | None = None,
    seed: int = 0,
    restarts: int = 6,
) -> Evaluator:
    """Train one set of angles that evaluates a formula on every input, and return an `Evaluator`.

    Gradients on small matrices lower the worst chance of a wrong answer. With ``formula`` the walk
    is a `FormulaWalk`, which needs the fewest queries. With ``depth`` it is the paper's `NandWalk`.
    After Ctrl-C the best evaluator so far is returned.

    Args:
        depth: In place of a formula, the depth of a balanced one, from 1 to 4. Depth 5 would have
            26,796 distinct inputs to train on.
        num_steps: With ``formula``, the number of queries. With ``depth``, the layers of the walk,
            each with at most one oracle evolution.
        formula: A `Formula` of up to 16 variables.
        memory: With ``formula``, give the walk one more wire, which it carries from query to
            query. The same queries then give a surer answer, for more CNOTs. Such an evaluator's
            ``phases`` are not those of a `FormulaWalk`; run it by `evaluate` or by its ``circuit``.
        runway: With ``depth``, the number of nodes on the runway of the `NandGraph`.
        packet: With ``depth``, the length of the wave packet.
        min_margin: The least ``margin`` of the `Evaluator` that you want; a lower one gives a
            warning. With ``depth``, parts of the walk are left out to save CNOTs, for as long as
            retraining keeps this margin.
        seed: Chooses the starting points.
        restarts: How many further starting points to try. The search ends early at a margin of
            0.99.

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

    best: Evaluator
    if formula is None:
        if memory:
            raise ValueError(
                f"a walk on a runway has no memory; pass formula=Formula.balanced({depth}) instead "
                "of the depth"
            )
        sizes = integer("runway", runway, 3), integer("packet", packet, 1)
        depth = integer("depth", depth, 1, MAX_DEPTH)
        best = train_on_runway(depth, num_steps, *sizes, min_margin, seed, restarts)
    elif (runway, packet) != (4, 1):
        raise ValueError(f"a formula's walk has no runway and no packet, got {runway} and {packet}")
    else:
        best = train_formula(checked_formula(formula), num_steps, seed, restarts, memory=memory)
    if min_margin is not None and best.margin < min_margin:
        message = f"training reached a margin of {best.margin:.3f}, below min_margin={min_margin}"
        warnings.warn(f"{message}; raise num_steps or restarts", stacklevel=2)
    return best
