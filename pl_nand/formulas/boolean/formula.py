"""A Boolean formula."""

import gc
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from pl_nand.arguments import integer
from pl_nand.files import PathLike, Savable, read_text
from pl_nand.formulas.boolean.assignment import true_variables, values_by_name
from pl_nand.formulas.boolean.dimacs import cnf_expression, cnf_nodes, is_dimacs, read_dimacs
from pl_nand.formulas.boolean.normal_form import MAX_LEAVES, node_values, normal_form
from pl_nand.formulas.boolean.syntax import Node, parse
from pl_nand.formulas.oracles.bits import Bands, BitsLike
from pl_nand.formulas.span.program import SpanProgram, balanced_program, span_program
from pl_nand.graphs.graph import set_fields

_MAX_BALANCED_DEPTH = 62


@dataclass(frozen=True, init=False, repr=False)
class Formula(Savable):
    """A Boolean formula, immutable and hashable.

    Its **leaves** are the places where a variable stands, from left to right, once constants are
    folded away and every gate is written as ANDs, ORs and NOTs. A query asks for the value of one
    leaf's variable.

    Args:
        expression: Text such as ``"a & (b | ~c)"``, with Python's precedence. It can hold ``and``,
            ``or``, ``not``, ``!``, ``^``, ``>>``, ``->``, ``<->``, ``0``, ``1`` and the functions
            ``nand``, ``nor``, ``xnor``, ``maj``, ``Implies``, ``Equivalent`` and ``ITE``.
        variables: The order in which bits are given. The default is that of first appearance.

    Example:
        >>> f = nand.Formula("a and (b or not a)")
        >>> f.variables, f.leaves, f.addresses, f.num_wires
        (('a', 'b'), ('a', 'b', 'a'), (0, 2, 3), 3)
    """

    _nodes: tuple[Node, ...]
    _variables: tuple[str, ...]

    def __init__(self, expression: str, variables: Sequence[str] | None = None):
        if not isinstance(expression, str):
            raise TypeError(
                f"expression must be text, got {expression!r:.60}; pass str() of a SymPy formula, "
                "and use Formula.load for a file"
            )
        with _no_garbage_collection():
            nodes = parse(expression.removeprefix("\ufeff"))
        used = dict.fromkeys(node.name for node in nodes if node.gate == "variable")
        order = tuple(used if variables is None else variables)
        if not used.keys() <= set(order) or len(set(order)) < len(order):
            raise ValueError(f"variables must list each of {[*used]!r:.60} once, got {order!r:.60}")
        self._fill(expression, nodes, order)

    def _fill(self, expression: str, nodes: tuple[Node, ...], variables: tuple[str, ...]) -> None:
        set_fields(self, _nodes=nodes, _variables=variables, _expression=expression)
        # Making the normal form now refuses too many leaves at once.
        set_fields(self, _root=normal_form(nodes))

    @staticmethod
    def balanced(depth: int) -> "Formula":
        """Return the NAND tree on ``x0 .. x(2**depth - 1)``. Making it is cheap at any depth.

        Args:
            depth: The number of levels of NAND gates.
        """
        return BalancedFormula(depth)

    @staticmethod
    def load(path: PathLike, encoding: str | None = None) -> "Formula":
        """Read an expression, or a DIMACS CNF file, whose variables become ``x1 .. xn``.

        Args:
            path: The file.
            encoding: Its encoding, such as ``"cp1252"``. UTF-8, UTF-16 and UTF-32 need none.
        """
        text = read_text(path, encoding)
        cnf = read_dimacs(text, str(path)) if is_dimacs(text) else None
        try:
            return Formula(text) if cnf is None else Formula._from_clauses(*cnf)
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from None

    @staticmethod
    def _from_clauses(clauses: list[list[int]], num_variables: int) -> "Formula":
        formula = Formula.__new__(Formula)
        variables = tuple(f"x{k}" for k in range(1, num_variables + 1))
        with _no_garbage_collection():
            formula._fill(cnf_expression(clauses), cnf_nodes(clauses), variables)
        return formula

    def __repr__(self) -> str:
        text = " ".join(self.keywords()["expression"].split())
        return f"Formula({text if len(text) <= 60 else text[:57] + '...'!r})"

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), tuple(self.keywords().values())

    @property
    def variables(self) -> Sequence[str]:
        """The names of the variables, in the order in which a sequence gives their bits."""
        return self._variables

    @property
    def leaves(self) -> Sequence[str]:
        """The variable at each leaf."""
        return self.program.names

    @property
    def num_leaves(self) -> int:
        """The number of leaves, found without listing those of a balanced formula."""
        return len(self.addresses)

    @property
    def addresses(self) -> Sequence[int]:
        """The address at which an oracle is asked for each leaf. It may answer others at will."""
        return self.program.addresses

    @property
    def num_wires(self) -> int:
        """The wires of a `FormulaWalk`: the oracle's target, then the address."""
        return 1 + self.program.num_address_bits

    @property
    def depth(self) -> int | None:
        """The depth that was given to `balanced`, and None for any other formula."""
        return None

    @property
    def nodes(self) -> tuple[Node, ...]:
        """The gates as they were written, each after its inputs."""
        return self._nodes

    @cached_property
    def program(self) -> SpanProgram:
        """The span program that a `FormulaWalk` runs."""
        with _no_garbage_collection():
            return span_program(vars(self)["_root"])

    def value(self, bits: BitsLike | Bands) -> int:
        """Return the formula's value, 0 or 1, computed classically.

        Args:
            bits: The variables' values: a dict, text such as ``"a=1 b=0"``, or a string, a sequence
                or `Bands` in the order of `variables`.

        Example:
            >>> nand.Formula("maj(a, b, c)").value({"a": 1, "b": 0, "c": 1})
            1
        """
        values = values_by_name(self, true_variables(self, bits))
        return int(node_values(self.nodes, values)[-1])

    def keywords(self) -> dict[str, Any]:
        return {"expression": vars(self)["_expression"], "variables": self._variables}


@dataclass(frozen=True, init=False, repr=False)
class BalancedFormula(Formula):
    """What `Formula.balanced` returns. It lists nothing until it is asked to."""

    _depth: int

    def __init__(self, depth: int):
        depth = integer("depth", depth, 1, _MAX_BALANCED_DEPTH)
        set_fields(self, _nodes=(), _variables=(), _depth=depth)

    def __repr__(self) -> str:
        return f"Formula.balanced({self._depth})"

    @cached_property
    def variables(self) -> Sequence[str]:
        names = _Numbered(2**self._depth)
        return tuple(names) if len(names) <= 2**12 else names

    @property
    def leaves(self) -> Sequence[str]:
        return self.variables

    @property
    def depth(self) -> int:
        return self._depth

    @property
    def nodes(self) -> tuple[Node, ...]:
        if self.num_leaves > MAX_LEAVES:
            raise ValueError(f"{self!r} is too large to list: the limit is {MAX_LEAVES:,} leaves")
        gates = (Node("nand", (2 * k, 2 * k + 1)) for k in range(self.num_leaves - 1))
        return (*(Node("variable", name=name) for name in self.variables), *gates)

    @cached_property
    def program(self) -> SpanProgram:
        return balanced_program(self._depth)

    def value(self, bits: BitsLike | Bands) -> int:
        changes = [end for band in true_variables(self, bits).bands for end in band]

        def subtree(start: int, height: int) -> int:
            passed = bisect_right(changes, start)
            if passed == bisect_right(changes, start + 2**height - 1):
                # Its leaves are all the same, and each level of NANDs flips them.
                return (passed + height) % 2
            middle = start + 2 ** (height - 1)
            return 1 - (subtree(start, height - 1) and subtree(middle, height - 1))

        return subtree(0, self._depth)

    def keywords(self) -> dict[str, Any]:
        return {"depth": self._depth}


@dataclass(frozen=True)
class _Numbered(Sequence[str]):
    """The names ``x0, x1, ...``, made as they are needed."""

    length: int

    def __len__(self) -> int:
        return self.length

    def __getitem__(self, index: Any) -> Any:
        numbers = range(self.length)[index]
        return tuple(f"x{k}" for k in numbers) if isinstance(index, slice) else f"x{numbers}"


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """Python would spend half of a large formula's time seeking cycles, of which it has none."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def checked_formula(formula: object) -> Formula:
    if not isinstance(formula, Formula):
        raise TypeError(f"formula must be a Formula, as in Formula('a & b'), got {formula!r:.60}")
    return formula
