"""A `FormulaWalk` on many inputs at once, with its gradient."""

import numpy as np
from scipy import sparse

from pl_nand.arguments import Array
from pl_nand.formulas.span.gates import FIRST_LEVEL, PHASE, TILT, TWIST
from pl_nand.formulas.span.program import SpanProgram

_Y, _Z = np.array([[0, -1j], [1j, 0]]), np.diag([1.0, -1.0])


class Simulation:
    """States are columns, with a row for the idle state, the root's vector, and each join."""

    def __init__(self, program: SpanProgram):
        joins, places = program.joins, {a: k for k, a in enumerate(program.addresses)}
        vectors = np.eye(len(places))
        for kept, freed, angle, _ in joins:
            pair, (cos, sin) = [places[kept], places[freed]], (np.cos(angle), np.sin(angle))
            vectors[pair] = np.array([[cos, sin], [-sin, cos]]) @ vectors[pair]
        gather = vectors[[places[program.home], *(places[join.freed] for join in joins)]]
        self._gather, self._spread = sparse.csr_array(gather), sparse.csr_array(gather.T)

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


_Move = tuple[int, int | None, int]
"""A row and column of the angles, with the angle's sign. A query has no column."""


def _moves(num_rows: int) -> list[_Move]:
    moves: list[_Move] = [(0, TILT, -1), (0, TWIST, -1)]
    for row in range(1, num_rows):
        moves += [(row, None, 1), (row, TWIST, 1), (row, TILT, 1)]
        if row < num_rows - 1:
            moves += [(row, PHASE, 1), (row, TILT, -1), (row, TWIST, -1)]
    return moves
