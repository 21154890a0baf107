"""A trained walk that carries one wire of memory from query to query."""

import numpy as np

from pl_nand.arguments import Array, Tensor
from pl_nand.formulas.boolean.formula import Formula
from pl_nand.formulas.readout import Inputs
from pl_nand.formulas.span.gates import address_levels
from pl_nand.formulas.span.template import SpanTemplate, with_leaves
from pl_nand.gates.circuit import Circuit, Gate, Rotation, Section, parameter
from pl_nand.templates.inputs import WiresLike, angle_array
from pl_nand.templates.template import shapes_of

NUM_TURNS = 3
"""Turns of the flag, the memory and the flag, each chosen by the other, make any real rotation."""


class MemoryWalk(SpanTemplate):
    """Queries, with any real rotation of the flag and a memory wire before and after each.

    The root's vector has its own rotation, and so has each level of cycles or cuts. A
    `FormulaWalk` is the special case in which the memory tells an amplitude's real part from its
    imaginary part. The wires are the memory, the flag and the address; the flag is the answer.
    """

    short_name = "Memory"
    ndim_params = (2,)
    num_memory_wires = 1

    def __init__(
        self,
        phases: Tensor,
        formula: Formula,
        bits: Inputs,
        wires: WiresLike,
        *,
        work_wires: WiresLike = None,
        oracle_wires: WiresLike = None,
    ):
        phases = angle_array("phases", phases, (None, memory_columns(with_leaves(formula))))
        super().__init__(
            phases,
            formula=formula,
            bits=bits,
            wires=wires,
            work_wires=work_wires,
            oracle_wires=oracle_wires,
        )

    @property
    def queries(self) -> int:
        return shapes_of(self)[0][0] - 1

    @property
    def reads_one(self) -> Array:
        return np.repeat([False, True] * 2, 2**self.formula.program.num_address_bits)

    def _circuit(self, query: list[Gate]) -> Circuit:
        width = shapes_of(self)[0][1]
        address = tuple(range(self.formula.program.num_address_bits))
        # The walk starts at the address 0, so the first row need not look at the address.
        first, later = self._turns(0, ()), self._turns(width, address)
        return Circuit([Section(first), Section([*query, *later], self.queries, stride=width)])

    def _turns(self, row: int, address: tuple[int, ...]) -> list[Gate]:
        program = self.formula.program
        flag, memory = program.num_address_bits, program.num_address_bits + 1
        indices = row + np.arange(memory_columns(self.formula)).reshape(NUM_TURNS, 2, -1)
        tables = indices[:, :, 1 + address_levels(program)[: 2 ** len(address)]]
        pairs = [(flag, memory), (memory, flag), (flag, memory)]
        return [
            Rotation(
                "Y",
                target,
                tuple(parameter(index, -1) for index in table.ravel().tolist()),
                selectors=(*address, other),
            )
            for (target, other), table in zip(pairs, tables, strict=True)
        ]


def memory_columns(formula: Formula) -> int:
    """Return a row's width. It runs by turn, by the other wire's value, then by root and levels."""
    return NUM_TURNS * 2 * (1 + formula.program.num_levels)
