"""A circuit made ready for a number of work wires."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from functools import cache, cached_property, lru_cache

from pl_nand.gates.circuit import (
    Circuit,
    Gate,
    Query,
    Rotation,
    Section,
    cancel_pairs,
    inverse,
    joined,
)
from pl_nand.gates.cost import CNOTS, Cost
from pl_nand.gates.ladder import Ladder
from pl_nand.gates.multiplexor import expand, is_sign_flip


class Program:
    """The CNOT count of a circuit, and its final gates once someone asks for them.

    With work wires, all gates are CNOTs and one-qubit gates. Without any, controlled rotations
    stay whole, for simulators that apply them natively; they lower to the same count. That
    leaves out the CNOTs within a user's oracle.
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
        self.num_gates = len(circuit.entry) + sum(len(s.gates) for s in circuit.sections)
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
        entry = self._lower(self._entry)
        lowered = cache(self._lower)
        inner = [section._replace(gates=lowered(ladder)) for section, ladder in self._ladders]
        return joined([Section(entry), *inner, Section(inverse(entry))])

    def _lower(self, ladder: Ladder) -> list[Gate]:
        gates: list[Gate] = []
        for gate in ladder.gates():
            gates += [gate] if self._native and _stays_whole(gate) else expand(gate)
        return cancel_pairs(gates, keep_cnots=True)


def cheapest_program(circuits: Iterable[Circuit], work: range, cost: Cost) -> Program:
    """Return the cheapest that the work wires allow. At equal cost, registers run in parallel."""
    programs = []
    for circuit in circuits:
        if circuit.num_ancillas <= len(work):
            programs.append(Program(circuit, work, cost))
        if circuit.num_ancillas < len(work) and circuit.registers:
            programs.append(Program(replace(circuit, registers=()), work, cost))
    return min(programs, key=lambda program: program.price)


@lru_cache(maxsize=8)
def _entry_ladder(entry: tuple[Gate, ...], work: range, cost: Cost) -> Ladder:
    # A search counts many circuits within one frame.
    return Ladder(cancel_pairs(entry), work, cost)


def _stays_whole(gate: Gate) -> bool:
    if not isinstance(gate, Rotation) or gate.selectors:
        return False
    # Its one-CNOT form depends on the angle's value, which an operator's decomposition must not.
    return not (is_sign_flip(gate) and len(gate.controls) == 1)
