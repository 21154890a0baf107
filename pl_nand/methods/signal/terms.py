"""The gates of a part's exponential, turned into terms of a block encoding.

The gates are rotations between changes of basis. A rotation without controls is a Pauli operator,
and a phase a reflection plus a constant. Any other ``H`` becomes ``X exp(i Z arcsin(H / weight))``
with one more qubit, the *idler*. That undoes itself, and is ``H / weight`` where the idler has
``Y = 1``.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeGuard

import numpy as np

from pl_nand.arguments import Array
from pl_nand.gates.circuit import (
    Angle,
    Gate,
    Rotation,
    conjugate,
    flip,
    h,
    inverse,
    passive,
    phase,
    qubits_of,
    rotation,
    x,
)
from pl_nand.gates.diagonal import constant_angles


class Term(NamedTuple):
    """Gates that undo themselves. Their block, times a weight of either sign, is a summand.

    Without gates it is a constant.
    """

    weight: float
    gates: Sequence[Gate] = ()


def part_terms(gates: Sequence[Gate], disjoint_axis: str, idler: int) -> list[Term]:
    """Return the terms of ``H``, given the gates of ``exp(i * parameters[0] * H)``."""
    terms, fixed, merged = list[Term](), list[Gate](), list[Gate]()
    place = 0
    while place < len(gates):
        gate, following = gates[place], gates[min(place + 1, len(gates) - 1)]
        if _is_open(following) and gates[place : place + 4] == phase(following.angles[0], []):
            terms.append(Term(_weights(following)[0]))
            place += 4
            continue
        if not _is_open(gate):
            merged += passive([gate])
            _extend(fixed, merged[-1])
        elif gate.axis == disjoint_axis:
            merged.append(gate)
        else:
            for weight, own in _disjoint_terms([gate], idler):
                terms.append(Term(weight, own and conjugate(fixed, own)))
        place += 1
    return [term for term in terms + _disjoint_terms(merged, idler) if term.weight]


def diagonal_terms(values: Array, idler: int) -> list[Term]:
    """Return the terms of any diagonal, with a rotation for each basis state."""
    middle, weight = float(values.max() + values.min()) / 2, float(np.ptp(values)) / 2
    angles = constant_angles(-2 * np.arcsin(np.clip((values - middle) / weight, -1, 1)))
    tilts = Rotation("Z", idler, angles, (), tuple(range(len(values).bit_length() - 1)))
    return [Term(middle), Term(weight, _with_idler([tilts], idler))]


def _extend(basis: list[Gate], gate: Gate) -> None:
    """Append a gate, or take out its inverse. CNOTs on one target commute, as in a parity."""
    for place in reversed(range(len(basis))):
        if [basis[place]] == inverse([gate]):
            del basis[place]
            return
        both = basis[place], gate
        if {(own[0], qubits_of(own)[-1]) for own in both} != {("CNOT", qubits_of(gate)[-1])}:
            break
    basis.append(gate)


def _disjoint_terms(gates: Sequence[Gate], idler: int) -> list[Term]:
    """Return one term, and perhaps a constant, for rotations about one axis on disjoint states."""
    rotations = [gate for gate in gates if _is_open(gate)]
    weights = [weight for gate in rotations for weight in _weights(gate)]
    if not any(weights):
        return []
    first, *others = rotations
    middle = (max(0, *weights) + min(0, *weights)) / 2 if first.axis == "P" else 0.0
    size = max(abs(weight - middle) for weight in weights)

    def replaced(change: Callable[[Rotation], list[Gate]]) -> list[Gate]:
        return [new for gate in gates for new in (change(gate) if _is_open(gate) else [gate])]

    def tilt(weight: float) -> float:
        return math.asin(max(-1, min(1, (weight - middle) / size)))

    def tilted(gate: Rotation) -> list[Gate]:
        angles = [Angle(2 * (tilt(0) - tilt(weight))) for weight in _weights(gate)]
        if gate.axis == "P":
            return [rotation("Z", idler, angles[0], [*gate.controls, (gate.target, 1)])]
        both = (*angles, *(-angle for angle in angles))
        return [gate._replace(angles=both, selectors=(*gate.selectors, idler))]

    if first.axis == "P" and len(set(weights)) == 1:
        return [
            Term(middle),
            Term(-middle, replaced(lambda g: [g._replace(angles=(Angle(np.pi),))])),
        ]
    if first.axis != "P" and not (others or first.controls or first.selectors):
        return [Term(size, replaced(_pauli))]
    everywhere = [rotation("Z", idler, -2 * tilt(0))] if middle else []
    return [Term(middle), Term(size, _with_idler(replaced(tilted) + everywhere, idler))]


def _with_idler(tilts: Sequence[Gate], idler: int) -> list[Gate]:
    return conjugate([rotation("X", idler, -np.pi / 2)], [*tilts, *flip(idler, [])])


def _pauli(gate: Rotation) -> list[Gate]:
    """Return the Pauli operator in a rotation's exponent, with its sign."""
    target = gate.target
    to_z: dict[str, list[Gate]] = {
        "X": [h(target)],
        "Y": [rotation("X", target, np.pi / 2)],
        "Z": [],
    }
    negation = [x(target)] if _weights(gate)[0] < 0 else []
    return conjugate([*to_z[gate.axis], *negation], [rotation("P", target, np.pi)])


def _is_open(gate: Gate) -> TypeGuard[Rotation]:
    return isinstance(gate, Rotation) and any(angle.terms for angle in gate.angles)


def _weights(gate: Rotation) -> list[float]:
    """Return what multiplies the rotation's Pauli operator or projector in ``H``."""
    factor = 1 if gate.axis == "P" else -0.5
    return [factor * sum(share for _, share in angle.terms) for angle in gate.angles]
