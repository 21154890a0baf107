"""What the templates on a formula's span program have in common."""

from collections.abc import Hashable, Iterable
from typing import ClassVar

import numpy as np

from pl_nand.arguments import Tensor
from pl_nand.formulas.boolean.assignment import leaf_values, true_variables
from pl_nand.formulas.boolean.formula import Formula, checked_formula
from pl_nand.formulas.oracles.bits import Bands, bands_of
from pl_nand.formulas.readout import Inputs
from pl_nand.formulas.span.gates import SpanGates
from pl_nand.gates.circuit import Circuit, Gate
from pl_nand.templates.inputs import WiresLike, check_wires_fit, split_oracle_wires, split_wires
from pl_nand.templates.template import Template


class SpanTemplate(Template):
    """A template that queries a formula's leaves. It states its circuit for any form of query."""

    num_memory_wires: ClassVar[int] = 0
    """The wires that come before the formula's own."""

    def __init__(
        self,
        *params: Tensor,
        formula: Formula,
        bits: Inputs,
        wires: WiresLike,
        work_wires: WiresLike,
        oracle_wires: WiresLike,
        **settings: Hashable,
    ):
        wires, oracle_wires = split_oracle_wires(wires, oracle_wires)
        self.formula = with_leaves(formula)
        check_wires_fit(formula, split_wires(wires, work_wires)[0][self.num_memory_wires :], None)
        bits = bits if callable(bits) else true_variables(formula, bits)
        super().__init__(
            *params,
            wires=wires,
            work_wires=work_wires,
            oracle_wires=oracle_wires,
            formula=formula,
            bits=bits,
            **settings,
        )

    def _circuit(self, query: list[Gate]) -> Circuit:
        raise NotImplementedError

    def _circuits(self) -> Iterable[Circuit]:
        bits = self.hyperparameters["bits"]
        signs = _false_leaves(self.formula, Bands() if callable(bits) else bits)
        gates = SpanGates(self.formula.program)
        queries = gates.queries(*signs, queried=callable(bits), one_idle=not self.num_memory_wires)
        return map(self._circuit, queries)


def with_leaves(formula: Formula) -> Formula:
    if not checked_formula(formula).num_leaves:
        raise ValueError(f"{formula!r} is a constant, so it has no leaves to walk on")
    return formula


def _false_leaves(formula: Formula, ones: Bands) -> tuple[Bands, bool]:
    """Return the addresses of the false leaves, or else those of the true ones and ``True``."""
    program = formula.program
    if formula.depth is not None:
        return ones, not program.negations[0]
    false = leaf_values(formula, ones.listed(len(formula.variables))) == program.negations
    inverted = 2 * int(false.sum()) > len(false)
    table = np.zeros(2**program.num_address_bits, dtype=int)
    table[list(program.addresses)] = false != inverted
    return bands_of(table), inverted
