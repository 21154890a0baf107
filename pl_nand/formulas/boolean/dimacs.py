"""DIMACS files of formulas in conjunctive normal form."""

import re
import warnings

from pl_nand.formulas.boolean.normal_form import MAX_LEAVES

_HEADER = re.compile(r"^\s*p\s+w?cnf\s+\d", re.IGNORECASE | re.MULTILINE)


def is_dimacs(text: str) -> bool:
    """Whether text has a DIMACS header, or else only comments and clauses."""
    data = [line for line in text.splitlines() if not _is_comment(line)]
    fields = " ".join(data).partition("%")[0].split()
    clauses = len(fields) > 1 and all(re.fullmatch(r"[-+]?\d+", field) for field in fields)
    return clauses or bool(_HEADER.search("\n".join(data)))


def read_dimacs(text: str, source: str) -> tuple[str, list[str]]:
    """Return the clauses as an expression, and the variables ``x1 .. xn``."""
    declared: list[int] = []
    clauses: list[list[int]] = [[]]
    for number, line in enumerate(text.splitlines(), start=1):
        fields, where = line.partition("#")[0].split(), f"{source}, line {number}"
        if _is_comment(line):
            continue
        if fields[0].startswith("%"):
            # SATLIB's files end so, before a lone 0 that is no empty clause.
            break
        if fields[0].lower() == "p":
            if declared or not re.fullmatch(r"cnf \d{1,18} \d{1,18}", " ".join(fields[1:]).lower()):
                raise ValueError(
                    f"{where}: expected one 'p cnf VARIABLES CLAUSES', got {line!r:.60}"
                )
            declared = [int(field) for field in fields[2:]]
            continue
        for field in fields:
            if not re.fullmatch(r"[-+]?\d{1,18}", field):
                raise ValueError(f"{where}: a literal must be a whole number, got {field!r:.30}")
            if int(field):
                clauses[-1].append(int(field))
            else:
                clauses.append([])
    if not clauses[-1]:
        clauses.pop()
    if declared and len(clauses) == declared[1] + 1 and not clauses[-1]:
        # That lone 0 again, in a file that has lost its %.
        clauses.pop()

    highest = max((abs(literal) for clause in clauses for literal in clause), default=0)
    count = max([highest, *declared[:1]])
    if count > MAX_LEAVES:
        raise ValueError(f"{source} has {count:,} variables, and the limit is {MAX_LEAVES:,}")
    if declared and (highest != declared[0] or len(clauses) != declared[1]):
        warnings.warn(
            f"{source}: the header says {declared[0]} variables and {declared[1]} clauses, but "
            f"there are {len(clauses)} clauses, on variables up to {highest}",
            stacklevel=3,
        )
    ors = (" | ".join("~" * (k < 0) + f"x{abs(k)}" for k in clause) for clause in clauses)
    expression = " & ".join(f"({clause or 0})" for clause in ors)
    return expression or "1", [f"x{k}" for k in range(1, count + 1)]


def _is_comment(line: str) -> bool:
    return not line.strip() or line.lstrip()[0] in "cC#"
