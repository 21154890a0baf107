"""Angles that follow the time.

A template that serves all times up to some last one has angles that are odd polynomials in the
time. If it has one set of angles, those are for the last time, and all others are in proportion.
If it has a batch, the batch holds the angles for the interpolation nodes `NODES`, which are shares
of the last time.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from pl_nand.ansatz.model import Model, angle_unit, iteration_work
from pl_nand.ansatz.tangents import Tangents
from pl_nand.arguments import Array, Tensor
from pl_nand.search import tuning
from pl_nand.templates.template import rebuilt
from pl_nand.templates.tensors import scaled
from pl_nand.templates.walk_template import W, WalkTemplate, as_params, flat_angles, numpy_params

NODES = np.cos(np.pi / 2 * np.arange(tuning.NUM_NODES) / tuning.NUM_NODES)

_POWERS = 2 * np.arange(len(NODES)) + 1
_TO_COEFFICIENTS = np.linalg.inv(NODES[:, None] ** _POWERS)


def at_time(op: W, time: Tensor, last_time: float) -> W:
    """Return the template for a time, or a batch of them, with angles differentiable in it."""
    if op.batch_size is None:
        return rebuilt(op, *(scaled(param / last_time, time) for param in numpy_params(op)))
    share, params = time / last_time, []
    for param in numpy_params(op):
        terms = zip(np.tensordot(_TO_COEFFICIENTS, param, 1), _POWERS.tolist(), strict=True)
        first, *rest = (scaled(np.asarray(factor), share**power) for factor, power in terms)
        params.append(sum(rest, first))
    return rebuilt(op, *params)


def is_linear(template_at: Callable[[float], WalkTemplate | None], time: float) -> bool:
    """Whether a template's angles are in proportion to the time."""
    whole, half = template_at(time), template_at(time / 2)
    return bool(whole and half and np.allclose(flat_angles(whole), 2 * flat_angles(half), 1e-14, 0))


def with_node_angles(op: W, angles: Array) -> W:
    """Return the batch whose flat angles for each of `NODES` follow each other in one vector."""
    rows = (as_params(op, row) for row in angles.reshape(len(NODES), -1))
    return rebuilt(op, *map(np.array, zip(*rows, strict=True)))


class OverTimes(Model):
    """One model for each of some ``shares`` of the last time, in one stack.

    Its angles are the ``count`` angles of those models at each interpolation node. A shorter time
    can have a smaller truncation, whose matrices are filled up with zeros.
    """

    def __init__(self, models: Sequence[Model], shares: Sequence[float], count: int, nodes: Array):
        self._models, self.space, self.unit = models, models[0].space, angle_unit(models)
        self.target = _stacked([model.target for model in models])
        acting = np.unique(np.concatenate([model.indices for model in models]))
        self.indices = np.add.outer(count * np.arange(len(nodes)), acting).ravel()
        powers = _POWERS[: len(nodes)]
        self._weights = np.array(shares)[:, None] ** powers @ np.linalg.inv(
            nodes[:, None] ** powers
        )
        self._to_nodes = [
            sparse.kron(row[:, None], sparse.eye_array(count, format="csr")[acting][:, m.indices])
            for row, m in zip(self._weights, models, strict=True)
        ]
        self.work = iteration_work(models) + len(self.indices) ** 3 // tuning.SOLVED_PER_UNIT
        self.jacobian_entries = max(sum(m.jacobian_entries for m in models), len(self.indices) ** 2)

    def unitary(self, angles: Array) -> Array:
        return _stacked([model.unitary(own) for model, own in self._each(angles)])

    def linearize(self, angles: Array) -> tuple[Array, Tangents]:
        each = (model.linearize(own) for model, own in self._each(angles))
        unitaries, tangents = zip(*each, strict=True)
        shapes = [unitary.shape for unitary in unitaries]
        return _stacked(unitaries), _ByNodes(tangents, self._to_nodes, shapes)

    def _each(self, angles: Array) -> list[tuple[Model, Array]]:
        return list(
            zip(
                self._models,
                self._weights @ angles.reshape(self._weights.shape[1], -1),
                strict=True,
            )
        )


@dataclass(frozen=True)
class _ByNodes(Tangents):
    """The derivatives at each time, turned into those by the angles at the nodes."""

    tangents: Sequence[Tangents]
    to_nodes: Sequence[sparse.sparray]
    shapes: Sequence[tuple[int, ...]]

    def curvature(self) -> Array:
        each = zip(self.tangents, self.to_nodes, strict=True)
        return np.asarray(sum(weights @ (weights @ own.curvature()).T for own, weights in each))

    def overlaps(self, matrices: Array) -> Array:
        return np.asarray(
            sum(
                weights @ own.overlaps(np.ascontiguousarray(part[:, :rows, :columns]))
                for own, weights, (_, rows, columns), part in self._each(matrices)
            )
        )

    def on(self, states: Array) -> Array:
        moved = []
        for own, weights, (_, _, columns), part in self._each(states):
            slopes = own.on(np.ascontiguousarray(part[:, :columns]))
            flat = weights @ slopes.reshape(len(slopes), -1)
            moved.append(flat.reshape(-1, *slopes.shape[1:]))
        return _stacked(moved)

    def _each(self, stack: Array) -> list[tuple[Tangents, sparse.sparray, tuple[int, ...], Array]]:
        parts = np.split(stack, np.cumsum([shape[0] for shape in self.shapes[:-1]]))
        return list(zip(self.tangents, self.to_nodes, self.shapes, parts, strict=True))


def _stacked(stacks: Sequence[Array]) -> Array:
    """Join stacks of matrices, along the third axis from the end."""
    ends = np.cumsum([stack.shape[-3] for stack in stacks])
    *leading, _, rows, columns = np.max([stack.shape for stack in stacks], axis=0)
    joined = np.zeros((*leading, ends[-1], rows, columns), dtype=complex)
    for end, stack in zip(ends, stacks, strict=True):
        count, rows, columns = stack.shape[-3:]
        joined[..., end - count : end, :rows, :columns] = stack
    return joined
