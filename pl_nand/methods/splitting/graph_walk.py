"""A product formula on any graph, with an angle for each edge and node."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pennylane as qp

from pl_nand.ansatz.ansatz import Ansatz, ProductFormula
from pl_nand.ansatz.part import Step
from pl_nand.ansatz.suzuki import product_formula, suzuki_shares
from pl_nand.arguments import Array, Tensor, by_label, integer
from pl_nand.graphs.graph import ChangedGraph, Graph
from pl_nand.methods.splitting.pieces import Matching
from pl_nand.methods.splitting.split_walk import Free, SplitFrame
from pl_nand.methods.splitting.splitting import Stated, splitting_of
from pl_nand.networks.network import GraphLike, Network, as_graph
from pl_nand.networks.product import Product
from pl_nand.templates.inputs import WiresLike, angle_array
from pl_nand.templates.tensors import common_interface, constant_like, real_tensor, scaled
from pl_nand.templates.walk_template import WalkTemplate


class GraphWalk(WalkTemplate):
    """Layers of ``exp(i * Σ angles[layer, k] * term_k)`` on any graph, each to second order.

    The terms are the graph's edges, in the order of ``graph.edges``, then its nodes. The edges are
    split into a few matchings, which are sets of edges that share no node. A layer applies each
    matching exactly, first in one order and then in reverse, so that the most expensive one is
    applied only once, in the middle. A matching takes up to ``2**(n-1)`` CNOTs on ``n`` wires if
    its edges all flip the same bits, and else ``n * 2**n``. The nodes take ``2**n``.

    Args:
        angles: Shape ``(num_layers, num_edges + num_nodes)``, from `graph_angles` or `refine`. If
            any weight is complex, each edge keeps the phase of its own. To train the phases too,
            give each row ``num_edges`` more angles, which multiply the edges' terms with their
            weights turned by a factor of ``i``.
        graph: Any graph of up to 2,048 nodes, or what `Network` takes.
        wires: ``graph.num_wires`` wires, the most significant bit first.
        repeats: How often the layers are repeated.
        pieces: The matchings in the order in which they act, each as the positions of its edges in
            ``graph.edges``, and ``"nodes"`` among them. The default is found from the graph, and
            saved files state it.
        work_wires: Labels of spare wires in ``|0>``, which save CNOTs and return to ``|0>``.

    Example:
        >>> graph = nand.Loop(6).with_potential({0: 1.5})
        >>> op = nand.GraphWalk(nand.graph_angles(graph, 0.5, order=4), graph, wires=range(3))
        >>> nand.operator_error(op, 0.5) < 0.01
        True
    """

    short_name = "Graph"
    ndim_params = (2,)

    def __init__(
        self,
        angles: Tensor,
        graph: GraphLike,
        wires: WiresLike,
        *,
        repeats: int = 1,
        pieces: Sequence[Stated] | None = None,
        work_wires: WiresLike = None,
    ):
        placed = self._placed_on(as_graph(graph), wires, work_wires)
        splitting = splitting_of(self.graph)
        width, angles = len(splitting.row), angle_array("angles", angles, (None, None))
        if np.shape(angles)[-1] != 2 * width - self.graph.count_nodes():
            angle_array("angles", angles, (None, width), ", one per edge and then one per node")
        pieces = (
            _usual_pieces(self.graph)
            if pieces is None
            else tuple(p if isinstance(p, str) else tuple(p) for p in pieces)
        )
        if sorted(k for piece in pieces for k in splitting.piece(piece).places) != [*range(width)]:
            raise ValueError(f'pieces must hold each edge, and "nodes", once, got {pieces!r:.60}')
        super().__init__(angles, **placed, repeats=integer("repeats", repeats, 1), pieces=pieces)

    def _ansatz(self) -> Ansatz:
        splitting = splitting_of(self.graph)
        (num_layers, width), parts = np.shape(self.data[0])[-2:], []
        for piece in map(splitting.piece, self.hyperparameters["pieces"]):
            parts.append(Free(piece, tuple(piece.places.tolist())))
            if width > len(splitting.row) and isinstance(piece, Matching):
                parts.append(
                    Free(piece.times_i, tuple((len(splitting.row) + piece.places).tolist()))
                )
        order, shares = product_formula(len(parts), np.ones(1))
        steps = tuple(
            Step(parts[k], layer * width, share)
            for layer in range(num_layers)
            for k, share in zip(order, shares.tolist(), strict=True)
        )
        return ProductFormula(self.graph, steps, self.hyperparameters["repeats"], (SplitFrame,))


def graph_angles(
    graph: GraphLike,
    time: Tensor,
    weights: Tensor = None,
    potential: Tensor = None,
    order: int = 2,
    num_steps: int = 1,
) -> Tensor:
    """Return the angles of a product formula for `GraphWalk`, one row per layer.

    They are differentiable in the time, the weights and the potential.

    Args:
        graph: Any graph, or what `Network` takes.
        time: The time, or an array of times for a batch.
        weights: In place of the graph's own, one number for each of ``graph.edges``. A complex
            weight leads from the edge's first node to its second, and makes the rows longer.
            If the graph itself has complex weights, a real one sets only the edge's size, and
            its phase stays.
        potential: In place of the graph's own, one for each node, in a row or in the shape of a
            grid; or a dict ``{node: value}``.
        order: 1 or an even number, as in `trotter_steps`. Each layer is of second order, so 1 gives
            the same as 2.
        num_steps: How many times the formula is repeated.

    Example:
        >>> nand.graph_angles(nand.Line(3), 0.5, weights=[1, 2], potential={2: -4})
        array([[ 0.5,  1. ,  0. ,  0. , -2. ]])
    """
    graph = as_graph(graph)
    own_weights, own_potential = np.split(splitting_of(graph).row, [-graph.count_nodes()])
    potential = by_label("potential", potential, graph.has_node)
    weights = by_label("weights", weights, lambda label: isinstance(label, tuple))
    if isinstance(weights, Mapping):
        raise TypeError(
            "weights must be a row of numbers in the order of graph.edges, without labels"
        )
    if isinstance(potential, Mapping):
        given = {graph.index(node): value for node, value in potential.items()}
        potential = [given.get(place, 0.0) for place in range(len(own_potential))]
    elif (
        potential is not None and qp.math.ndim(potential := real_tensor("potential", potential)) > 1
    ):
        potential = qp.math.flatten(potential)[graph.places_in("potential", tuple(potential.shape))]
    weights, across = (
        _in_two_parts(weights, graph) if _is_complex(weights) else (weights, np.zeros(0))
    )
    time, *row = common_interface(
        real_tensor("time", time),
        _row("weights", weights, own_weights, "edge"),
        _row("potential", potential, own_potential, "node"),
        across,
    )
    return scaled(suzuki_shares(order, num_steps)[:, None], time) * qp.math.concatenate(row)


def _is_complex(weights: Tensor) -> bool:
    if isinstance(weights, list | tuple):
        return any(map(_is_complex, weights))
    return isinstance(weights, complex) or "complex" in str(getattr(weights, "dtype", ""))


def _in_two_parts(weights: Tensor, graph: Graph) -> tuple[Tensor, Tensor]:
    """Return complex weights along each edge's own phase and across it, which is smooth at 0."""
    phases, each = (
        splitting_of(graph).phases,
        weights if isinstance(weights, list | tuple) else None,
    )
    real, imag = (
        _row(
            "weights",
            part(weights) if each is None else [part(w + 0j) for w in each],
            phases,
            "edge",
        )
        for part in (qp.math.real, qp.math.imag)
    )
    cos, sin = (constant_like(part, real) for part in (phases.real, phases.imag))
    return cos * real + sin * imag, cos * imag - sin * real


def _usual_pieces(graph: Graph) -> tuple[Stated, ...]:
    """Kept angles rely on these, so they follow no numbering that a kind has brought since."""
    return splitting_of(_as_first_numbered(graph)).layer


def _as_first_numbered(graph: Graph) -> Graph:
    if isinstance(graph, ChangedGraph):
        return replace(graph, base=_as_first_numbered(graph.base))
    if isinstance(graph, Product):
        return Product(*map(_as_first_numbered, graph.factors))
    return graph.numbered_along_paths() if isinstance(graph, Network) else graph


def _row(name: str, given: Tensor, own: Array, each: str) -> Tensor:
    values = own if given is None else real_tensor(name, given)
    if (shape := tuple(qp.math.shape(values))) != own.shape:
        raise ValueError(f"{name} must have shape {own.shape}, one per {each}, got shape {shape}")
    return values
