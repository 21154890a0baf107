"""Training a walk's step sizes on its read-out, for all inputs at once."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pennylane as qp
from scipy.optimize import minimize

from pl_nand.arguments import Array, integer
from pl_nand.formulas.evaluator import MAX_DEPTH, Evaluator
from pl_nand.graphs.bits import distinct_inputs
from pl_nand.graphs.nand import runway_arc, runway_range
from pl_nand.refinement.progress import ProgressBar

_GOOD_ENOUGH = 0.99
_STAGES = ((2, 150), (12, 100))
"""The norm of the wrong-answer chances to minimise, and for how many iterations."""


def train_evaluator(
    depth: int,
    num_steps: int,
    *,
    runway: int = 4,
    packet: int = 1,
    seed: int = 0,
    restarts: int = 6,
) -> Evaluator:
    """Train one set of step sizes that evaluates every formula of a depth.

    Gradients on the walk's small matrices lower the worst chance of a wrong answer over all
    distinct inputs. After Ctrl-C the best evaluator so far is returned.

    Args:
        depth: From 1 to 4. Depth 5 has 26,796 distinct inputs.
        num_steps: The layers of the walk. Each holds one oracle evolution.
        runway: The number of nodes on the loop.
        packet: The length of the wave packet.
        seed: Chooses the starting points.
        restarts: Further starting points. The search ends early at a margin of 0.99.

    Example:
        >>> evaluator = nand.train_evaluator(depth=1, num_steps=3)
        >>> [nand.evaluate(bits, method=evaluator).value for bits in ("00", "01", "10", "11")]
        [1, 1, 1, 0]
    """
    depth, num_steps = integer("depth", depth, 1, MAX_DEPTH), integer("num_steps", num_steps, 1)
    runway, packet = integer("runway", runway, 3), integer("packet", packet, 1)
    rng, restarts = (
        np.random.default_rng(integer("seed", seed, 0)),
        integer("restarts", restarts, 0),
    )
    best = Evaluator(depth, np.full((num_steps, 6), 0.8), runway, packet, margin=0.0)
    walks = _Walks(best)
    best = replace(best, margin=walks.margin(best.steps.ravel()))

    with ProgressBar("training") as bar, suppress(KeyboardInterrupt):
        for attempt in range(restarts + 1):
            steps = rng.normal(0.8, 0.4, size=6 * num_steps)
            for norm, iterations in _STAGES:
                options = {"maxiter": iterations, "maxcor": 30}
                steps = minimize(walks.loss, steps, (norm,), "L-BFGS-B", True, options=options).x
                if (margin := walks.margin(steps)) > best.margin:
                    best = replace(best, steps=steps.reshape(-1, 6), margin=margin)
                bar.update(attempt / (restarts + 1), f"margin {best.margin:.3f}")
            if best.margin >= _GOOD_ENOUGH:
                break
    return best


def formula_value(bits: Sequence[int]) -> int:
    """Return the value that training aims at. Evaluation never uses it."""
    if len(bits) == 1:
        return bits[0]
    half = len(bits) // 2
    return 1 - formula_value(bits[:half]) * formula_value(bits[half:])


class _Walks:
    """An evaluator's walk on every distinct input, as a stack of state vectors."""

    def __init__(self, evaluator: Evaluator):
        inputs = distinct_inputs(evaluator.depth)
        with qp.QueuingManager.stop_recording():
            _, walk = evaluator._read_out(inputs[0], None).operations
        self._factors = walk._blocks_for(inputs).factors
        self._true = np.array([formula_value(bits) for bits in inputs], dtype=bool)
        self._reads_one = walk.graph.basis_states >> (runway_arc(walk.graph).num_bits - 1) & 1

        r = np.array(runway_range(walk.graph))
        packet = np.where((-evaluator.packet < r) & (r <= 0), 1j ** (r % 4), 0)
        self._start = np.zeros((len(inputs), len(self._reads_one), 1), dtype=complex)
        self._start[:, : len(r), 0] = packet / np.linalg.norm(packet)

    def margin(self, steps: Array) -> float:
        chances = self._run(steps)[1]
        return float(chances[self._true].min() - chances[~self._true].max())

    def loss(self, steps: Array, norm: int) -> tuple[float, Array]:
        """Return the norm of the chances of a wrong answer, and its gradient by a backward pass."""
        states, chances = self._run(steps)
        wrong = np.abs(chances - self._true) + 1e-12
        loss = float(np.linalg.norm(wrong, norm))
        slopes = (wrong / loss) ** (norm - 1) * np.where(self._true, -1, 1)
        pairs = np.concatenate([states, np.outer(slopes, self._reads_one)[..., None] * states], 2)
        gradient = np.zeros_like(steps)
        for generator, index in reversed(self._factors):
            pairs, parts = generator.apply(-steps[index], pairs)
            gradient[index] += 2 * np.vdot(generator.spectrum * parts[..., 0], parts[..., 1]).imag
        return loss, gradient

    def _run(self, steps: Array) -> tuple[Array, Array]:
        states = self._start
        for generator, index in self._factors:
            states = generator.apply(steps[index], states)[0]
        return states, np.abs(states[..., 0]) ** 2 @ self._reads_one
