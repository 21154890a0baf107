"""Circuits that act on the addresses whose bit is 1."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from pl_nand.formulas.oracles.bits import Bands
from pl_nand.gates.circuit import (
    Angle,
    Control,
    Gate,
    Query,
    Rotation,
    conjugate,
    h,
    phase,
    rotation,
)
from pl_nand.gates.diagonal import diagonal

MAX_MULTIPLEXED_BITS = 20


def banded_rotation(bands: Bands, target: int, address: Sequence[int], angle: Angle) -> list[Gate]:
    """Turn the target about X at the marked addresses, top bit first, block by block."""
    blocks = _blocks(bands, address)
    return [rotation("X", target, angle * sign, controls) for controls, sign in blocks]


def multiplexed_rotation(
    bands: Bands, target: int, address: Sequence[int], angle: Angle
) -> list[Gate]:
    """Do the same by one multiplexor."""
    choices = (Angle(), angle)
    angles = tuple(choices[bit] for bit in bands.listed(2 ** len(address)).tolist())
    return [Rotation("X", target, angles, selectors=tuple(address[::-1]))]


def bit_oracles(bands: Bands, target: int, address: Sequence[int]) -> Iterator[list[Gate]]:
    """Yield circuits that flip the target at the marked addresses, top bit first."""
    for signs in sign_oracles(bands, address, [(target, 1)]):
        yield conjugate([h(target)], signs)


def sign_oracles(
    bands: Bands, address: Sequence[int], flag: Sequence[Control]
) -> Iterator[list[Gate]]:
    """Yield circuits that negate the marked addresses, top bit first, where any flag is 1."""
    if not _is_scattered(bands, len(address)):
        yield [g for block, _ in _blocks(bands, address) for g in phase(np.pi, [*block, *flag])]
    if worth_multiplexing(bands, len(address)):
        phases = np.outer(bands.listed(2 ** len(address)), [0] * len(flag) + [np.pi]).ravel()
        yield diagonal(phases, [*(qubit for qubit, _ in flag), *address[::-1]])


def queried_rotation(target: int, address: Sequence[int], answer: int, angle: Angle) -> list[Gate]:
    """Turn the target about X by querying a bit oracle twice, onto the zeroed qubit ``answer``."""
    query = Query((*address, answer))
    return conjugate([query], [rotation("X", target, angle, [(answer, 1)])])


def _blocks(bands: Bands, address: Sequence[int]) -> list[tuple[list[Control], int]]:
    """Write the bits as a signed sum of the fewest aligned blocks, in the ladder's order."""
    bounds = [bound for band in bands.bands for bound in band]

    @cache
    def cover(start: int, fixed: int, background: int) -> tuple[tuple[int, int, int], ...]:
        size, passed = 1 << (len(address) - fixed), bisect_right(bounds, start)
        filled = ((start, fixed, 1 - 2 * background),)
        if passed == len(bounds) or bounds[passed] >= start + size:
            return () if passed % 2 == background else filled
        plain, inverted = (
            cover(start, fixed + 1, value) + cover(start + size // 2, fixed + 1, value)
            for value in (background, 1 - background)
        )
        return min(plain, filled + inverted, key=len)

    return [
        ([(address[k], start >> (len(address) - 1 - k) & 1) for k in range(fixed)], sign)
        for start, fixed, sign in cover(0, 0, 0)
    ]


def worth_multiplexing(bands: Bands, num_bits: int) -> bool:
    if num_bits > MAX_MULTIPLEXED_BITS:
        return False
    if _is_scattered(bands, num_bits):
        return True
    # No block costs more than 2 * (num_bits + 2)**3 CNOTs, and a multiplexor 2**num_bits.
    return bool(2 * len(_blocks(bands, range(num_bits))) * (num_bits + 2) ** 3 > 2**num_bits)


def _is_scattered(bands: Bands, num_bits: int) -> bool:
    """Whether the bands are so many that going through them can only lose to a multiplexor."""
    return num_bits <= MAX_MULTIPLEXED_BITS and len(bands.bands) > max(64, 2**num_bits // 5)
