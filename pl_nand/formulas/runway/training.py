"""Training a `NandWalk` on its read-out, for every distinct input at once."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pennylane as qp
from scipy.optimize import minimize

from pl_nand.ansatz.part import Generator
from pl_nand.arguments import Array
from pl_nand.formulas.evaluator import GOOD_MARGIN, truth_values
from pl_nand.formulas.oracles.bits import distinct_inputs
from pl_nand.formulas.runway.evaluator import RunwayEvaluator
from pl_nand.formulas.runway.graph import runway_arc, runway_range
from pl_nand.formulas.runway.parts import Inputs, runway_ansatz
from pl_nand.progress import ProgressBar

_STAGES = ((2, 150), (12, 100))
"""The norm of the chances of a wrong answer to minimise, and for how many iterations."""


class Simulation:
    """A stack of state vectors, one per input, for evaluators with the sizes of ``blank``."""

    def __init__(self, blank: RunwayEvaluator):
        inputs = distinct_inputs(blank.depth)
        with qp.QueuingManager.stop_recording():
            _, walk = blank._read_out(inputs[0], None).operations
        self._blank = blank
        space, steps = (
            Inputs(walk.graph, tuple(inputs)),
            runway_ansatz(walk.graph, blank.mask).steps,
        )
        generators = {part: part.generator(space) for part in {step.part for step in steps}}
        self._all_factors = [
            (replace(generator, spectrum=share * generator.spectrum), index)
            for part, index, share in steps
            if (generator := generators[part]) is not None
        ]
        self._true = truth_values(blank.formula, np.array(inputs))
        self._reads_one = walk.graph.basis_states >> (runway_arc(walk.graph).num_bits - 1) & 1

        r = np.array(runway_range(walk.graph))
        packet = np.where((-blank.packet < r) & (r <= 0), 1j ** (r % 4), 0)
        self._start = np.zeros((len(inputs), len(self._reads_one), 1), dtype=complex)
        self._start[:, : len(r), 0] = packet / np.linalg.norm(packet)

    def chances(self, steps: Array, mask: Array) -> Array:
        """Return each input's chance of reading 1."""
        return self._run(steps.ravel(), self._factors(mask))[1]

    def evaluator(self, steps: Array, mask: Array) -> RunwayEvaluator:
        chances = self.chances(steps, mask)
        margin = float(chances[self._true].min() - chances[~self._true].max())
        return replace(self._blank, steps=np.where(mask, steps, 0.0), mask=mask, margin=margin)

    def decides(self, evaluator: RunwayEvaluator) -> bool:
        """Whether the likelier reading is the right one on every input."""
        return np.array_equal(self.chances(evaluator.steps, evaluator.mask) > 0.5, self._true)

    def trained(self, steps: Array, mask: Array) -> RunwayEvaluator:
        flat = steps.ravel()
        for norm, iterations in _STAGES:
            args, options = (self._factors(mask), norm), {"maxiter": iterations, "maxcor": 30}
            flat = minimize(self._loss, flat, args, method="L-BFGS-B", jac=True, options=options).x
        return self.evaluator(flat.reshape(steps.shape), mask)

    def _factors(self, mask: Array) -> list[tuple[Generator, int]]:
        return [(generator, index) for generator, index in self._all_factors if mask.flat[index]]

    def _run(self, steps: Array, factors: Sequence[tuple[Generator, int]]) -> tuple[Array, Array]:
        states = self._start
        for generator, index in factors:
            states = generator.apply(steps[index], states)[0]
        return states, np.abs(states[..., 0]) ** 2 @ self._reads_one

    def _loss(
        self, steps: Array, factors: Sequence[tuple[Generator, int]], norm: int
    ) -> tuple[float, Array]:
        """Return the norm of the chances of a wrong answer, and its gradient by a backward pass."""
        states, chances = self._run(steps, factors)
        wrong = np.abs(chances - self._true) + 1e-12
        loss = float(np.linalg.norm(wrong, norm))
        slopes = (wrong / loss) ** (norm - 1) * np.where(self._true, -1, 1)
        pairs = np.concatenate([states, np.outer(slopes, self._reads_one)[..., None] * states], 2)
        gradient = np.zeros_like(steps)
        for generator, index in reversed(factors):
            pairs, parts = generator.apply(-steps[index], pairs)
            gradient[index] += 2 * np.vdot(generator.spectrum * parts[..., 0], parts[..., 1]).imag
        return loss, gradient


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
