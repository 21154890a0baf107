"""How far a walk is from the exact evolution."""

from dataclasses import replace

import numpy as np

from pl_nand.arguments import Array
from pl_nand.walks.model import largest_norm, models_of, spectral_error
from pl_nand.walks.walk import Walk

_EXACT_UP_TO_WIRES = 9
_PERIOD = 4
_WAVENUMBERS = 2048


def walk_error(walk: Walk, angles: Array, time: float) -> float:
    """Return what `operator_error` describes."""
    reach = int(100 + 5 * abs(time))
    short = walk.shortened(2 * reach) if walk.graph.num_wires > _EXACT_UP_TO_WIRES else walk
    if short.graph == walk.graph:
        return spectral_error(models_of(walk, time), angles)
    (model,) = models_of(short, time)
    (difference,) = model.unitary(angles) - model.target
    return max(largest_norm(difference), _endless_error(difference[:reach, :reach]))


def error_bound(walk: Walk, angles: Array, time: float) -> float:
    """Return the errors of all repeats, added up. One repeat is within reach at any time."""
    return walk.repeats * walk_error(replace(walk, repeats=1), angles, time / walk.repeats)


def _endless_error(difference: Array) -> float:
    """Return the norm of the periodic matrix that continues the middle rows of ``difference``."""
    cells = len(difference) // _PERIOD
    rows = difference[cells // 2 * _PERIOD :][:_PERIOD, : cells * _PERIOD]
    symbol = np.fft.fft(rows.reshape(_PERIOD, cells, _PERIOD), _WAVENUMBERS, axis=1)
    return largest_norm(symbol.swapaxes(0, 1))
