"""From noisy shots to probabilities: read-out correction, post-selection and extrapolation.

Nothing here knows which walk was run, only which basis states are valid.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pl_nand.arguments import Array

_RESAMPLES, _FEWEST_RESAMPLES, _RESAMPLED_ENTRIES = 100, 10, 2**22
_WORST_READOUT = 0.4
"""A qubit that is misread more often is corrected by this much only, as its matrix is singular."""

_LEAST_CONTRAST = 0.15
"""If the folded circuit keeps less of the signal, the decay is too steep to follow back."""


class Runs(NamedTuple):
    """The four circuits, each as a row of bits for each shot."""

    zeros: Array
    ones: Array
    plain: Array
    folded: Array
    """The circuit, its inverse and the circuit again, with three times the noise."""


class Mitigated(NamedTuple):
    """Probabilities of the valid states, along the last axis.

    Attributes:
        resampled: The same from shots that were drawn again from those measured (the bootstrap).
        rivals: The same by a straight line, and by the exponential without backing off.
        reach: The share of the way to zero noise that the shots allowed, for the noisiest group.
    """

    probabilities: Array
    resampled: Array
    rivals: Array
    reach: float


def mitigated(
    runs: Runs, states: Array, size: int, groups: Sequence[Sequence[int]], rng: np.random.Generator
) -> Mitigated:
    """Estimate the probabilities of ``states`` on the first ``size`` bits. Further bits must be 0.

    No gate joins two of ``groups``, so their bits are independent. Each is mitigated alone, with
    fewer outcomes and less noise than the whole.
    """
    count = int(np.clip(_RESAMPLED_ENTRIES >> size, _FEWEST_RESAMPLES, _RESAMPLES))
    table, reaches = np.ones((3 + count, len(states))), []
    for group in map(sorted, groups):
        if not (own := [bit for bit in group if bit < size]):
            continue
        parts = sum((states >> size - 1 - bit & 1) << k for k, bit in enumerate(own[::-1]))
        valid, places = np.unique(parts, return_inverse=True)
        tallies = [np.unique(bits[:, group], axis=0, return_counts=True) for bits in runs]
        plain, step, noises = _corrected_runs(tallies, valid, len(own))
        taken, rivals, reach = _lengths(plain, step, *noises)
        rows = [_on_the_simplex(plain + length * step) for length in (taken, *rivals)]
        while len(rows) < len(table):
            drawn = [(bits, rng.multinomial(n.sum(), n / n.sum())) for bits, n in tallies]
            plain, step, _ = _corrected_runs(drawn, valid, len(own))
            rows.append(_on_the_simplex(plain + taken * step))
        table *= np.array(rows)[:, places]
        reaches.append(reach)
    table /= np.maximum(table.sum(axis=1, keepdims=True), np.finfo(float).tiny)
    return Mitigated(table[0], table[3:], table[1:3], max(reaches))


def confusions(misread_zeros: Array, misread_ones: Array) -> Array:
    """Return each qubit's matrix of the chances to read the row when it holds the column."""
    up, down = np.minimum([misread_zeros, misread_ones], _WORST_READOUT)
    return np.moveaxis(np.array([[1 - up, down], [up, 1 - down]]), -1, 0)


def on_each_bit(matrices: Array, values: Array) -> Array:
    """Apply a 2 by 2 matrix to each bit of the last axis, the first to the highest."""
    for bit, matrix in enumerate(matrices):
        values = (matrix @ values.reshape(-1, 2, values.shape[-1] >> bit + 1)).reshape(values.shape)
    return values


def _corrected_runs(
    tallies: Sequence[tuple[Array, Array]], valid: Array, size: int
) -> tuple[Array, Array, tuple[float, float]]:
    """Return the walk's distribution, the step to it from the folded one, and their variances."""
    zeros, ones = (np.average(bits, axis=0, weights=counts) for bits, counts in tallies[:2])
    inverses = np.linalg.inv(confusions(zeros, 1 - ones))
    (plain, plain_noise), (folded, folded_noise) = (
        _corrected(*tally, inverses, valid, size) for tally in tallies[2:]
    )
    return plain, plain - folded, (plain_noise, folded_noise)


def _lengths(
    plain: Array, step: Array, plain_noise: float, folded_noise: float
) -> tuple[float, tuple[float, float], float]:
    """Return how many steps to go on, two rivals to that, and the reach.

    Noise is taken to draw the distribution towards the uniform one, exponentially in its strength.
    """
    signal = max(step @ step - plain_noise - folded_noise, 0.0)
    before = (plain - 1 / len(plain)) @ step - plain_noise
    contrast = np.clip(1 - signal / before, _LEAST_CONTRAST, 1) if before > 0 else 1.0
    whole = float(1 / (contrast + np.sqrt(contrast)))
    # This has the least mean squared error. Without any sign of noise, it pools the two runs.
    taken = (whole * signal - plain_noise) / (signal + plain_noise + folded_noise)
    return taken, (0.5, whole) if signal else (0.0, 0.0), max(0.0, taken / whole)


def _corrected(
    bits: Array, counts: Array, inverses: Array, valid: Array, size: int
) -> tuple[Array, float]:
    """Undo the read-out, then post-select. Return the distribution, and its summed variance."""
    shots, places = counts.sum(), bits[:, :size] @ (1 << np.arange(size)[::-1])
    to_zero = inverses[np.arange(size, len(inverses)), 0, bits[:, size:]].prod(axis=1)
    mean, square = (
        on_each_bit(
            inverses[:size] ** k, np.bincount(places, to_zero**k * counts / shots, 2**size)
        )[valid]
        for k in (1, 2)
    )
    kept = max(mean.sum(), 1 / shots)
    return mean / kept, (np.sum(square - mean**2) + 1 / shots) / shots / kept**2


def _on_the_simplex(values: Array) -> Array:
    """Return the nearest probabilities."""
    ordered = np.sort(values)[::-1]
    excess = (np.cumsum(ordered) - 1) / np.arange(1, len(values) + 1)
    return np.asarray(np.maximum(values - excess[ordered > excess][-1], 0))
