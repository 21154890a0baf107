"""A circuit made ready for a number of work wires."""

from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache

from pl_nand.gates.circuit import Circuit, Gate, Query, Rotation, cancel_pairs, inverse
from pl_nand.gates.ladder import Ladder
from pl_nand.gates.multiplexor import expand, is_sign_flip


class Program:
    """The CNOT count of a circuit, and its final gates once someone asks for them.

    With work wires, all gates are CNOTs and one-qubit gates. Without any, controlled rotations
    stay whole, for simulators that apply them natively; they lower to the same count.
    """

    def __init__(self, circuit: Circuit, work: range):
        ladder_qubits = work[circuit.num_ancillas :]
        self._frame = _frame_ladder(tuple(circuit.frame), ladder_qubits)
        self._core = Ladder(cancel_pairs(circuit.core), ladder_qubits)
        self._native = not work
        self.repeats = circuit.repeats
        self.cnots = 2 * self._frame.cnots + self.repeats * self._core.cnots
        self.has_queries = any(isinstance(gate, Query) for gate in circuit.core)

    @cached_property
    def sections(self) -> tuple[Sequence[Gate], Sequence[Gate], Sequence[Gate]]:
        """The gates before the repeats, of one repeat, and after them."""
        frame = self._lower(self._frame)
        return frame, self._lower(self._core), inverse(frame)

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
