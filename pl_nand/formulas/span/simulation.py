"""The trained walks on many inputs at once, with their gradients."""

import numpy as np
from scipy import sparse

from pl_nand.arguments import Array
from pl_nand.formulas.span.gates import FIRST_LEVEL, PHASE, TILT, TWIST
from pl_nand.formulas.span.memory_walk import NUM_TURNS
from pl_nand.formulas.span.program import SpanProgram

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
