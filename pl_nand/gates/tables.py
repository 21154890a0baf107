"""A table's look-up by unary iteration (Babbush et al., arXiv:1805.03662): one AND for a row."""

import itertools
from collections.abc import Iterable, Sequence
from functools import lru_cache

from pl_nand.gates.circuit import Fixed, Gate, Lookup, cnot, inverse, is_and, x
from pl_nand.gates.gadgets import AND_CNOTS, temporary_and


def look_up(
    rows: Sequence[int], address: Sequence[int], targets: Sequence[int], work: Sequence[int]
) -> Lookup:
    """Return the look-up of one row for each setting of the address qubits."""
    return Lookup((*address, *targets, *work[: len(address) - 1]), tuple(rows))


@lru_cache(maxsize=8)
def table_gates(table: Lookup) -> list[Gate]:
    """Return a look-up as CNOTs, NOTs and ANDs. Rows of zeros cost nothing."""
    qubits, rows = table
    size = len(rows).bit_length() - 1
    address, (top, *work) = qubits[:size], (qubits[size - 1], *qubits[len(qubits) - size + 1 :])
    rungs = [top, *work][::-1]
    writes = [cnot(rungs[0], target) for target in qubits[size : len(qubits) - size + 1]]
    filled = [0, *itertools.accumulate(map(bool, rows))]
    ands = [
        [temporary_and((above, 1), (bit, value), rung) for value in (0, 1)]
        for bit, rung, above in zip(address, rungs, rungs[1:], strict=False)
    ]
    unands = [[inverse(gates) for gates in both] for both in ands]
    toggles = [cnot(above, rung) for rung, above in itertools.pairwise(rungs)]
    gates: list[Gate] = []

    def visit(bits: int, first: int) -> None:
        """Write the ``2**bits`` rows from ``first`` on, where the rung of that height holds."""
        if not bits:
            gates.extend(write for k, write in enumerate(writes) if rows[first] >> k & 1)
            return
        bit, half = bits - 1, 1 << bits - 1
        sides = [s for s in (0, 1) if filled[first + (s + 1) * half] > filled[first + s * half]]
        for side in sides:
            gates.extend(ands[bit][side] if side == sides[0] else [toggles[bit]])
            visit(bit, first + side * half)
        gates.extend(unands[bit][sides[-1]] if sides else [])

    for first in (0, len(rows) // 2):
        gates.append(x(top))
        if any(rows[first : first + len(rows) // 2]):
            visit(size - 1, first)
    return gates


def without_lookups(gates: Iterable[Gate]) -> list[Gate]:
    return [
        own for gate in gates for own in (table_gates(gate) if isinstance(gate, Lookup) else [gate])
    ]


@lru_cache(maxsize=8)
def table_cnots(table: Lookup) -> int:
    return sum(map(fixed_cnots, table_gates(table)))


def fixed_cnots(gate: Gate) -> int:
    """Return the CNOTs of a fixed gate, and 0 for any other."""
    return AND_CNOTS if is_and(gate) else isinstance(gate, Fixed) and gate.name == "CNOT"
