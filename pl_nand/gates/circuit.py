"""The language in which templates state their circuits.

Qubit ``k`` holds bit ``k`` of a basis state. Qubits above the template's own are work wires, and
negative ones are the controls that ``qp.ctrl`` adds.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

import numpy as np

Control: TypeAlias = tuple[int, int]
"""A qubit and the value that it must have."""


class Angle(NamedTuple):
    """A gate's angle: a constant plus multiples of a template's parameters, by flat index."""

    constant: float = 0.0
    terms: tuple[tuple[int, float], ...] = ()

    def __mul__(self, factor: float) -> "Angle":  # type: ignore[override]
        return Angle(self.constant * factor, tuple([(i, c * factor) for i, c in self.terms]))

    def __neg__(self) -> "Angle":
        return self * -1.0

    def after(self, count: int) -> "Angle":
        """Return the same multiple of the parameters that stand ``count`` places later."""
        return Angle(self.constant, tuple((i + count, c) for i, c in self.terms))


def parameter(index: int, scale: float = 1.0) -> Angle:
    """Return the angle that makes ``RX`` equal ``exp(i * scale * parameters[index] * X)``."""
    return Angle(terms=((index, -2.0 * float(scale)),))


class Fixed(NamedTuple):
    """H, X, Z, CNOT, an AND onto a zeroed qubit, or the UNAND that erases it.

    The last qubit is the target.
    """

    name: str
    qubits: tuple[int, ...]


class Query(NamedTuple):
    """A call of the template's own bit oracle, on the address and then the target."""

    qubits: tuple[int, ...]
    controls: tuple[Control, ...] = ()
    passive: bool = False


class Lookup(NamedTuple):
    """A look-up, which adds ``rows[address]`` to its targets bit by bit, and so undoes itself.

    Its qubits are the address, the targets, and one zeroed qubit for each address bit but one.
    Each register has its lowest bit first. A look-up is always passive.
    """

    qubits: tuple[int, ...]
    rows: tuple[int, ...]


class Rotation(NamedTuple):
    """``RX``, ``RY``, ``RZ`` or a phase shift (axis ``"P"``), where all controls hold.

    Controls come in the order in which neighbouring rotations share them. With ``selectors``,
    ``angles[k]`` applies where those qubits, lowest first, spell ``k``. A ``passive`` rotation
    is undone later, so a controlled circuit need not control it.
    """

    axis: str
    target: int
    angles: tuple[Angle, ...]
    controls: tuple[Control, ...] = ()
    selectors: tuple[int, ...] = ()
    passive: bool = False


Gate: TypeAlias = Fixed | Query | Rotation | Lookup


class Section(NamedTuple):
    """Gates that are repeated. Each repeat takes its parameters ``stride`` places further on."""

    gates: Sequence[Gate]
    repeats: int = 1
    stride: int = 0

    def inverted(self) -> "Section":
        last = shifted(self.gates, self.stride * (self.repeats - 1))
        return Section(inverse(last), self.repeats, -self.stride)

    def unrolled(self) -> list[Gate]:
        """Return the gates of all the repeats."""
        return [g for k in range(self.repeats) for g in shifted(self.gates, k * self.stride)]


@dataclass(frozen=True)
class Circuit:
    """The gates of ``entry``, then the sections, then the inverse of ``entry``.

    With their active gates taken out, the sections must leave every node as it is. The circuit
    uses the first ``num_ancillas`` work wires itself; the ladder gets the rest. ``registers`` are
    sets of qubits on which gates could run in parallel, if each had a ladder of its own.
    """

    sections: Sequence[Section]
    entry: Sequence[Gate] = ()
    num_ancillas: int = 0
    registers: tuple[frozenset[int], ...] = ()

    @classmethod
    def of(
        cls,
        gates: Sequence[Gate],
        entry: Sequence[Gate] = (),
        repeats: int = 1,
        num_ancillas: int = 0,
    ) -> "Circuit":
        """Return a circuit of one section."""
        return cls([Section(gates, repeats)], entry, num_ancillas)

    def opened(self) -> list[Section]:
        """Return the sections with the way into the frame and out of it, for a larger circuit."""
        entry = passive(self.entry)
        return [Section(entry), *self.sections, Section(inverse(entry))]

    def with_gates(self, change: Callable[[Sequence[Gate]], Sequence[Gate]]) -> "Circuit":
        """Return the circuit with each section's gates changed."""
        return replace(self, sections=[s._replace(gates=change(s.gates)) for s in self.sections])

    def inverted(self) -> "Circuit":
        return replace(self, sections=[section.inverted() for section in reversed(self.sections)])

    def controlled(self, controls: Sequence[Control]) -> "Circuit":
        return self.with_gates(lambda gates: controlled(gates, controls))


def joined(sections: Iterable[Section]) -> list[Section]:
    """Merge the neighbours that are not repeated, so that their gates can share a ladder."""
    merged: list[Section] = []
    for section in sections:
        if merged and merged[-1].repeats == section.repeats == 1:
            merged[-1] = Section([*merged[-1].gates, *section.gates])
        else:
            merged.append(section)
    return merged


def rotation(
    axis: str, target: int, angle: Angle | float, controls: Iterable[Control] = ()
) -> Rotation:
    """Return a rotation by one angle, in PennyLane's convention."""
    angles = (angle if isinstance(angle, Angle) else Angle(float(angle)),)
    return Rotation(axis, target, angles, tuple(controls))


def h(qubit: int) -> Fixed:
    return Fixed("H", (qubit,))


def x(qubit: int) -> Fixed:
    return Fixed("X", (qubit,))


def z(qubit: int) -> Fixed:
    return Fixed("Z", (qubit,))


def cnot(control: int, target: int) -> Fixed:
    return Fixed("CNOT", (control, target))


def flip(target: int, controls: Iterable[Control]) -> list[Gate]:
    """Return an active NOT under any number of controls."""
    return [h(target), rotation("P", target, np.pi, controls), h(target)]


def phase(angle: Angle | float, pattern: Sequence[Control]) -> list[Gate]:
    """Return the gates that multiply by ``exp(i * angle)`` where ``pattern`` holds."""
    if not pattern:
        return [*phase(angle, [(0, 0)]), *phase(angle, [(0, 1)])]
    *controls, (target, value) = pattern
    return conjugate([] if value else [x(target)], [rotation("P", target, angle, controls)])


def spelling(state: int, qubits: Iterable[int]) -> list[Control]:
    """Return the controls that hold where ``qubits`` agree with the basis state."""
    return [(qubit, state >> qubit & 1) for qubit in qubits]


def inverse(gates: Sequence[Gate]) -> list[Gate]:
    return [_inverted(gate) for gate in reversed(gates)]


def _inverted(gate: Gate) -> Gate:
    if isinstance(gate, Rotation):
        return gate._replace(angles=tuple(-angle for angle in gate.angles))
    if is_and(gate):
        return Fixed("UNAND" if gate[0] == "AND" else "AND", gate.qubits)
    return gate


def is_and(gate: Gate) -> bool:
    """Whether the gate computes an AND or erases one."""
    return isinstance(gate, Fixed) and len(gate.qubits) == 3


def shifted(gates: Sequence[Gate], count: int) -> Sequence[Gate]:
    """Return the gates with their parameters ``count`` places later."""
    return substituted(gates, parameter(count)) if count else gates


def substituted(gates: Sequence[Gate], first: Angle) -> list[Gate]:
    """Return gates that were made for ``parameter(0)``, as they would be for ``first``."""
    ((count, factor),) = first.terms

    def moved(angle: Angle) -> Angle:
        return Angle(angle.constant, tuple([(i + count, c * factor / -2) for i, c in angle.terms]))

    return [
        gate._replace(angles=tuple(map(moved, gate.angles)))
        if isinstance(gate, Rotation) and any(a.terms for a in gate.angles)
        else gate
        for gate in gates
    ]


def remapped(gates: Iterable[Gate], qubits: Sequence[int] | Mapping[int, int]) -> list[Gate]:
    """Return gates without queries, with qubit ``k`` moved to ``qubits[k]``."""
    return [
        gate._replace(
            target=qubits[gate.target],
            controls=tuple((qubits[qubit], value) for qubit, value in gate.controls),
            selectors=tuple(qubits[qubit] for qubit in gate.selectors),
        )
        if isinstance(gate, Rotation)
        else gate._replace(qubits=tuple(qubits[qubit] for qubit in gate.qubits))
        for gate in gates
    ]


def controlled(gates: Iterable[Gate], controls: Sequence[Control]) -> list[Gate]:
    """Add controls to the active rotations and queries. All else cancels where those fail."""
    return [
        gate._replace(controls=(*controls, *gate.controls))
        if controls and isinstance(gate, Query | Rotation) and not gate.passive
        else gate
        for gate in gates
    ]


def conjugate(outer: Iterable[Gate], inner: Iterable[Gate]) -> list[Gate]:
    """Return ``outer``, ``inner`` and the inverse of ``outer``, which becomes passive."""
    entry = passive(outer)
    return [*entry, *inner, *inverse(entry)]


def passive(gates: Iterable[Gate]) -> list[Gate]:
    return [g._replace(passive=True) if isinstance(g, Query | Rotation) else g for g in gates]


def changed_qubits(gate: Gate) -> tuple[int, ...]:
    """Return the qubits whose values the gate may change."""
    if isinstance(gate, Rotation):
        return (gate.target,) if gate.axis in "XY" else ()
    if isinstance(gate, Lookup):
        return gate.qubits
    return () if isinstance(gate, Fixed) and gate.name == "Z" else gate.qubits[-1:]


def qubits_of(gate: Gate) -> tuple[int, ...]:
    if isinstance(gate, Rotation):
        return (*(qubit for qubit, _ in gate.controls), *gate.selectors, gate.target)
    return gate.qubits


def cancel_pairs(gates: Iterable[Gate], *, keep_cnots: bool = False) -> list[Gate]:
    """Remove neighbouring constant gates that undo each other.

    With ``keep_cnots``, only one-qubit gates go, so that a count made earlier stays true.
    """
    kept: list[Gate | None] = []
    history: dict[int, list[int]] = {}
    for gate in gates:
        stacks = [history.setdefault(qubit, []) for qubit in qubits_of(gate)]
        latest = {stack[-1] if stack else -1 for stack in stacks}
        position = latest.pop()
        removable = not latest and position >= 0 and not (keep_cnots and len(stacks) > 1)
        if removable and _undoes(gate, kept[position]):
            kept[position] = None
            for stack in stacks:
                stack.pop()
        else:
            for stack in stacks:
                stack.append(len(kept))
            kept.append(gate)
    return [gate for gate in kept if gate is not None]


def _undoes(gate: Gate, earlier: Gate | None) -> bool:
    if isinstance(gate, Rotation):
        alike = isinstance(earlier, Rotation) and earlier[:2] == gate[:2]
        return alike and not any(a.terms for a in gate.angles) and _inverted(gate) == earlier
    return isinstance(gate, Fixed | Lookup) and _inverted(gate) == earlier
