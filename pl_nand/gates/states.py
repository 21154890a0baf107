"""State preparation."""

import math
from collections.abc import Sequence
from itertools import pairwise

from pl_nand.gates.circuit import Gate, rotation


def plateaus(stops: Sequence[int], heights: Sequence[float], qubits: Sequence[int]) -> list[Gate]:
    """Prepare real amplitudes that are ``heights[k]`` up to ``stops[k]``, and 0 after the last.

    ``qubits`` run from the lowest bit up. Each is split evenly, except under the few prefixes
    whose numbers straddle a stop.
    """

    def amplitude(start: int, size: int) -> float:
        """The norm of a stretch, or its signed amplitude if it lies on one plateau."""
        spans = (min(stop, start + size) - max(low, start) for low, stop in pairwise([0, *stops]))
        parts = [h * math.sqrt(span) for h, span in zip(heights, spans, strict=True) if span > 0]
        return parts[0] if len(parts) == 1 and not is_split(start, size) else math.hypot(*parts)

    def is_split(start: int, size: int) -> bool:
        return any(start < stop < start + size for stop in stops)

    gates: list[Gate] = []
    for bit in reversed(range(len(qubits))):
        gates.append(rotation("Y", qubits[bit], math.pi / 2))
        half, above = 1 << bit, range(len(qubits) - 1, bit, -1)
        for start in sorted({stop - stop % (2 * half) for stop in stops if stop % (2 * half)}):
            angle = 2 * math.atan2(amplitude(start + half, half), amplitude(start, half))
            prefix = [(qubits[k], start >> k & 1) for k in above]
            gates.append(rotation("Y", qubits[bit], angle - math.pi / 2, prefix))
    return gates
