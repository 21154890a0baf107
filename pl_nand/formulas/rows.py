"""Many inputs of one formula, and an oracle that answers for all of them at once."""

import itertools
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pennylane as qp

from pl_nand.arguments import Array, is_table
from pl_nand.formulas.boolean.assignment import leaf_values, true_variables
from pl_nand.formulas.boolean.formula import Formula
from pl_nand.formulas.oracles.bits import Bands
from pl_nand.templates.hooks.capture import untraced
from pl_nand.templates.operations import Operator, queue

_MAX_MATRIX_WIRES = 6


def are_rows(bits: Any) -> bool:
    """Whether these are many inputs: a table, or a list of sequences or of dicts."""
    if isinstance(bits, list | tuple):
        return bool(bits) and all(map(_is_input, bits))
    return getattr(bits, "ndim", None) == 2


def listed_rows(rows: Any) -> list[Any]:
    """Return each row as one input. A DataFrame's rows keep the labels of its columns."""
    return [row for _, row in rows.iterrows()] if is_table(rows) else list(rows)


def checked_rows(formula: Formula, rows: Iterable[Any]) -> list[Bands]:
    """Return the variables that are 1 in each row. An error says which row has it."""
    checked = []
    for place, row in enumerate(rows):
        try:
            checked.append(true_variables(formula, row))
        except (TypeError, ValueError) as error:
            raise type(error)(f"row {place} (from 0): {error}") from None
    return checked


class RowOracle:
    """A bit oracle that reads from a register which of the rows is the input.

    It is for a simulator, which applies a few small matrices sooner than many gates.

    Attributes:
        register: The wires that hold the row's number, the highest bit first.
    """

    def __init__(self, formula: Formula, rows: Sequence[Bands]):
        self.register = [("row", k) for k in range((len(rows) - 1).bit_length())]
        self._addresses = list(formula.addresses)
        self._leaves = leaf_values(
            formula, np.array([r.listed(len(formula.variables)) for r in rows])
        )
        self._gates: dict[tuple[Hashable, ...], list[Operator]] = {}

    def __call__(self, wires: Sequence[Hashable]) -> None:
        if (key := tuple(wires)) not in self._gates:
            with untraced():
                self._gates[key] = self._flips(*wires)
        queue(self._gates[key])

    def _flips(self, target: Hashable, *address: Hashable) -> list[Operator]:
        table: Array = np.zeros((2 ** len(self.register), 2 ** len(address)), dtype=int)
        table[: len(self._leaves), self._addresses] = self._leaves
        wires = [*self.register, *address]
        num_high = max(0, len(wires) - _MAX_MATRIX_WIRES)
        settings = itertools.product((0, 1), repeat=num_high)
        signs = [
            qp.ControlledQubitUnitary(np.diag(1 - 2 * block + 0j), [target, *wires], [1, *setting])
            for setting, block in zip(settings, table.reshape(2**num_high, -1), strict=True)
            if block.any()
        ]
        return [qp.Hadamard([target]), *signs, qp.Hadamard([target])]


def _is_input(entry: Any) -> bool:
    return isinstance(entry, list | tuple | Mapping | Bands) or getattr(entry, "ndim", None) == 1
