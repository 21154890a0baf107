"""A formula as ANDs and ORs over variables that may be negated."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pl_nand.arguments import Array
from pl_nand.formulas.boolean.syntax import Node

MAX_LEAVES = 2**18

_NEGATED = {"not": "and", "nand": "and", "nor": "or", "xnor": "xor"}
_TRUTH: dict[str, Callable[[list[Any]], Any]] = {
    "and": lambda bits: sum(bits) == len(bits),
    "or": lambda bits: sum(bits) > 0,
    "xor": lambda bits: sum(bits) % 2 == 1,
    "equivalent": lambda bits: sum(bits) % len(bits) == 0,
    "ite": lambda bits: np.where(*bits),
    "maj": lambda bits: 2 * sum(bits) > len(bits),
}


class Term:
    """An AND or an OR of terms, or a leaf. An AND of nothing is true, and an OR of nothing false.

    Terms are shared, so an XOR's expansion is counted before any of it is written out.
    """

    __slots__ = ("children", "gate", "name", "negated", "size")

    def __init__(
        self, gate: str, children: Sequence["Term"] = (), name: str = "", negated: bool = False
    ):
        self.gate, self.children, self.name, self.negated = gate, children, name, negated
        self.size: int = 1 if gate == "leaf" else sum([child.size for child in children])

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
    """Write each gate as ANDs and ORs, push the negations to the leaves, and fold the constants."""
    expansions = {
        "and": _all,
        "or": _any,
        "xor": _parity,
        "equivalent": _all_equal,
        "ite": _if_then_else,
        "maj": _majority,
    }
    variables = {
        name: _Signed(Term("leaf", name=name), Term("leaf", name=name, negated=True))
        for name in {node.name for node in nodes if node.gate == "variable"}
    }
    forms: list[_Signed] = []
    for gate, inputs, name in nodes:
        if gate == "variable":
            form = variables[name]
        elif gate == "constant":
            form = _all([]) if name == "1" else _any([])
        elif gate == "not":
            form = forms[inputs[0]]
        else:
            form = expansions[_NEGATED.get(gate, gate)]([forms[k] for k in inputs])
            _check_size(form)
        forms.append(~form if gate in _NEGATED else form)
    return forms[-1].plain


def node_values(nodes: Sequence[Node], values: Mapping[str, ArrayLike]) -> list[Array]:
    """Return each node's value, classically. The variables' values may be arrays."""
    known: list[Array] = []
    for gate, inputs, name in nodes:
        if gate in ("variable", "constant"):
            known.append(np.asarray(values[name] if gate == "variable" else int(name), dtype=bool))
        else:
            value = _TRUTH[_NEGATED.get(gate, gate)]([known[k] for k in inputs])
            known.append(value ^ (gate in _NEGATED))
    return known


def _check_size(form: _Signed) -> None:
    if form.plain.size > MAX_LEAVES:
        raise ValueError(
            f"the formula has more than {MAX_LEAVES:,} leaves, which is the limit; "
            "an XOR of n inputs expands to about n**2, and a majority to more"
        )


def _all(operands: Sequence[_Signed]) -> _Signed:
    return _Signed(
        _folded("and", [operand.plain for operand in operands]),
        _folded("or", [operand.negated for operand in operands]),
    )


def _any(operands: Sequence[_Signed]) -> _Signed:
    return _Signed(
        _folded("or", [operand.plain for operand in operands]),
        _folded("and", [operand.negated for operand in operands]),
    )


def _parity(operands: Sequence[_Signed]) -> _Signed:
    """Split in halves, which takes about ``n**2`` leaves where a chain would take ``2**n``."""
    if len(operands) == 1:
        return operands[0]
    left, right = _parity(operands[: len(operands) // 2]), _parity(operands[len(operands) // 2 :])
    return _any([_all([left, ~right]), _all([~left, right])])


def _all_equal(operands: Sequence[_Signed]) -> _Signed:
    return _any([_all(operands), ~_any(operands)])


def _if_then_else(operands: Sequence[_Signed]) -> _Signed:
    condition, then, otherwise = operands
    return _any([_all([condition, then]), _all([~condition, otherwise])])


def _majority(operands: Sequence[_Signed]) -> _Signed:
    return _at_least(operands)[len(operands) // 2 + 1]


def _at_least(operands: Sequence[_Signed]) -> list[_Signed]:
    """Return "at least ``k`` operands are true" for each ``k`` from 0, by splitting in halves."""
    if len(operands) == 1:
        return [_all([]), operands[0]]
    middle = len(operands) // 2
    left, right = _at_least(operands[:middle]), _at_least(operands[middle:])
    _check_size(left[len(left) // 2])
    return [
        _any([_all([left[j], right[k - j]]) for j in range(len(left)) if 0 <= k - j < len(right)])
        for k in range(len(operands) + 1)
    ]


def _folded(gate: str, terms: list[Term]) -> Term:
    children = []
    for term in terms:
        if term.size:
            children.append(term)
        elif term.gate != gate:
            # A false input decides an AND, and a true one an OR.
            return term
    return children[0] if len(children) == 1 else Term(gate, children)
