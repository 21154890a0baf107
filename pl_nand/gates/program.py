"""A circuit made ready for a number of work wires, by planning its ladder.

At height ``h`` the ladder's top rung holds the AND of a rotation's first ``h`` controls, and takes
their place. The first rung is the first control itself; each further one takes a work wire.
Dynamic programming picks the heights that cost least over the whole sequence, so more work wires
are never worse.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from pl_nand.arguments import Array
from pl_nand.gates.circuit import (
    Circuit,
    Control,
    Gate,
    Lookup,
    Query,
    Rotation,
    Section,
    cancel_pairs,
    changed_qubits,
    cnot,
    inverse,
    is_and,
    joined,
    parameter,
    qubits_of,
    x,
)
from pl_nand.gates.cost import CNOTS, Cost
from pl_nand.gates.gadgets import AND_CNOTS, and_gates, temporary_and
from pl_nand.gates.multiplexor import expand, expansion_cnots, is_sign_flip
from pl_nand.gates.tables import fixed_cnots, table_cnots, table_gates

_PLENTY_OF_WORK = range(10_000, 10_256)


class _Move(NamedTuple):
    """The way from one controlled rotation to the next, or to the end.

    Attributes:
        work: The work qubits for the rotation at which it arrives.
        shared: The first controls that both rotations have.
        toggles: Whether the next control only changes its value, which takes one CNOT.
    """

    between: Sequence[Gate]
    arrival: Rotation | None = None
    controls: tuple[Control, ...] = ()
    work: Sequence[int] = ()
    shared: int = 0
    toggles: bool = False


class Ladder:
    """The cheapest way to climb through ``gates`` with the given work qubits.

    The work qubits are shared out among any ``registers``, so that those can run in parallel.
    """

    def __init__(
        self,
        gates: Sequence[Gate],
        work: range,
        cost: Cost = CNOTS,
        registers: Sequence[frozenset[int]] = (),
    ):
        self._moves = _moves(gates, work, registers)
        self._heights = self._plan(cost)
        self.cnots = before = 0
        for move, height in zip(self._moves, self._heights, strict=True):
            ands, toggled = _changes(before, height, move.shared, move.toggles)
            self.cnots += AND_CNOTS * ands + toggled + sum(map(_cnots, move.between))
            if move.arrival is not None:
                self.cnots += expansion_cnots(move.arrival, len(move.controls) - height + 1)
            before = height

    def gates(self) -> list[Gate]:
        """Return the sequence with the ladder's gates added and its controls shortened."""
        gates: list[Gate] = []
        last, standing = _Move(()), 0
        for move, height in zip(self._moves, self._heights, strict=True):
            kept = min(standing, height, move.shared)
            toggled = move.toggles and min(standing, height) > move.shared
            for rung in reversed(range(max(kept + toggled, 1), standing)):
                gates += inverse(_and(last, rung))
            if toggled:
                (below, value), (above, _) = _rung(last, kept - 1), _rung(last, kept)
                gates += [cnot(below, above)] if value else [cnot(below, above), x(above)]
            gates += move.between
            for rung in range(max(kept + toggled, 1), height):
                gates += _and(move, rung)
            if move.arrival is not None:
                controls = (_rung(move, height - 1), *move.controls[height:])
                gates.append(move.arrival._replace(controls=controls))
            last, standing = move, height
        return gates

    def _plan(self, cost: Cost) -> list[int]:
        heights, totals, trail = range(1), np.zeros(1), []
        for move in self._moves:
            options, own = range(1), np.zeros(1)
            if move.arrival is not None:
                count = len(move.controls)
                options = range(1, min(count, len(move.work) + 1) + 1)
                own = _rotation_costs(_shape(move.arrival), count, len(options), cost)
            table = totals[:, None] + _climbs(heights, options, move.shared, move.toggles, cost)
            trail.append((options, table.argmin(axis=0)))
            heights, totals = options, table.min(axis=0) + own
        chosen, index = [], 0
        for options, best_before in reversed(trail):
            chosen.append(options[index])
            index = best_before[index]
        return chosen[::-1]


def estimated_cnots(gates: Sequence[Gate]) -> int:
    """Return the CNOTs that the gates take on their own, with all the work wires they can use."""
    return Ladder(gates, _PLENTY_OF_WORK).cnots


def _moves(gates: Sequence[Gate], work: range, registers: Sequence[frozenset[int]]) -> list[_Move]:
    # A register's longest ladder has two rungs fewer than it has qubits.
    needs = np.cumsum([0, *(max(0, len(register) - 2) for register in registers)])
    ends = (needs * len(work) // max(1, needs[-1])).tolist()
    shares = {own: work[a:b] for own, a, b in zip(registers, ends, ends[1:], strict=False)}
    moves, between = [_Move(())], list[Gate]()
    for gate in gates:
        if not isinstance(gate, Rotation) or not gate.controls:
            between.append(gate)
            continue
        own = next((shares[r] for r in shares if r.issuperset(qubits_of(gate))), work)
        changed = {qubit for other in between for qubit in changed_qubits(other)}
        held, shared, toggles = moves[-1].controls if moves[-1].work == own else (), 0, False
        for old, new in zip(held, gate.controls, strict=False):
            if old != new or old[0] in changed:
                toggles = shared > 0 and old[0] == new[0] and old[0] not in changed
                break
            shared += 1
        moves.append(_Move(between, gate, gate.controls, own, shared, toggles))
        between = []
    return [*moves[1:], _Move(between)]


def _changes(before: int, after: int, shared: int, toggles: bool) -> tuple[int, bool]:
    """Return the ANDs from one height to the next, and whether a rung is toggled in place."""
    lower = min(before, after)
    toggled, kept = toggles and lower > shared, max(min(lower, shared), 1)
    return max(before, 1) + max(after, 1) - 2 * (kept + toggled), toggled


@lru_cache(maxsize=1024)
def _climbs(before: range, after: range, shared: int, toggles: bool, cost: Cost) -> Array:
    changes = [[_changes(old, new, shared, toggles) for new in after] for old in before]
    return np.asarray(np.array(changes) @ [cost.per_and, cost.per_cnot])


def _shape(gate: Rotation) -> Rotation:
    """Return a rotation without all that does not bear on its cost."""
    angle = parameter(0) if gate.selectors or gate.angles[0].terms else gate.angles[0]
    return Rotation(gate.axis, 0, (angle,), (), (0,) * len(gate.selectors))


@lru_cache(maxsize=1024)
def _rotation_costs(shape: Rotation, num_controls: int, num_heights: int, cost: Cost) -> Array:
    return np.array([cost.of_rotation(shape, num_controls - k) for k in range(num_heights)])


def _rung(move: _Move, rung: int) -> Control:
    return (move.work[rung - 1], 1) if rung else move.controls[0]


def _and(move: _Move, rung: int) -> list[Gate]:
    return temporary_and(_rung(move, rung - 1), move.controls[rung], move.work[rung - 1])


def _cnots(gate: Gate) -> int:
    if isinstance(gate, Rotation):
        return expansion_cnots(gate, 0)
    return table_cnots(gate) if isinstance(gate, Lookup) else fixed_cnots(gate)


class Program:
    """The CNOT count of a circuit, and its final gates once someone asks for them.

    With work wires, all gates are CNOTs and one-qubit gates, and UNAND if the cost measures those.
    Without any, controlled rotations stay whole, for simulators that apply them natively; they
    lower to the same count. That leaves out the CNOTs within a user's oracle.

    Attributes:
        size: The qubits of all gates that were planned to get it, as a measure of that work.
    """

    def __init__(self, circuit: Circuit, work: range, cost: Cost = CNOTS):
        ladder_qubits = work[circuit.num_ancillas :]
        self._entry = _entry_ladder(tuple(circuit.entry), ladder_qubits, cost)
        # Sections with the same gates share one plan.
        planned = cache(
            lambda gates: Ladder(cancel_pairs(gates), ladder_qubits, cost, circuit.registers)
        )
        self._ladders = [
            (section, planned(tuple(section.gates)))
            for section in circuit.sections
            if section.repeats
        ]
        self._native, self._cost = not work, cost
        gates = (gate for section in circuit.sections for gate in section.gates)
        self.size = sum(len(qubits_of(gate)) for gate in gates)
        self.cnots = 2 * self._entry.cnots
        self.queries = Counter[Query]()
        for section, ladder in self._ladders:
            self.cnots += section.repeats * ladder.cnots
            for query in (gate for gate in section.gates if isinstance(gate, Query)):
                self.queries[query] += section.repeats

    @cached_property
    def price(self) -> int:
        """What it costs, by the measure for which it was planned."""
        return self._cost.of(self)

    @cached_property
    def sections(self) -> list[Section]:
        """All the gates, the way into the frame and out of it too."""
        entry, lowered = self._entry.gates(), cache(lambda ladder: self._lower(ladder.gates()))
        inner = [section._replace(gates=lowered(ladder)) for section, ladder in self._ladders]
        return joined([Section(self._lower(entry)), *inner, Section(self._lower(inverse(entry)))])

    def _lower(self, planned: Sequence[Gate]) -> list[Gate]:
        measures, gates = self._cost.measures_ands, list[Gate]()
        for gate in planned:
            gates += [gate] if self._native and _stays_whole(gate) else simple_gates(gate, measures)
        kept, gates = cancel_pairs(gates, keep_cnots=True), []
        for gate in kept:
            gates += _opened_table(gate, measures) if isinstance(gate, Lookup) else [gate]
        return gates


def cheapest_program(circuits: Iterable[Circuit], work: range, cost: Cost) -> Program:
    """Return the cheapest that the work wires allow. At equal cost, registers run in parallel."""
    programs = []
    for circuit in circuits:
        if circuit.num_ancillas <= len(work):
            programs.append(Program(circuit, work, cost))
        if circuit.num_ancillas < len(work) and circuit.registers:
            programs.append(Program(replace(circuit, registers=()), work, cost))
    best = min(programs, key=lambda program: program.price)
    best.size = sum(program.size for program in programs)
    return best


@lru_cache(maxsize=8)
def _entry_ladder(entry: tuple[Gate, ...], work: range, cost: Cost) -> Ladder:
    # A search counts many circuits within one frame.
    return Ladder(cancel_pairs(entry), work, cost)


def simple_gates(gate: Gate, measures_ands: bool = False) -> list[Gate]:
    """Return a gate as CNOTs and one-qubit gates. An AND that a measurement erases stays."""
    if is_and(gate) and not (measures_ands and gate[0] == "UNAND"):
        return and_gates(*qubits_of(gate))
    return expand(gate)


@lru_cache(maxsize=4)
def _opened_table(table: Lookup, measures_ands: bool) -> list[Gate]:
    opened = {gate: simple_gates(gate, measures_ands) for gate in set(table_gates(table))}
    return [simple for gate in table_gates(table) for simple in opened[gate]]


def _stays_whole(gate: Gate) -> bool:
    if not isinstance(gate, Rotation) or gate.selectors:
        return False
    # Its one-CNOT form depends on the angle's value, which an operator's decomposition must not.
    return not (is_sign_flip(gate) and len(gate.controls) == 1)
