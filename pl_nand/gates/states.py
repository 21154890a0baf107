"""Preparing a state from ``|0...0>``, with gates only for the amplitudes that are not 0."""

import cmath
import math
from collections.abc import Mapping

from pl_nand.gates.circuit import Angle, Gate, Rotation, phase, rotation, spelling
from pl_nand.gates.multiplexor import expansion_cnots

_NEGLIGIBLE = 1e-14


def state_gates(amplitudes: Mapping[int, complex], num_qubits: int) -> list[Gate]:
    """Prepare the normalised state with these amplitudes, from the top qubit down.

    Each qubit is rotated about Y and then Z, by angles that depend on the qubits above it. A state
    without zeros takes ``2**(n+1) - 4`` CNOTs.
    """
    gates: list[Gate] = []
    for target in range(num_qubits):
        tilts, twists, parents = {}, {}, {}
        for prefix in dict.fromkeys(state >> 1 for state in amplitudes):
            low, high = amplitudes.get(2 * prefix, 0), amplitudes.get(2 * prefix + 1, 0)
            # A negative tilt gives a relative sign, so that a real state needs no twists.
            twist = math.remainder(cmath.phase(high / low), math.pi) if low and high else 0.0
            common = cmath.exp(1j * (cmath.phase(low or high) + twist / 2))
            signed = (high / common * cmath.exp(-0.5j * twist)).real
            tilts[prefix], twists[prefix] = 2 * math.atan2(signed, abs(low)), twist
            parents[prefix] = common * math.hypot(abs(low), abs(high))
        gates[:0] = [*_by_prefix("Y", target, tilts), *_by_prefix("Z", target, twists)]
        amplitudes = parents
    return gates + phase(cmath.phase(amplitudes[0]), []) * bool(cmath.phase(amplitudes[0]))


def _by_prefix(axis: str, target: int, angles: Mapping[int, float]) -> list[Gate]:
    """Rotate by one angle for each setting of the qubits above. Other settings do not occur."""
    if max(map(abs, angles.values())) <= _NEGLIGIBLE:
        return []
    mask = (1 << max(angles).bit_length()) - 1
    for bit in range(mask.bit_length()):
        seen, fewer = dict[int, float](), mask ^ 1 << bit
        if all(abs(seen.setdefault(p & fewer, a) - a) <= _NEGLIGIBLE for p, a in angles.items()):
            mask = fewer
    bits = [bit for bit in range(mask.bit_length()) if mask >> bit & 1]
    selectors = tuple(target + 1 + bit for bit in bits)
    table = {prefix & mask: own for prefix, own in angles.items() if abs(own) > _NEGLIGIBLE}
    if len(table) * expansion_cnots(rotation(axis, target, 1.0), len(bits)) < 2 ** len(bits):
        return [
            rotation(axis, target, own, spelling(prefix << target + 1, selectors))
            for prefix, own in table.items()
        ]
    settings = [0]
    for bit in bits:
        settings += [prefix | 1 << bit for prefix in settings]
    return [
        Rotation(axis, target, tuple(Angle(table.get(p, 0.0)) for p in settings), (), selectors)
    ]
