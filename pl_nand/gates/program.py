"""A circuit made ready for a number of work wires."""

from collections import Counter
from collections.abc import Iterable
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
from pl_nand.gates.ladder import Ladder
from pl_nand.gates.multiplexor import expand, is_sign_flip


class Program:
    """The CNOT count of a circuit, and its final gates once someone asks for them.

    With work wires, all gates are CNOTs and one-qubit gates. Without any, controlled rotations
    stay whole, for simulators that apply them natively; they lower to the same count. That
    leaves out the CNOTs within a user's oracle.
    """

    def __init__(self, circuit: Circuit, work: range):
        ladder_qubits = work[circuit.num_ancillas :]
        self._entry = _entry_ladder(tuple(circuit.entry), ladder_qubits)
        # Sections with the same gates share one plan.
        planned = cache(lambda gates: Ladder(cancel_pairs(gates), ladder_qubits))
        self._ladders = [
            (section, planned(tuple(section.gates)))
            for section in circuit.sections
            if section.repeats
        ]
        self._native = not work
        self.cnots = 2 * self._entry.cnots
        self.queries = Counter[Query]()
        for section, ladder in self._ladders:
            self.cnots += section.repeats * ladder.cnots
            for query in (gate for gate in section.gates if isinstance(gate, Query)):
                self.queries[query] += section.repeats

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


def cheapest_program(circuits: Iterable[Circuit], work: range) -> Program:
    """Return the circuit with the fewest CNOTs among those that the work wires allow."""
    programs = (Program(c, work) for c in circuits if c.num_ancillas <= len(work))
    return min(programs, key=lambda program: program.cnots)


@lru_cache(maxsize=8)
def _entry_ladder(entry: tuple[Gate, ...], work: range) -> Ladder:
    # A search counts many circuits within one frame.
    return Ladder(cancel_pairs(entry), work)


def _stays_whole(gate: Gate) -> bool:
    if not isinstance(gate, Rotation) or gate.selectors:
        return False
    # Its one-CNOT form depends on the angle's value, which an operator's decomposition must not.
    return not (is_sign_flip(gate) and len(gate.controls) == 1)
