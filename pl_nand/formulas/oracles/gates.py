"""Circuits that act on the addresses whose bit is 1."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

import numpy as np

from pl_nand.formulas.oracles.bits import Bands
from pl_nand.gates.circuit import (
    Angle,
    Control,
    Gate,
    Query,
    Rotation,
    conjugate,
    flip,
    h,
    phase,
    rotation,
)

MAX_MULTIPLEXED_BITS = 20


def banded_rotation(bands: Bands, target: int, address: Sequence[int], angle: Angle) -> list[Gate]:
    """Turn the target about X at the marked addresses, top bit first, block by block."""
    blocks = _blocks(bands, address)
    return [rotation("X", target, angle * sign, controls) for controls, sign in blocks]


def multiplexed_rotation(
    bands: Bands, target: int, address: Sequence[int], angle: Angle
) -> list[Gate]:
    """Do the same by one multiplexor."""
    angles = tuple(angle if bit else Angle() for bit in _bits(bands, len(address)))
    return [Rotation("X", target, angles, selectors=tuple(address[::-1]))]


def bit_oracles(bands: Bands, target: int, address: Sequence[int]) -> Iterator[list[Gate]]:
    """Yield circuits that flip the target at the marked addresses, top bit first."""
    blocks = _blocks(bands, address)
    yield [gate for controls, _ in blocks for gate in flip(target, controls)]
    if worth_multiplexing(bands, len(address)):
        phases = np.outer(_bits(bands, len(address)), [0, np.pi]).ravel()
        yield conjugate([h(target)], _diagonal(phases, [target, *address[::-1]]))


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
    # No block costs more than 2 * (num_bits + 2)**3 CNOTs, and a multiplexor 2**num_bits.
    return bool(2 * len(_blocks(bands, range(num_bits))) * (num_bits + 2) ** 3 > 2**num_bits)


def _bits(bands: Bands, num_bits: int) -> list[int]:
    bits = [0] * 2**num_bits
    for start, stop in bands.bands:
        bits[start:stop] = [1] * (stop - start)
    return bits


def _diagonal(phases: Any, qubits: Sequence[int]) -> list[Gate]:
    """Multiply each basis state of ``qubits``, lowest first, by ``exp(i * phases[state])``."""
    gates: list[Gate] = []
    for position, target in enumerate(qubits):
        low, high = phases[::2], phases[1::2]
        angles = tuple(map(Angle, (high - low).tolist()))
        gates.append(Rotation("Z", target, angles, selectors=tuple(qubits[position + 1 :])))
        phases = (low + high) / 2
    return gates + phase(phases.item(), [])
