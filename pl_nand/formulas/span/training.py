"""Training a `FormulaWalk` or a `MemoryWalk` on its read-out, for all inputs at once."""

from contextlib import suppress

import numpy as np
from scipy import sparse
from scipy.optimize import minimize

from pl_nand.arguments import Array
from pl_nand.formulas.boolean.assignment import leaf_values
from pl_nand.formulas.boolean.formula import Formula
from pl_nand.formulas.boolean.normal_form import normal_form
from pl_nand.formulas.evaluator import GOOD_MARGIN, truth_values
from pl_nand.formulas.span.formula_walk import (
    DEFAULT_SUCCESS,
    NUM_TURNS,
    memory_columns,
    num_columns,
    phases_of,
    schedule_for,
)
from pl_nand.formulas.span.gates import FIRST_LEVEL, PHASE, TILT, TWIST
from pl_nand.formulas.span.program import SpanProgram, span_program
from pl_nand.formulas.span.readout import FormulaEvaluator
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


_Y, _Z = np.array([[0, -1j], [1j, 0]]), np.diag([1.0, -1.0])


class Simulation:
    """A `FormulaWalk`. Each state has a row for the idle state, the root's vector and each join."""

    def __init__(self, program: SpanProgram):
        joins, (self._gather, self._spread) = program.joins, _gather_and_spread(program)
        levels = np.array([join.level for join in joins], dtype=int)
        cycles = np.array([program.has_cycles(level) for level in levels], dtype=bool)
        self._shares = np.zeros((len(joins), FIRST_LEVEL + program.num_levels))
        self._shares[:, PHASE] = np.where(cycles, 1, -1)
        self._shares[np.arange(len(joins)), FIRST_LEVEL + levels] = 1
        self._reads_one = np.concatenate([[True, False], cycles]) != program.negated

    def run(self, phases: Array, signs: Array) -> tuple[Array, Array]:
        """Return the final states and their chances of reading 1. ``signs`` has a row per leaf."""
        states = np.zeros((len(signs) + 1, signs.shape[1]), dtype=complex)
        states[0] = 1
        for move in _moves(len(phases)):
            self._apply(move, phases, signs, states, direction=1)
        return states, self._reads_one @ np.abs(states) ** 2

    def gradient(self, phases: Array, signs: Array, final: Array, slopes: Array) -> Array:
        """Return the gradient of the chances, weighted by ``slopes``, by one backward pass."""
        both = np.hstack([final, np.outer(self._reads_one, slopes) * final])
        states, pulled = np.hsplit(both, 2)
        gradient, signs = np.zeros_like(phases), np.hstack([signs, signs])
        for move in reversed(_moves(len(phases))):
            row, column, sign = move
            if column is not None:
                turned = (_Y if column == TILT else _Z) @ states[:2]
                gradient[row, column] += 2 * sign * np.vdot(turned, pulled[:2]).imag
            if column == PHASE:
                gradient[row] += 2 * np.vecdot(states[2:], pulled[2:]).imag @ self._shares
            self._apply(move, phases, signs, both, direction=-1)
        return gradient

    def _apply(
        self, move: "_Move", phases: Array, signs: Array, states: Array, direction: int
    ) -> None:
        row, column, sign = move
        if column is None:
            on_leaves = (self._spread @ states[1:].view(float)).view(complex)
            states[1:] = (self._gather @ (signs * on_leaves).view(float)).view(complex)
            return
        angle, pauli = direction * sign * phases[row, column], _Y if column == TILT else _Z
        states[:2] = (np.cos(angle) * np.eye(2) + 1j * np.sin(angle) * pauli) @ states[:2]
        if column == PHASE:
            states[2:] *= np.exp(1j * direction * self._shares @ phases[row])[:, None]


class MemorySimulation:
    """A `MemoryWalk`. States are real, by flag, memory, the root's vector or a join, and input."""

    def __init__(self, program: SpanProgram):
        self._gather, self._spread = _gather_and_spread(program)
        self._columns = np.array([0, *(1 + join.level for join in program.joins)])

    def run(self, phases: Array, signs: Array) -> tuple[Array, Array]:
        states = np.zeros((2, 2, *signs.shape))
        states[0, 0, 0] = 1
        for row, turns in enumerate(self._angles(phases)):
            if row:
                self._query(signs, states)
            for turn, angles in enumerate(turns):
                _rotate(_target_first(states, turn), angles)
        return states, np.sum(states[1] ** 2, axis=(0, 1))

    def gradient(self, phases: Array, signs: Array, final: Array, slopes: Array) -> Array:
        states, pulled = final.copy(), np.array([0 * final[0], 2 * slopes * final[1]])
        angles = self._angles(phases)
        gradient = np.zeros_like(angles)
        for row in reversed(range(len(phases))):
            for turn in reversed(range(NUM_TURNS)):
                state, pull = _target_first(states, turn), _target_first(pulled, turn)
                gradient[row, turn] = np.vecdot(pull[1], state[0]) - np.vecdot(pull[0], state[1])
                _rotate(state, -angles[row, turn])
                _rotate(pull, -angles[row, turn])
            self._query(signs, states)
            self._query(signs, pulled)
        by_column = gradient @ np.eye(self._columns.max() + 1)[self._columns]
        return np.asarray(by_column.reshape(phases.shape))

    def _angles(self, phases: Array) -> Array:
        return phases.reshape(len(phases), NUM_TURNS, 2, -1)[..., self._columns]

    def _query(self, signs: Array, states: Array) -> None:
        for on_leaves in states[1]:
            on_leaves[:] = self._gather @ (signs * (self._spread @ on_leaves))


def _target_first(states: Array, turn: int) -> Array:
    return states.swapaxes(0, 1) if turn % 2 else states


def _rotate(pair: Array, angles: Array) -> None:
    cos, sin = np.cos(angles)[..., None], np.sin(angles)[..., None]
    pair[0], pair[1] = cos * pair[0] - sin * pair[1], sin * pair[0] + cos * pair[1]


def _gather_and_spread(program: SpanProgram) -> tuple[sparse.csr_array, sparse.csr_array]:
    """Return the change from the leaves to the root's vector and the joins, and its inverse."""
    joins, places = program.joins, {a: k for k, a in enumerate(program.addresses)}
    vectors = np.eye(len(places))
    for kept, freed, angle, _ in joins:
        pair, (cos, sin) = [places[kept], places[freed]], (np.cos(angle), np.sin(angle))
        vectors[pair] = np.array([[cos, sin], [-sin, cos]]) @ vectors[pair]
    gather = vectors[[places[program.home], *(places[join.freed] for join in joins)]]
    return sparse.csr_array(gather), sparse.csr_array(gather.T)


_Move = tuple[int, int | None, int]
"""A row and column of the angles, with the angle's sign. A query has no column."""


def _moves(num_rows: int) -> list[_Move]:
    moves: list[_Move] = [(0, TILT, -1), (0, TWIST, -1)]
    for row in range(1, num_rows):
        moves += [(row, None, 1), (row, TWIST, 1), (row, TILT, 1)]
        if row < num_rows - 1:
            moves += [(row, PHASE, 1), (row, TILT, -1), (row, TWIST, -1)]
    return moves
