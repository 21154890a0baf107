"""How far a template is from the exact evolution."""

from typing import Any

import numpy as np
import pennylane as qp

from pl_nand.arguments import Array, Tensor, real
from pl_nand.refinement.model import Model, largest_norm, spectral_error
from pl_nand.templates.template import Modified, Template

_EXACT_UP_TO_WIRES = 9
_PERIOD = 4
_WAVENUMBERS = 2048


def operator_error(op: Template, time: float) -> float:
    """Return the spectral norm of ``op`` minus ``exp(i * time * A)`` on the graph's nodes.

    Trees need only matrices of ``depth + 1`` rows. A line, loop or runway on more than 9 wires
    gets the larger of the errors of a shorter one with the same ends and of the endless line,
    which the true error approaches as ``1 / num_nodes**2``. What remains may have 2048 nodes.

    Example:
        >>> op = nand.TreeEvolution(*nand.tree_angles(20, 0.1), wires=range(21))
        >>> round(nand.operator_error(op, 0.1), 5)
        0.00047
    """
    check_one_template(op)
    angles, time = flat_angles(op), real("time", time)
    reach = int(100 + 5 * abs(time))
    short = op._shortened(2 * reach) if len(op.system_wires) > _EXACT_UP_TO_WIRES else op
    if short._recipe == op._recipe:
        return spectral_error(models_of(op, time), angles)
    (model,) = models_of(short, time)
    (difference,) = model.unitary(angles) - model.target
    return max(largest_norm(difference), _endless_error(difference[:reach, :reach]))


def error_bound(op: Template, time: float) -> float:
    """Return the errors of all repeats, added up. One repeat is within reach at any time."""
    repeats: int = op.hyperparameters["repeats"]
    return repeats * operator_error(op._with(repeats=1), time / repeats)


def models_of(op: Template, time: float) -> list[Model]:
    return [Model(blocks, time) for blocks in op._blocks()]


def stand_in(op: Template, time: float, at_least: int = 0) -> Template:
    """Return ``op`` on a line or runway just long enough that no walker sees both ends."""
    return op._shortened(max(at_least, int(12 + 6 * abs(time))))


def check_one_template(op: Any) -> None:
    if not isinstance(op, Template) or isinstance(op, Modified):
        hint = "; pass its .op" if hasattr(op, "op") else ""
        raise TypeError(
            f"op must be a pl_nand template, without adjoint or control, got {op!r:.60}{hint}"
        )
    if op.batch_size is not None:
        raise ValueError(f"op must have one set of angles, got a batch of {op.batch_size}")


def flat_angles(op: Template) -> Array:
    """Return all of a template's angles as one NumPy vector."""
    arrays = [np.ravel(qp.math.toarray(qp.math.detach(param))) for param in op.data]
    return np.concatenate([np.zeros(0), *arrays])


def split_angles(op: Template, angles: Tensor) -> list[Tensor]:
    """Cut one vector into arrays of the shapes that ``op`` takes."""
    ends = np.cumsum([0, *(np.prod(shape, dtype=int) for shape in op._shapes)])
    pieces = zip(ends, ends[1:], op._shapes, strict=False)
    return [angles[start:end].reshape(shape) for start, end, shape in pieces]


def with_angles(op: Template, angles: Array) -> Template:
    return op._with(*split_angles(op, angles))


def _endless_error(difference: Array) -> float:
    """Return the norm of the periodic matrix that continues the middle rows of ``difference``."""
    cells = len(difference) // _PERIOD
    rows = difference[cells // 2 * _PERIOD :][:_PERIOD, : cells * _PERIOD]
    symbol = np.fft.fft(rows.reshape(_PERIOD, cells, _PERIOD), _WAVENUMBERS, axis=1)
    return largest_norm(symbol.swapaxes(0, 1))
