"""A formula as ANDs and ORs over variables that may be negated."""

from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pl_nand.arguments import Array
from pl_nand.formulas.boolean.syntax import Node

MAX_LEAVES = 2**18

_NEGATED = {"not": "and", "nand": "and", "nor": "or", "xnor": "xor"}


class Term:
    """An AND or an OR of terms, or a leaf. An AND of nothing is true, and an OR of nothing false.

    Terms are shared, so an XOR's expansion is counted before any of it is written out.
    """

    __slots__ = ("children", "gate", "name", "negated", "size")

    def __init__(
        self, gate: str, children: Sequence["Term"] = (), name: str = "", negated: bool = False
    ):
        self.gate, self.children, self.name, self.negated = gate, children, name, negated
        self.size: int = 1 if gate == "leaf" else sum(child.size for child in children)

    def operands(self) -> list["Term"]:
        """Return the children, with those of the same gate replaced by theirs."""
        operands, stack = [], list(self.children[::-1])
        while stack:
            child = stack.pop()
            if child.gate == self.gate:
                stack += child.children[::-1]
            else:
                operands.append(child)
        return operands

    def leaves(self) -> list["Term"]:
        leaves, stack = [], [self]
        while stack:
            term = stack.pop()
            stack += term.children[::-1]
            if term.gate == "leaf":
                leaves.append(term)
        return leaves


class _Signed(NamedTuple):
    """A subformula and its negation."""

    plain: Term
    negated: Term

    def __invert__(self) -> "_Signed":
        return _Signed(self.negated, self.plain)


def normal_form(nodes: Sequence[Node]) -> Term:
    """Push the negations to the leaves, expand each XOR, and fold the constants away."""
    forms: list[_Signed] = []
    for gate, inputs, name in nodes:
        operands = [forms[k] for k in inputs]
        if gate == "variable":
            form = _Signed(Term("leaf", name=name), Term("leaf", name=name, negated=True))
        elif gate == "constant":
            form = _all([]) if name == "1" else _any([])
        else:
            form = {"and": _all, "or": _any, "xor": _parity}[_NEGATED.get(gate, gate)](operands)
        if form.plain.size > MAX_LEAVES:
            raise ValueError(
                f"the formula has more than {MAX_LEAVES:,} leaves, which is the limit; "
                "an XOR of n inputs expands to about n**2"
            )
        forms.append(~form if gate in _NEGATED else form)
    return forms[-1].plain


def node_values(nodes: Sequence[Node], values: Mapping[str, ArrayLike]) -> list[Array]:
    """Return each node's value, classically, for training and drawing. Inputs may be arrays."""
    known: list[Array] = []
    for gate, inputs, name in nodes:
        if gate in ("variable", "constant"):
            known.append(np.asarray(values[name] if gate == "variable" else int(name), dtype=bool))
        else:
            rule = {"and": np.logical_and, "or": np.logical_or, "xor": np.logical_xor}
            value = reduce(rule[_NEGATED.get(gate, gate)], (known[k] for k in inputs))
            known.append(value ^ (gate in _NEGATED))
    return known


def _all(operands: Sequence[_Signed]) -> _Signed:
    return _Signed(
        _folded("and", (operand.plain for operand in operands)),
        _folded("or", (operand.negated for operand in operands)),
    )


def _any(operands: Sequence[_Signed]) -> _Signed:
    return ~_all([~operand for operand in operands])


def _parity(operands: Sequence[_Signed]) -> _Signed:
    """Split in halves, which takes about ``n**2`` leaves where a chain would take ``2**n``."""
    if len(operands) == 1:
        return operands[0]
    left, right = _parity(operands[: len(operands) // 2]), _parity(operands[len(operands) // 2 :])
    return _any([_all([left, ~right]), _all([~left, right])])


def _folded(gate: str, terms: Iterable[Term]) -> Term:
    children = [term for term in terms if term.size or term.gate != gate]
    deciding = [term for term in children if not term.size]
    return (deciding or children)[0] if deciding or len(children) == 1 else Term(gate, children)
