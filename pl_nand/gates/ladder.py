"""The ladder: running ANDs of shared controls, kept on work wires from rotation to rotation.

At height ``h`` the ladder's top rung holds the AND of a rotation's first ``h`` controls, and stands
in for them. The first rung is the first control itself; each further one takes a work wire.
Dynamic programming picks the heights that cost the fewest CNOTs over the whole sequence, so more
work wires are never worse.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pl_nand.arguments import Array
from pl_nand.gates.circuit import Control, Fixed, Gate, Rotation, changed_qubit, cnot, x
from pl_nand.gates.gadgets import AND_CNOTS, logical_and
from pl_nand.gates.multiplexor import expansion_cnots

_PLENTY_OF_WORK = range(10_000, 10_256)


@dataclass(frozen=True)
class _Move:
    """The way from one controlled rotation to the next, or to the end."""

    between: Sequence[Gate]
    arrival: Rotation | None
    controls: tuple[Control, ...]
    shared: int
    toggles: bool
    """Whether the first unshared control only changes its value, which takes one CNOT."""

    def costs(self, before: Array, after: Array) -> Array:
        lower = np.minimum(before, after)
        kept = np.maximum(np.minimum(lower, self.shared), 1)
        rungs = np.maximum(before, 1) + np.maximum(after, 1) - 2 * kept
        toggled = self.toggles & (lower > self.shared)
        return np.asarray(AND_CNOTS * (rungs - 2 * toggled) + toggled)


class Ladder:
    """The cheapest way to climb through ``gates`` with the given work qubits."""

    def __init__(self, gates: Sequence[Gate], work: Sequence[int]):
        self._work = work
        self._moves = _moves(gates)
        self._heights, ladder_cnots = self._plan()
        self.cnots = ladder_cnots + sum(
            expansion_cnots(gate, 0) if isinstance(gate, Rotation) else _is_cnot(gate)
            for move in self._moves
            for gate in move.between
        )

    def gates(self) -> list[Gate]:
        """Return the sequence with the ladder's gates added and its controls shortened."""
        gates: list[Gate] = []
        held: tuple[Control, ...] = ()
        for move, height in zip(self._moves, self._heights, strict=True):
            wanted = move.controls[:height]
            kept = min(len(held), height, move.shared)
            toggled = move.toggles and min(len(held), height) > move.shared
            for rung in reversed(range(max(kept + toggled, 1), len(held))):
                gates += self._and(held, rung)
            if toggled:
                (below, value), (above, _) = self._rung(held, kept - 1), self._rung(held, kept)
                gates += [cnot(below, above)] if value else [cnot(below, above), x(above)]
            gates += move.between
            for rung in range(max(kept + toggled, 1), height):
                gates += self._and(wanted, rung)
            if move.arrival is not None:
                controls = (self._rung(wanted, height - 1), *move.controls[height:])
                gates.append(move.arrival._replace(controls=controls))
            held = wanted
        return gates

    def _rung(self, controls: Sequence[Control], rung: int) -> Control:
        return (self._work[rung - 1], 1) if rung else controls[0]

    def _and(self, controls: Sequence[Control], rung: int) -> list[Gate]:
        return logical_and(self._rung(controls, rung - 1), controls[rung], self._work[rung - 1])

    def _plan(self) -> tuple[list[int], int]:
        heights, totals, trail = np.array([0]), np.array([0]), []
        for move in self._moves:
            count = len(move.controls)
            options, own = [0], [0]
            if move.arrival is not None:
                options = list(range(1, min(count, len(self._work) + 1) + 1))
                own = [expansion_cnots(move.arrival, count - height + 1) for height in options]
            table = totals[:, None] + move.costs(heights[:, None], np.array(options)) + own
            heights, totals = np.array(options), table.min(axis=0)
            trail.append((options, table.argmin(axis=0)))

        chosen, index = [], 0
        for options, best_before in reversed(trail):
            chosen.append(options[index])
            index = best_before[index]
        return chosen[::-1], int(totals[0])


def estimated_cnots(gates: Sequence[Gate]) -> int:
    """Return the CNOTs that the gates take on their own, with all the work wires they can use."""
    return Ladder(gates, _PLENTY_OF_WORK).cnots


def _moves(gates: Sequence[Gate]) -> list[_Move]:
    moves: list[_Move] = []
    between: list[Gate] = []
    held: tuple[Control, ...] = ()
    for gate in gates:
        if not isinstance(gate, Rotation) or not gate.controls:
            between.append(gate)
            continue
        changed = {changed_qubit(other) for other in between}
        shared, toggles = 0, False
        for old, new in zip(held, gate.controls, strict=False):
            if old != new or old[0] in changed:
                toggles = shared > 0 and old[0] == new[0] and old[0] not in changed
                break
            shared += 1
        moves.append(_Move(between, gate, gate.controls, shared, toggles))
        between, held = [], gate.controls
    return [*moves, _Move(between, None, (), 0, False)]


def _is_cnot(gate: Gate) -> bool:
    return isinstance(gate, Fixed) and gate.name == "CNOT"
