"""DIMACS files of formulas in conjunctive normal form."""

import re
import warnings

from pl_nand.formulas.boolean.normal_form import MAX_LEAVES
from pl_nand.formulas.boolean.syntax import Node

_HEADER = re.compile(r"^p\s+w?cnf\s+\d", re.IGNORECASE | re.MULTILINE)
_LITERAL = re.compile(r"[-+]?\d{1,18}")


def is_dimacs(text: str) -> bool:
    """Whether text has a DIMACS header, or else only comments and clauses."""
    data = "\n".join(line for _, line in _data_lines(text))
    fields = data.split()
    return bool(_HEADER.search(data)) or (len(fields) > 1 and all(map(_LITERAL.fullmatch, fields)))


def read_dimacs(text: str, source: str) -> tuple[list[list[int]], int]:
    """Return the clauses as lists of literals, and the number of variables."""
    declared: list[int] = []
    clauses: list[list[int]] = [[]]
    lines = _data_lines(text)
    for number, line in lines:
        fields, where = line.split(), f"{source}, line {number}"
        if fields[0].lower() == "p":
            if declared or not re.fullmatch(r"cnf \d{1,18} \d{1,18}", " ".join(fields[1:]).lower()):
                raise ValueError(
                    f"{where}: expected one 'p cnf VARIABLES CLAUSES', got {line!r:.60}"
                )
            declared = [int(field) for field in fields[2:]]
            continue
        for field in fields:
            if not _LITERAL.fullmatch(field):
                raise ValueError(f"{where}: a literal must be a whole number, got {field!r:.30}")
            if literal := int(field):
                clauses[-1].append(literal)
            else:
                clauses.append([])
    if not declared and len(clauses) == 1 and len(lines) > 1:
        raise ValueError(f"{source} has no header and no 0; end each clause with a 0")
    if not clauses[-1]:
        clauses.pop()
    if declared and len(clauses) == declared[1] + 1 and not clauses[-1]:
        # SATLIB's lone 0, in a file that has lost its %.
        clauses.pop()

    highest = max((abs(literal) for clause in clauses for literal in clause), default=0)
    count = max([highest, *declared[:1]])
    if count > MAX_LEAVES:
        raise ValueError(f"{source} has {count:,} variables, and the limit is {MAX_LEAVES:,}")
    if declared and (highest > declared[0] or len(clauses) != declared[1]):
        warnings.warn(
            f"{source}: the header says {declared[0]} variables and {declared[1]} clauses, but "
            f"there are {len(clauses)} clauses, on variables up to {highest}",
            stacklevel=3,
        )
    return clauses, count


def cnf_expression(clauses: list[list[int]]) -> str:
    """Return the clauses as text, on the variables ``x1, x2, ...``."""
    ors = (" | ".join([f"~x{-k}" if k < 0 else f"x{k}" for k in clause]) for clause in clauses)
    return " & ".join(f"({clause or 0})" for clause in ors) or "1"


def cnf_nodes(clauses: list[list[int]]) -> tuple[Node, ...]:
    """Return what parsing `cnf_expression` would, in a fraction of the time."""
    nodes: list[Node] = []
    numbers = {abs(literal) for clause in clauses for literal in clause}
    variables = {number: Node("variable", name=f"x{number}") for number in numbers}

    def add_literal(literal: int) -> int:
        nodes.append(variables[abs(literal)])
        if literal < 0:
            nodes.append(Node("not", (len(nodes) - 1,)))
        return len(nodes) - 1

    def add_gate(gate: str, inputs: list[int], if_empty: str) -> int:
        if len(inputs) != 1:
            nodes.append(Node(gate, tuple(inputs)) if inputs else Node("constant", name=if_empty))
        return len(nodes) - 1

    ors = [add_gate("or", [add_literal(k) for k in clause], "0") for clause in clauses]
    add_gate("and", ors, "1")
    return tuple(nodes)


def _data_lines(text: str) -> list[tuple[int, str]]:
    """Return the lines that are no comments, with their numbers.

    SATLIB's files end with a ``%`` and then a lone 0, which is no empty clause. Before the last
    clause, a ``%`` only starts a comment.
    """
    lines: list[tuple[int, str]] = []
    end = None
    for number, raw in enumerate(text.splitlines(), start=1):
        line = raw.partition("#")[0].strip()
        if line.startswith("%"):
            end = len(lines) if end is None else end
        elif line and line[0] not in "cC":
            if end is not None and re.match(r"[pP]\s|[-+]?0*[1-9]", line):
                end = None
            lines.append((number, line))
    return lines[:end]
