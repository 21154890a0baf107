"""A diagonal as a sum of parities, its Walsh terms. Only the terms that are not zero cost CNOTs."""

from collections.abc import Sequence

import numpy as np

from pl_nand.arguments import Array
from pl_nand.gates.circuit import Angle, Gate, Rotation, cnot, phase, rotation

_ROUNDING = 1e-14


def walsh_terms(values: Array) -> Array:
    """Return ``c`` with ``values[x] = Σ c[m] * (-1)**parity(m & x)``, and rounding set to 0."""
    terms = signed_sums(values) / len(values)
    return np.where(np.abs(terms) > _ROUNDING * np.abs(values).max(), terms, 0.0)


def signed_sums(terms: Array) -> Array:
    """Undo `walsh_terms`."""
    for bit in range(len(terms).bit_length() - 1):
        low, high = terms.reshape(-1, 2, 1 << bit).swapaxes(0, 1)
        terms = np.stack([low + high, low - high], axis=1).ravel()
    return terms


def parity_phases(terms: Array, angle: Angle) -> list[Gate]:
    """Return the exponential of the diagonal. Each term is gathered on its lowest qubit."""
    gates = phase(angle * (-0.5 * terms[0]), []) if terms[0] else []
    for target in range(len(terms).bit_length() - 1):
        own = terms[1 << target :: 2 << target]
        masks = np.flatnonzero(own)
        if not len(masks):
            continue
        used = _bits(int(np.bitwise_or.reduce(masks)))
        masks = masks[np.argsort(_gray_rank(masks))]
        changes = np.append(masks, 0) ^ np.append(0, masks)
        if np.bitwise_count(changes).sum() >= 2 ** len(used):
            gates.append(_multiplexed(own, target, used, angle))
            continue
        for mask, change in zip([*masks.tolist(), None], changes.tolist(), strict=True):
            gates += [cnot(target + 1 + bit, target) for bit in _bits(change)]
            if mask is not None:
                gates.append(rotation("Z", target, angle * float(own[mask])))
    return gates


def _multiplexed(terms: Array, target: int, used: Sequence[int], angle: Angle) -> Rotation:
    states = np.zeros(1, dtype=int)
    for bit in used:
        states = np.concatenate([states, states + (1 << bit)])
    angles = tuple(angle * value for value in signed_sums(terms[states]).tolist())
    return Rotation("Z", target, angles, (), tuple(target + 1 + bit for bit in used))


def _gray_rank(masks: Array) -> Array:
    """Return each mask's place in the Gray code, along which neighbours differ least."""
    for shift in (1, 2, 4, 8, 16):
        masks = masks ^ (masks >> shift)
    return masks


def _bits(mask: int) -> list[int]:
    return [bit for bit in range(mask.bit_length()) if mask >> bit & 1]
