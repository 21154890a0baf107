"""The circuit of a span program.

The top qubit, the *flag*, is 1 on the leaves and 0 on one idle state. Between two queries the joins
gather the root's vector at the address 0, and every other address holds a cycle or a cut. So the
reflection about the cycles is diagonal there, but for a rotation of the flag at the address 0.
"""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from pl_nand.arguments import Array
from pl_nand.formulas.oracles.bits import Bands
from pl_nand.formulas.oracles.gates import sign_oracles
from pl_nand.formulas.span.program import SpanProgram
from pl_nand.gates.circuit import (
    Angle,
    Circuit,
    Gate,
    Query,
    Rotation,
    Section,
    conjugate,
    h,
    inverse,
    parameter,
    phase,
    rotation,
    spelling,
    substituted,
    x,
)
from pl_nand.gates.diagonal import diagonal, linear_angles
from pl_nand.gates.gadgets import controlled_hadamard, givens

TILT, PHASE, TWIST, FIRST_LEVEL = range(4)
"""The columns of a row of angles."""


class SpanGates:
    """The gates for a program whose angles have the given shape."""

    def __init__(self, program: SpanProgram, shape: tuple[int, ...] = (2, TWIST)):
        self._program, (self._num_rows, self._num_columns) = program, shape
        self._flag = program.num_address_bits
        self._address = range(self._flag)

    def queries(
        self, signs: Bands, inverted: bool, *, queried: bool, one_idle: bool
    ) -> Iterator[list[Gate]]:
        """Yield the ways to make one query.

        Args:
            signs: The addresses that a query negates, or with ``inverted`` those that it does not.
            queried: Whether a query also negates those at which the user's oracle answers 1.
            one_idle: Whether the flag is 0 only at the address 0.
        """
        flag, top_first = self._flag, self._address[::-1]
        on_leaves = phase(np.pi, [(flag, 1)]) * inverted
        if queried:
            on_leaves += conjugate([h(flag)], [Query((*top_first, flag))])
        spread = inverse(self.gather())
        for oracle in sign_oracles(signs, top_first, [(flag, 1)]):
            yield conjugate(spread, [*on_leaves, *oracle])

        if self._is_even() and one_idle and not queried:
            # If the idle state stays at the address 0, the signs need not look at the flag.
            spread = [gate for qubit in top_first for gate in controlled_hadamard(flag, qubit)]
            idle = phase(np.pi, [(flag, 0)]) * (bool(signs.bands) and signs.bands[0][0] == 0)
            for oracle in sign_oracles(signs, top_first, []):
                yield conjugate(spread, [*on_leaves, *idle, *oracle])

    def gather(self) -> list[Gate]:
        """Return the change from the leaves to the root's vector, the cycles and the cuts."""
        program = self._program
        if self._is_even():
            return [h(qubit) for qubit in self._address]
        gates: list[Gate] = []
        for kept, freed, angle, _ in program.chain:
            gates += givens(kept, freed, -angle, self._flag, top_first=True)
        gates += [x(qubit) for qubit in self._address if program.home >> qubit & 1]
        for bit, (joins, alike) in enumerate(program.stages):
            angles = dict.fromkeys((address >> (bit + 1) for address in program.addresses), 0.0)
            angles |= {join.kept >> (bit + 1): round(-2 * join.angle, 14) for join in joins}
            selectors, table = _multiplexed(angles, self._address[bit + 1 :])
            # Sides of one shape have their cycles at the same places, so those may be mixed.
            controls = () if alike else tuple(spelling(0, self._address[:bit]))
            gates.append(Rotation("Y", bit, tuple(map(Angle, table)), controls, selectors))
        return gates

    def walk(self, query: list[Gate]) -> Circuit:
        """Return the circuit of a `FormulaWalk`."""
        width, last = self._num_columns, self._num_rows - 1
        reflection = [*self._level_phases(width), *self._flag_rotation(width)]
        first = Section(inverse(self._to_axis(0)))
        middle = Section([*query, *reflection], repeats=last - 1, stride=width)
        return Circuit([first, middle, Section([*query, *self._to_axis(last * width)])])

    def reading_phase(self, index: int) -> list[Gate]:
        """Give outcomes that read 1 the phase ``parameters[index]``, and others its opposite."""
        narrow = SpanGates(self._program)
        gates = [*narrow._level_phases(-PHASE), self._root_phase(-PHASE)]
        return substituted(gates, parameter(index, -1 if self._program.negated else 1))

    def start_phase(self, index: int) -> list[Gate]:
        """Give ``|0...0>`` the phase ``parameters[index]``, and other states its opposite."""
        start = spelling(0, range(self._flag + 1))
        return [*phase(parameter(index, -1), start), *phase(parameter(index, 0.5), [])]

    def _to_axis(self, row: int) -> list[Gate]:
        """Take the state that a row's tilt and twist describe to the flag's 0."""
        tilt = rotation("Y", self._flag, parameter(row + TILT))
        if self._num_columns <= TWIST:
            return [tilt]
        return [rotation("Z", self._flag, parameter(row + TWIST)), tilt]

    def _flag_rotation(self, row: int) -> list[Gate]:
        return conjugate(self._to_axis(row), [self._root_phase(row)])

    def _root_phase(self, row: int) -> Gate:
        return rotation("Z", self._flag, parameter(row + PHASE), spelling(0, self._address))

    def _level_phases(self, row: int) -> list[Gate]:
        """Give the cycles the row's phase, and the cuts its opposite."""
        program = self._program
        shares = np.zeros((program.num_levels, self._num_columns))
        shares[:, PHASE] = [1 if program.has_cycles(k) else -1 for k in range(len(shares))]
        if self._num_columns > TWIST:
            shares[:, FIRST_LEVEL:] = np.eye(len(shares))
        levels = [{join.level for join in stage.joins} for stage in program.stages]
        if program.chain or any(len(found) > 1 for found in levels):
            table = np.zeros((2**self._flag, self._num_columns))
            for join in program.joins:
                table[join.freed ^ program.home] = shares[join.level]
            return diagonal(table, self._address, first_index=row)

        # The lowest 1 tells the level, so one rotation a bit does it, along one ladder.
        gates: list[Gate] = []
        mean = np.zeros(self._num_columns)
        for bit, (level,) in reversed(list(enumerate(levels))):
            (angle,) = linear_angles(shares[level] - mean, row)
            gates.append(rotation("Z", bit, angle, spelling(0, self._address[:bit])))
            mean = (shares[level] + mean) / 2
        return [*phase(linear_angles(mean, row)[0], []), *reversed(gates)]

    def _is_even(self) -> bool:
        """Whether the leaves weigh the same and fill the addresses, so that Hadamards serve."""
        program = self._program
        halved = all(np.isclose(join.angle, np.pi / 4, 1e-13, 0) for join in program.joins)
        full = len(program.addresses) == 2**self._flag
        return full and halved and all(stage.alike for stage in program.stages)


def address_levels(program: SpanProgram) -> Array:
    """Return the level of the cycle or cut at each address, or -1 where there is none."""
    levels = np.full(2**program.num_address_bits, -1)
    if program.names:
        for join in program.joins:
            levels[join.freed ^ program.home] = join.level
    else:
        for join in program.joins:
            levels[join.freed :: 2 * join.freed] = join.level
    return levels


def _multiplexed(
    angles: Mapping[int, float], qubits: Sequence[int]
) -> tuple[tuple[int, ...], list[float]]:
    """Return the fewest selectors that tell the angles apart, and the angle for each setting."""
    kept = (1 << len(qubits)) - 1
    for place in range(len(qubits)):
        fewer, seen = kept ^ (1 << place), dict[int, float]()
        if all(seen.setdefault(key & fewer, angle) == angle for key, angle in angles.items()):
            kept = fewer
    places = [place for place in range(len(qubits)) if kept >> place & 1]
    table = [0.0] * 2 ** len(places)
    for key, angle in angles.items():
        table[sum((key >> place & 1) << k for k, place in enumerate(places))] = angle
    return tuple(qubits[place] for place in places), table
