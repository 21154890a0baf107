"""A product formula on any graph, with no more angles than come for free."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import TypeAlias

import numpy as np

from pl_nand.ansatz.ansatz import ProductFormula
from pl_nand.ansatz.part import Part, Step, in_turn
from pl_nand.ansatz.suzuki import product_formula
from pl_nand.arguments import Array, Tensor, integer
from pl_nand.graphs.graph import Graph, checked_graph
from pl_nand.methods.splitting.parts import AllEdges, Free, SplitFrame, Tied
from pl_nand.methods.splitting.splitting import Stated, splitting_of
from pl_nand.networks.description import describe
from pl_nand.networks.product import Product
from pl_nand.search.kinds import kind_parts
from pl_nand.solvable.graph import Solvable
from pl_nand.templates.inputs import WiresLike, angle_array, check_wires_fit
from pl_nand.templates.walk_template import WalkTemplate

Terms: TypeAlias = tuple[tuple[Stated, ...], ...]


class SplitWalk(WalkTemplate):
    """Second-order stages through a graph's parts: its kind's own, or else sums of its pieces.

    Unlike `GraphWalk`, it gives a part one angle, which multiplies the part's own weights. That
    often takes far fewer CNOTs than an angle for each edge.

    Args:
        angles: For each part as it acts, one angle, or if it is free one for each edge or node.
        graph: A kind with parts of its own, or any graph of up to 2,048 nodes.
        wires: ``graph.num_wires`` wires, the most significant bit first.
        num_stages: How often the parts are run through, there and back.
        free: The parts that are not tied, by their numbers.
        repeats: How often the stages are repeated.
        terms: For each part, the commuting pieces that it sums, as `GraphWalk` states them.
            ``("edges",)`` is all edges of a solvable graph. The default is found from the graph.
        work_wires: Labels of spare wires in ``|0>``, which save CNOTs and return to ``|0>``.

    Example:
        >>> nand.evolve(nand.Line(64).with_potential(np.arange(64) % 3), 0.1).name
        'SplitWalk'
    """

    short_name = "Split"
    ndim_params = (1,)

    def __init__(
        self,
        angles: Tensor,
        graph: Graph,
        wires: WiresLike,
        num_stages: int,
        *,
        free: Sequence[int] = (),
        repeats: int = 1,
        terms: Terms | None = None,
        work_wires: WiresLike = None,
    ):
        self.graph = checked_graph(graph)
        check_wires_fit(graph, wires, work_wires)
        num_stages = integer("num_stages", num_stages, 1)
        if terms is None and kind_parts(graph) is None:
            terms = terms_by_edges(graph)
        last = len(each_part(graph, terms).steps) - 1
        free = tuple(sorted({integer("each of free", part, 0, last) for part in free}))
        count = sum(map(len, stages_of(graph, num_stages, free, terms)[1]))
        super().__init__(
            angle_array("angles", angles, (count,), f" for {num_stages} stages"),
            wires=wires,
            work_wires=work_wires,
            graph=graph,
            num_stages=num_stages,
            free=free,
            repeats=integer("repeats", repeats, 1),
            terms=terms,
        )

    def _ansatz(self) -> ProductFormula:
        settings = (self.hyperparameters[key] for key in ("num_stages", "free", "terms"))
        return replace(stages_of(self.graph, *settings)[0], repeats=self.hyperparameters["repeats"])


def stages_of(
    graph: Graph, num_stages: int, free: tuple[int, ...], terms: Terms | None = None
) -> tuple[ProductFormula, list[Array]]:
    """Return the stages, and for each part as it acts the angles that stand for a tied 1."""
    single, steps, weights, count = each_part(graph, terms), list[Step](), list[Array](), 0
    for number in product_formula(len(single.steps), np.ones(num_stages))[0]:
        part = single.steps[number].part
        if number in free and isinstance(part, Tied):
            for piece in part.pieces:
                steps.append(Step(Free(piece, tuple(range(len(piece.weights)))), count))
                count += len(piece.weights)
            weights.append(np.concatenate([piece.weights for piece in part.pieces]))
        else:
            steps.append(Step(part, count))
            weights.append(np.ones(1))
            count += 1
    return replace(single, steps=tuple(steps)), weights


@lru_cache(maxsize=16)
def each_part(graph: Graph, terms: Terms | None = None) -> ProductFormula:
    """Return one step for each of the graph's parts."""
    if terms is None and (own := kind_parts(graph)) is not None:
        return own
    parts: list[Part] = []
    for term in terms or terms_by_edges(graph):
        if term == ("edges",) and (solvable := _all_edges(graph)):
            parts.append(solvable)
        else:
            parts.append(Tied(tuple(map(splitting_of(graph).piece, term))))
    return ProductFormula(graph, in_turn(parts), frames=(SplitFrame,))


def terms_by_edges(graph: Graph) -> Terms:
    return (("nodes",), ("edges",)) if _all_edges(graph) else splitting_of(graph).terms


def _all_edges(graph: Graph) -> AllEdges | None:
    if describe(graph).edges:
        return None
    edges = describe(graph.unmodified)
    kind = edges.factors[0].unmodified
    if edges.factors[1:] or isinstance(edges.graph, Product) or not isinstance(kind, Solvable):
        return None
    return AllEdges(kind, edges.scales[0])
