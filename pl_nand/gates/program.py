"""A circuit made ready for a number of work wires."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache

from pl_nand.gates.circuit import Circuit, Gate, Query, Rotation, cancel_pairs, inverse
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
        self._frame = _frame_ladder(tuple(circuit.frame), ladder_qubits)
        self._head, self._core, self._tail = (
            Ladder(cancel_pairs(gates), ladder_qubits)
            for gates in (circuit.head, circuit.core, circuit.tail)
        )
        self._native = not work
        self.repeats, self.stride = circuit.repeats, circuit.stride
        once = 2 * self._frame.cnots + self._head.cnots + self._tail.cnots
        self.cnots = once + self.repeats * self._core.cnots
        self.queries = Counter(g for g in (*circuit.head, *circuit.tail) if isinstance(g, Query))
        for query in (gate for gate in circuit.core if isinstance(gate, Query)):
            self.queries[query] += self.repeats

    @cached_property
    def sections(self) -> tuple[Sequence[Gate], Sequence[Gate], Sequence[Gate]]:
        """The gates before the repeats, of one repeat, and after them."""
        frame, head, tail = map(self._lower, (self._frame, self._head, self._tail))
        return frame + head, self._lower(self._core) if self.repeats else [], tail + inverse(frame)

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
def _frame_ladder(frame: tuple[Gate, ...], work: range) -> Ladder:
    # A search counts many cores within one frame.
    return Ladder(cancel_pairs(frame), work)


def _stays_whole(gate: Gate) -> bool:
    if not isinstance(gate, Rotation) or gate.selectors:
        return False
    # Its one-CNOT form depends on the angle's value, which an operator's decomposition must not.
    return not (is_sign_flip(gate) and len(gate.controls) == 1)
