"""From what a device measured to where the walker is."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pennylane as qp

from pl_nand.arguments import Array, Tensor, real_array
from pl_nand.graphs.graph import Graph
from pl_nand.templates.template import Template
from pl_nand.templates.tensors import readable, real_tensor


@dataclass(frozen=True, eq=False)
class NodeDistribution:
    """What `on_nodes` found.

    Attributes:
        probabilities: The walker's chance on each node, in the order of ``graph.nodes``.
        kept: The share of the outcomes that were on a node, with every work wire at 0.
        graph: The template's graph.
    """

    probabilities: Tensor
    kept: Tensor
    graph: Graph

    def __getitem__(self, node: Hashable) -> Tensor:
        """Return the chance on one node."""
        return self.probabilities[..., self.graph.index(node)]

    __iter__ = None


def on_nodes(op: Template, outcomes: Any) -> NodeDistribution:
    """Turn measurements into a distribution on the graph's nodes, without the visible errors.

    An outcome with a work wire at 1, or on a basis state that is no node, is an error that shows.
    Those are dropped, and the rest are scaled to sum to 1.

    Args:
        op: The template, which has the graph.
        outcomes: What ``qp.probs``, ``qp.counts`` or ``qp.sample`` gave for ``op.wires``, or for
            ``op.system_wires``. Probabilities may be a batch, and stay differentiable.

    Example:
        >>> op = nand.evolve(nand.Line(3), 0.5, work_wires=[2])
        >>> result = nand.on_nodes(op, {"000": 60, "110": 20, "100": 5, "001": 15})
        >>> result.probabilities, result.kept
        (array([0.75, 0.  , 0.25]), 0.8)
    """
    if not isinstance(op, Template) or not hasattr(op, "graph"):
        raise TypeError(f"op must be a pl_nand template with a graph, got {op!r:.60}")
    widths, states = (len(op.wires), len(op.system_wires)), op.graph.basis_states
    if isinstance(outcomes, Mapping):
        on_each, total = _tally(*_counted(outcomes, widths), states, widths[1])
    elif (samples := _samples(outcomes, widths)) is not None:
        on_each, total = _tally(samples, np.ones(len(samples)), states, widths[1])
    else:
        weights = real_tensor("outcomes", outcomes)
        shape = tuple(qp.math.shape(weights))
        if not shape or shape[-1] not in (2**width for width in widths):
            raise ValueError(
                f"outcomes must be probabilities, counts or samples on {widths[0]} wires "
                f"(op.wires) or {widths[1]} (op.system_wires), got shape {shape}"
            )
        on_each = weights[..., states * (shape[-1] >> widths[1])]
        total = qp.math.sum(weights, axis=-1)

    kept = qp.math.sum(on_each, axis=-1)
    if (known := readable(kept)) is not None and not (known > 0).all():
        raise ValueError(f"no outcome lies on a node of {op.graph!r} with all work wires at 0")
    share = kept / total
    probabilities = on_each / qp.math.expand_dims(kept, -1)
    share = float(share) if isinstance(share, float) else share
    return NodeDistribution(probabilities, share, op.graph)


def _counted(counts: Mapping[Any, Any], widths: tuple[int, int]) -> tuple[Array, Array]:
    keys = [str(key) for key in counts]
    for key in keys:
        if key.strip("01") or len(key) not in widths or len(key) != len(keys[0]):
            raise ValueError(
                f"each key of counts must be {widths[0]} bits (op.wires), or each {widths[1]} "
                f"(op.system_wires), got {key!r:.40}"
            )
    bits = np.array([list(map(int, key)) for key in keys], dtype=int).reshape(
        len(keys), len(keys[0]) if keys else widths[0]
    )
    return bits, real_array("counts", [float(count) for count in counts.values()])


def _samples(outcomes: Any, widths: tuple[int, int]) -> Array | None:
    """Return one row of bits for each shot, if that is what the outcomes are."""
    values = readable(outcomes if hasattr(outcomes, "shape") else real_array("outcomes", outcomes))
    if values is None or not np.isin(values, (0, 1)).all():
        return None
    if values.ndim == 1 and 1 in widths and len(values) not in (2**width for width in widths):
        values = values[:, None]
    if values.ndim != 2 or values.shape[1] not in widths:
        return None
    # On few wires a row of bits can be as long as one of probabilities, which sum to 1.0.
    could_be_batch = values.shape[1] in (2**width for width in widths) and values.dtype.kind == "f"
    return None if could_be_batch and (values.sum(axis=1) == 1).all() else values.astype(int)


def _tally(bits: Array, weights: Array, states: Array, num_wires: int) -> tuple[Array, float]:
    clean = ~bits[:, num_wires:].any(axis=1)
    measured = bits[clean, :num_wires] @ (1 << np.arange(num_wires)[::-1])
    return np.bincount(measured, weights[clean], 2**num_wires)[states], float(weights.sum())
