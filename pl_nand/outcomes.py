"""From what a device measured to where the walker is."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pennylane as qp

from pl_nand.arguments import Array, Tensor, by_label, is_series, real_array
from pl_nand.coined.templates import layout_of
from pl_nand.graphs.graph import Graph
from pl_nand.templates.template import Template, graph_of
from pl_nand.templates.tensors import constant_like, readable, real_tensor


@dataclass(frozen=True, eq=False)
class NodeDistribution:
    """What `on_nodes` returns. ``result[node]`` is the walker's chance on one node.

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

    def keys(self) -> Sequence[Hashable]:
        """Return the nodes, so that ``dict(result)`` has each one's chance."""
        return self.graph.nodes

    __iter__ = None


class _Register(NamedTuple):
    """The two numbers of wires that can have been measured, and the nodes' states on the fewer."""

    num_wires: int
    num_system_wires: int
    states: Array

    @property
    def widths(self) -> tuple[int, int]:
        return self.num_wires, self.num_system_wires

    @property
    def lengths(self) -> tuple[int, int]:
        return 2**self.num_wires, 2**self.num_system_wires


def on_nodes(op: Template, outcomes: Any) -> NodeDistribution:
    """Turn measurements into a distribution on the graph's nodes, without the visible errors.

    An outcome with a work wire at 1, or on a basis state that is no node, can only come from an
    error. Those outcomes are dropped, and the rest are scaled to sum to 1. With a coin, a node has
    the sum over its arcs, and a state that is no arc is dropped too.

    The result has the ``probabilities``, in the order of ``graph.nodes``, and the share of the
    outcomes that were ``kept``. ``result[node]`` is the probability of one node, and
    ``dict(result)`` has them all by node.

    Args:
        op: The template that was applied. It tells the graph and the work wires.
        outcomes: What ``qp.probs``, ``qp.counts`` or ``qp.sample`` gave for ``op.wires``, or for
            ``op.system_wires``, or for a coined walk's ``op.node_wires``, also under ``qp.qjit``.
            A batch or a shot vector gives one row for each of its entries, the shot vector's axis
            first. Probabilities stay differentiable.

    Example:
        >>> op = nand.evolve(nand.Line(3), 0.5, work_wires=[2])
        >>> result = nand.on_nodes(op, {"000": 60, "110": 20, "100": 5, "001": 15})
        >>> result.probabilities, result.kept
        (array([0.75, 0.  , 0.25]), 0.8)
    """
    graph, size = graph_of(op), len(op.system_wires)
    try:
        on_each, total = _tally(outcomes, _Register(len(op.wires), size, valid_states(op)))
        on_each = by_node(op, on_each)
    except ValueError as error:
        if size == graph.num_wires:
            raise
        try:
            on_each, total = _tally(
                outcomes, _Register(graph.num_wires, graph.num_wires, graph.basis_states)
            )
        except ValueError:
            raise error from None

    kept = qp.math.sum(on_each, axis=-1)
    if (known := readable(kept)) is not None and not (known > 0).all():
        raise ValueError(f"no outcome lies on a node of {op.graph!r} with all work wires at 0")
    share = kept / total
    probabilities = on_each / qp.math.expand_dims(kept, -1)
    share = float(share) if isinstance(share, float) else share
    return NodeDistribution(probabilities, share, op.graph)


def valid_states(op: Template) -> Array:
    """Return the basis states of ``op.system_wires`` on which a walker can be."""
    layout = layout_of(op)
    return graph_of(op).basis_states if layout is None else layout.listed[:, 2]


def by_node(op: Template, values: Tensor) -> Tensor:
    """Sum the values of `valid_states`, along the last axis, for each node."""
    if (layout := layout_of(op)) is None:
        return values
    degrees = np.bincount(layout.listed[:, 0])[:, None]
    slots = np.arange(degrees.max())
    arcs = (np.cumsum(degrees)[:, None] - degrees + slots) * (slots < degrees)
    return qp.math.sum(values[..., arcs] * constant_like(1.0 * (slots < degrees), values), axis=-1)


def _tally(outcomes: Any, register: _Register) -> tuple[Tensor, Tensor]:
    """Return the weight on each node, along the last axis, and the weight of all outcomes."""
    if is_series(outcomes) and outcomes.index.dtype.kind in "iu":
        outcomes = outcomes.sort_index()  # The labels are the basis states.
    outcomes = by_label("outcomes", outcomes, lambda label: isinstance(label, str))
    if isinstance(outcomes, Mapping):
        return _tally_counts(outcomes, register)
    if _is_pair_of_counts(outcomes, register):
        return _tally_weights(outcomes[1], register)
    if _holds_several(outcomes):
        on_each, totals = zip(*(_tally(entry, register) for entry in outcomes), strict=True)
        return qp.math.stack(on_each), qp.math.stack(totals)
    if (samples := _samples(outcomes, register)) is not None:
        return _tally_samples(samples, register)
    return _tally_weights(outcomes, register)


def _is_pair_of_counts(outcomes: Any, register: _Register) -> bool:
    """Whether these are the basis states and their counts, as ``qp.counts`` gives under qjit."""
    if not isinstance(outcomes, list | tuple) or len(outcomes) != 2:
        return False
    shape, other = (tuple(getattr(entry, "shape", ())) for entry in outcomes)
    if not shape or shape != other or shape[-1] not in register.lengths:
        return False
    if not _are_integers(outcomes[1]):
        return False
    if len(shape) > 1 and shape[-1] in register.widths:
        # Two sets of samples look like this too, but all their entries are bits.
        counts = readable(outcomes[1])
        if counts is None or counts.max(initial=0) <= 1:
            return False
    states = readable(outcomes[0])
    return states is None or bool((states == np.arange(shape[-1])).all())


def _holds_several(outcomes: Any) -> bool:
    """Whether these are the results of a shot vector, or the dicts of a batch."""
    if isinstance(outcomes, np.ndarray):
        return outcomes.dtype == object and outcomes.ndim > 0 and outcomes.size > 0
    if not isinstance(outcomes, list | tuple) or not outcomes:
        return False
    first = outcomes[0]
    if isinstance(first, list | tuple):
        return bool(first) and (isinstance(first[0], Mapping) or np.ndim(first[0]) > 0)
    return isinstance(first, Mapping) or len(getattr(first, "shape", ())) > 1


def _are_integers(values: Tensor) -> bool:
    return "int" in qp.math.get_dtype_name(values)


def _samples(outcomes: Any, register: _Register) -> Tensor | None:
    """Return each shot's bits along the last axis, if that is what the outcomes are."""
    tensor = outcomes if hasattr(outcomes, "shape") else real_tensor("outcomes", outcomes)
    values = readable(tensor)
    if values is None:
        has_rows = tensor.ndim > 1 and tensor.shape[-1] in register.widths
        return tensor if has_rows and _are_integers(tensor) else None
    if not np.isin(values, (0, 1)).all():
        return None
    if values.ndim == 1 and 1 in register.widths and len(values) not in register.lengths:
        values = values[:, None]
    if values.ndim < 2 or values.shape[-1] not in register.widths:
        return None
    # On few wires a row of bits can be as long as one of probabilities, which sum to 1.0.
    could_be_batch = values.shape[-1] in register.lengths and values.dtype.kind == "f"
    return None if could_be_batch and (values.sum(axis=-1) == 1).all() else values.astype(int)


def _tally_weights(outcomes: Any, register: _Register) -> tuple[Tensor, Tensor]:
    """Tally a probability or a count for each basis state."""
    weights = real_tensor("outcomes", outcomes)
    shape = tuple(qp.math.shape(weights))
    if not shape or shape[-1] not in register.lengths:
        raise ValueError(
            f"outcomes must be probabilities, counts or samples on {register.num_wires} wires "
            f"(op.wires) or {register.num_system_wires} (op.system_wires), got shape {shape}"
        )
    stride = shape[-1] >> register.num_system_wires
    return weights[..., register.states * stride], qp.math.sum(weights, axis=-1)


def _tally_counts(counts: Mapping[Any, Any], register: _Register) -> tuple[Array, float]:
    keys, size = [str(key) for key in counts], register.num_system_wires
    weights = real_array("counts", [float(count) for count in counts.values()])
    on_states = np.zeros(2**size)
    for key, weight in zip(keys, weights, strict=True):
        if key.strip("01") or len(key) not in register.widths or len(key) != len(keys[0]):
            raise ValueError(
                f"each key of counts must be {register.num_wires} bits (op.wires), or each {size} "
                f"(op.system_wires), got {key!r:.40}"
            )
        if "1" not in key[size:]:
            on_states[int(key[:size], 2)] += weight
    return on_states[register.states], float(weights.sum())


def _tally_samples(bits: Tensor, register: _Register) -> tuple[Tensor, Tensor]:
    size = register.num_system_wires
    measured = bits[..., :size] @ (1 << np.arange(size)[::-1])
    # A shot with a work wire at 1 goes to one more bin, beyond all states.
    measured = qp.math.where(bits[..., size:].any(axis=-1), 2**size, measured)
    if isinstance(measured, np.ndarray):
        histograms = np.apply_along_axis(np.bincount, -1, measured, minlength=2**size + 1)
        on_each = histograms[..., register.states]
    else:
        # Catalyst cannot compile a histogram of traced numbers.
        on_each = (measured[..., None] == register.states).sum(axis=-2)
    return on_each * 1.0, np.full(bits.shape[:-2], float(bits.shape[-2]))
