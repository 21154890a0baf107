"""A formula's span program: s-t connectivity, after Belovs and Reichardt, and Jeffery and Kimmel.

Each subformula has a unit vector on its leaves, a weighted sum of its children's. The directions
among a gate's children that are orthogonal to its own vector are its *cycles* if it is an OR, and
its *cuts* if it is an AND. One two-state rotation for each join of two children finds them all.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pl_nand.formulas.boolean.normal_form import Term


class Join(NamedTuple):
    """The rotation that gathers ``cos(angle) |kept> + sin(angle) |freed>`` into ``|kept>``.

    ``freed`` is left with a cycle or a cut of a gate at ``level``, where the root has level 0.
    """

    kept: int
    freed: int
    angle: float
    level: int


class Stage(NamedTuple):
    """The joins across one address bit.

    Attributes:
        joins: Where a balanced tree has many that are the same, only the first.
        alike: Whether the two sides of each join have the same shape.
    """

    joins: tuple[Join, ...]
    alike: bool


@dataclass(frozen=True, eq=False)
class SpanProgram:
    """All that a walk needs to know of a formula.

    Attributes:
        addresses: Each leaf's basis state.
        names: Each leaf's variable. A balanced tree lists none.
        negations: Whether each leaf counts as true where its variable is 0. A balanced tree has
            one entry for all.
        root: The top gate, ``"and"`` or ``"or"``. The levels below it alternate.
        negated: Whether this is the program of the formula's negation.
        witness_sizes: The largest positive and negative one. Their product is the number of leaves.
        stages: The joins bit by bit, from the lowest, where an address spells a path from the root.
        chain: Else the joins one by one, and ``home`` is where they gather the root's vector.
    """

    addresses: Sequence[int]
    names: Sequence[str]
    negations: Sequence[bool]
    root: str
    negated: bool
    witness_sizes: tuple[float, float]
    stages: tuple[Stage, ...] = ()
    chain: tuple[Join, ...] = ()
    home: int = 0

    @property
    def num_address_bits(self) -> int:
        return max(1, len(self.stages), len(self.chain).bit_length())

    @property
    def joins(self) -> list[Join]:
        return [*self.chain, *(join for stage in self.stages for join in stage.joins)]

    @property
    def num_levels(self) -> int:
        return 1 + max((join.level for join in self.joins), default=-1)

    def has_cycles(self, level: int) -> bool:
        return (self.root == "or") != bool(level % 2)


class _Branch(NamedTuple):
    """A leaf, or a join of two branches, by their places in a list."""

    height: int
    shape: int
    sides: tuple[int, ...] = ()
    angle: float = 0.0
    level: int = 0


def span_program(root: Term) -> SpanProgram:
    """Return the program of a formula or of its negation: the one whose true inputs are harder."""
    leaves = root.leaves()
    if not leaves:
        return SpanProgram((), (), (), "or", negated=root.gate == "and", witness_sizes=(1, 1))
    branches, resistance = _branches(root)
    negated = resistance > 1
    names, negations = zip(*((leaf.name, leaf.negated != negated) for leaf in leaves), strict=True)
    top, sizes = "or" if (root.gate == "or") != negated else "and", _sizes(len(leaves), resistance)
    if branches[-1].height <= (len(leaves) - 1).bit_length() + 1:
        addresses, stages = _by_paths(branches)
        return SpanProgram(addresses, names, negations, top, negated, sizes, stages=stages)
    chain, home = _in_a_row(branches)
    addresses = tuple(range(len(leaves)))
    return SpanProgram(addresses, names, negations, top, negated, sizes, chain=chain, home=home)


def balanced_program(depth: int) -> SpanProgram:
    # A NAND tree is an OR of ANDs of ORs, and so on, whose leaves are negated at an odd depth.
    joins = (Join(0, 1 << bit, math.pi / 4, depth - 1 - bit) for bit in range(depth))
    sizes = _sizes(2**depth, math.sqrt(0.5) if depth % 2 else 1.0)
    stages = tuple(Stage((join,), alike=True) for join in joins)
    return SpanProgram(range(2**depth), (), (bool(depth % 2),), "or", False, sizes, stages=stages)


def _sizes(num_leaves: int, resistance: float) -> tuple[float, float]:
    skew = max(resistance, 1 / resistance)
    return math.sqrt(num_leaves) * skew, max(1.0, math.sqrt(num_leaves) / skew)


def _branches(root: Term) -> tuple[list[_Branch], float]:
    """Return the formula as a binary tree, each branch after its sides, and the root's ρ."""
    branches: list[_Branch] = []
    shapes: dict[tuple[int, int, int], int] = {}
    finished: list[tuple[int, float]] = []
    stack: list[tuple[Term, int, list[Term] | None]] = [(root, 0, None)]
    while stack:
        term, level, operands = stack.pop()
        if term.gate == "leaf":
            finished.append((len(branches), 1.0))
            branches.append(_Branch(height=0, shape=0))
        elif operands is None:
            operands = term.operands()
            stack += [(term, level, operands), *((t, level + 1, None) for t in reversed(operands))]
        else:
            power, children = 1 if term.gate == "and" else -1, finished[-len(operands) :]
            weighted = [
                (place, resistance**power * math.sqrt(operand.size / term.size))
                for (place, resistance), operand in zip(children, operands, strict=True)
            ]
            place, weight = _joined(weighted, level, branches, shapes)
            finished[-len(operands) :] = [(place, weight**power)]
    # Rounding must not decide between a formula and its negation.
    return branches, 1.0 if math.isclose(finished[0][1], 1) else finished[0][1]


def _joined(
    weighted: list[tuple[int, float]],
    level: int,
    branches: list[_Branch],
    shapes: dict[tuple[int, int, int], int],
) -> tuple[int, float]:
    """Join a gate's children in pairs, the lowest first, which keeps the addresses short."""
    while len(weighted) > 1:
        height = sorted(branches[place].height for place, _ in weighted)[1]
        low = [k for k, (place, _) in enumerate(weighted) if branches[place].height <= height]
        for first, second in zip(low[::2], low[1::2], strict=False):
            (left, left_weight), (right, right_weight) = weighted[first], weighted[second]
            angle = math.atan2(math.sqrt(right_weight), math.sqrt(left_weight))
            key = (level, branches[left].shape, branches[right].shape)
            shape = shapes.setdefault(key, len(shapes) + 1)
            weighted[first] = (len(branches), left_weight + right_weight)
            branches.append(_Branch(height + 1, shape, (left, right), angle, level))
        taken = set(low[1::2])
        weighted = [entry for k, entry in enumerate(weighted) if k not in taken]
    return weighted[0]


def _by_paths(branches: Sequence[_Branch]) -> tuple[tuple[int, ...], tuple[Stage, ...]]:
    """Give each leaf the address that spells its path from the root."""
    starts = [0] * len(branches)
    joins: list[list[Join]] = [[] for _ in range(branches[-1].height)]
    alike = [True] * len(joins)
    for place, (height, _, sides, angle, level) in reversed(list(enumerate(branches))):
        if sides:
            (left, right), bit = sides, height - 1
            starts[left], starts[right] = starts[place], starts[place] + (1 << bit)
            joins[bit].append(Join(starts[left], starts[right], angle, level))
            alike[bit] &= branches[left].shape == branches[right].shape
    addresses = tuple(start for start, b in zip(starts, branches, strict=True) if not b.sides)
    return addresses, tuple(map(Stage, map(tuple, joins), alike))


def _in_a_row(branches: Sequence[_Branch]) -> tuple[tuple[Join, ...], int]:
    """Number the leaves in turn. Each branch gathers on the side that is nearer to its sibling."""
    lefts = {branch.sides[0] for branch in branches if branch.sides}
    homes: list[int] = []
    joins: list[Join] = []
    for place, (_, _, sides, angle, level) in enumerate(branches):
        if not sides:
            homes.append(place - len(joins))
            continue
        kept, freed = (homes[side] for side in sides)
        if place in lefts:
            kept, freed, angle = freed, kept, math.pi / 2 - angle
        homes.append(kept)
        joins.append(Join(kept, freed, angle, level))
    return tuple(joins), homes[-1]
