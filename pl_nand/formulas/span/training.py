"""Training a `FormulaWalk` or a `MemoryWalk` on its read-out, for all inputs at once."""

from contextlib import suppress

import numpy as np
from scipy.optimize import minimize

from pl_nand.arguments import Array
from pl_nand.formulas.boolean.assignment import leaf_values
from pl_nand.formulas.boolean.formula import Formula
from pl_nand.formulas.boolean.normal_form import normal_form
from pl_nand.formulas.evaluator import GOOD_MARGIN, truth_values
from pl_nand.formulas.span.formula_walk import DEFAULT_SUCCESS, num_columns, phases_of, schedule_for
from pl_nand.formulas.span.gates import TWIST
from pl_nand.formulas.span.memory_walk import memory_columns
from pl_nand.formulas.span.program import span_program
from pl_nand.formulas.span.readout import FormulaEvaluator
from pl_nand.formulas.span.simulation import MemorySimulation, Simulation
from pl_nand.progress import ProgressBar

MAX_VARIABLES = 16
MAX_TRAINED_LEAVES = 512

_STAGES = ((4, 60), (16, 100), (64, 100))
"""The norm of the chances of a wrong answer to minimise, and for how many iterations."""

_SCATTER = 0.7
"""How far, in radians, a random starting point lies from the first."""

_WORST_INPUTS, _ROUNDS = 64, 8
_CHUNK = 2**16
"""The amplitudes to simulate at once, which keeps them in the processor's cache."""


def train_formula(
    formula: Formula, queries: int, seed: int, restarts: int, *, memory: bool
) -> FormulaEvaluator:
    """Return the best of several trainings. Without memory, the first is from `formula_phases`."""
    inputs, rng = _Inputs(formula, memory), np.random.default_rng(seed)
    if memory:
        start = rng.normal(0, _SCATTER, (queries + 1, memory_columns(formula)))
    else:
        start = _from_schedule(formula, queries)
    best = inputs.evaluator(start)
    with ProgressBar("training") as bar, suppress(KeyboardInterrupt):
        for attempt in range(restarts + 1):
            scatter = rng.normal(0, _SCATTER if attempt else 0.05, start.shape)
            best = max(best, inputs.trained(start + scatter), key=lambda found: found.guarantee)
            bar.update((attempt + 1) / (restarts + 1), f"margin {best.margin:.3f}")
            if best.margin >= GOOD_MARGIN:
                break
    return best


def _from_schedule(formula: Formula, queries: int) -> Array:
    start = np.zeros((queries + 1, num_columns(formula)))
    schedule = schedule_for(formula, DEFAULT_SUCCESS)
    odd = schedule._replace(filter=schedule.filter._replace(queries=queries | 1))
    start[:, :TWIST] = phases_of(odd)[: queries + 1]
    return start


class _Inputs:
    """Every input of a formula."""

    def __init__(self, formula: Formula, memory: bool):
        count = len(formula.variables)
        if count > MAX_VARIABLES or formula.num_leaves > MAX_TRAINED_LEAVES:
            raise ValueError(
                f"training runs on every input, so it takes at most {MAX_VARIABLES} variables and "
                f"{MAX_TRAINED_LEAVES} leaves, got {count} and {formula.num_leaves}; "
                "formula_phases serves any size"
            )
        program = span_program(normal_form(formula.nodes))
        bits = (np.arange(2**count)[:, None] >> np.arange(count) & 1).astype(np.int8)
        self._true = truth_values(formula, bits)
        if self._true.all() or not self._true.any():
            raise ValueError(
                f"{formula!r} has the same value on all inputs, so there is nothing to train"
            )
        false_leaves = leaf_values(formula, bits) == program.negations
        self._signs = np.where(false_leaves, np.int8(-1), np.int8(1)).T
        self._formula = formula
        self._simulation = MemorySimulation(program) if memory else Simulation(program)

    def evaluator(self, phases: Array) -> FormulaEvaluator:
        return self._judged(phases)[0]

    def trained(self, phases: Array) -> FormulaEvaluator:
        """Train on the worst inputs, add those that have become worse, and train again."""
        best, wrong = self._judged(phases)
        active = np.zeros(0, dtype=int)
        for stages in [_STAGES] + [_STAGES[1:]] * (_ROUNDS - 1):
            active = np.union1d(active, self._worst(wrong))
            for norm, iterations in stages:
                arguments = (phases.shape, self._signs[:, active], self._true[active], norm)
                options = {"method": "L-BFGS-B", "jac": True, "options": {"maxiter": iterations}}
                found = minimize(self._loss, phases.ravel(), arguments, **options)
                phases = found.x.reshape(phases.shape)
            evaluator, wrong = self._judged(phases)
            best = max(best, evaluator, key=lambda found: found.guarantee)
            if wrong.max() < wrong[active].max() + 1e-3:
                break
        return best

    def _worst(self, wrong: Array) -> Array:
        """Return the worst inputs of each value. Of those that a symmetry makes alike, one."""
        worst = []
        for side in (np.flatnonzero(self._true), np.flatnonzero(~self._true)):
            distinct = np.unique(wrong[side].round(11), return_index=True)[1]
            worst.append(side[distinct[-_WORST_INPUTS:]])
        return np.concatenate(worst)

    def _judged(self, phases: Array) -> tuple[FormulaEvaluator, Array]:
        chunks = np.array_split(self._signs, 1 + self._signs.size // _CHUNK, axis=1)
        chances = np.concatenate([self._simulation.run(phases, signs)[1] for signs in chunks])
        wrong = np.abs(chances - self._true)
        margin = chances[self._true].min() - chances[~self._true].max()
        return FormulaEvaluator(self._formula, phases, float(margin), float(1 - wrong.max())), wrong

    def _loss(
        self, flat: Array, shape: tuple[int, int], signs: Array, true: Array, norm: int
    ) -> tuple[float, Array]:
        phases = flat.reshape(shape)
        final, chances = self._simulation.run(phases, signs)
        wrong = np.abs(chances - true) + 1e-12
        loss = float(wrong.max() * np.linalg.norm(wrong / wrong.max(), norm))
        slopes = (wrong / loss) ** (norm - 1) * np.where(true, -1, 1)
        return loss, self._simulation.gradient(phases, signs, final, slopes).ravel()
