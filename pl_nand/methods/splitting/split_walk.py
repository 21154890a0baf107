"""A product formula on any graph, with no more angles than come for free."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pl_nand.ansatz.ansatz import Walk
from pl_nand.ansatz.catalogue import Candidate
from pl_nand.ansatz.part import Frame, Part, Step
from pl_nand.ansatz.space import Generator, Space
from pl_nand.ansatz.suzuki import product_formula
from pl_nand.arguments import Array, Tensor, integer
from pl_nand.gates.circuit import Angle, Gate
from pl_nand.graphs.graph import Graph, checked_graph
from pl_nand.methods.splitting.splitting import Free, SplitFrame, Tied, splitting_of
from pl_nand.templates.inputs import WiresLike, angle_array, check_wires_fit
from pl_nand.templates.walk_template import WalkTemplate


class SplitWalk(WalkTemplate):
    """What `evolve` trains on a graph of no known kind: `GraphWalk` with most angles tied.

    The graph is a sum of terms, each a few commuting matchings or the potential. One angle times a
    term's own weights often takes far fewer CNOTs than an angle for each edge.

    Args:
        angles: For each term as it acts, one angle, or if it is free one for each edge or node.
        graph: Any graph of up to 2,048 nodes.
        wires: ``graph.num_wires`` wires, the top bit first.
        num_stages: How often the terms are run through, there and back.
        free: The terms that are not tied, by their numbers.
        repeats: How often the stages are repeated.
        work_wires: Optional wires in ``|0>`` that save CNOTs.

    Example:
        >>> nand.evolve(nand.Hypercube(6).with_potential({0: 6}), 0.2).name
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
        work_wires: WiresLike = None,
    ):
        self.graph = checked_graph(graph)
        check_wires_fit(graph, wires, work_wires)
        num_stages, last = integer("num_stages", num_stages, 1), len(terms_of(graph)) - 1
        free = tuple(sorted({integer("each of free", term, 0, last) for term in free}))
        count = len(split_walk(graph, num_stages, free).owners)
        super().__init__(
            angle_array("angles", angles, (count,), f" for {num_stages} stages"),
            wires=wires,
            work_wires=work_wires,
            graph=graph,
            num_stages=num_stages,
            free=free,
            repeats=integer("repeats", repeats, 1),
        )

    def _walk(self) -> Walk:
        settings = (self.hyperparameters[key] for key in ("num_stages", "free", "repeats"))
        return split_walk(self.graph, *settings)

    @classmethod
    def _keywords(cls, candidate: Candidate) -> dict[str, Any]:
        own = {key: vars(candidate.walk)[key] for key in ("num_stages", "free")}
        return {**super()._keywords(candidate), **own}


@dataclass(frozen=True)
class StagedWalk(Walk):
    """A walk through a graph's terms.

    Attributes:
        owners: For each angle, the place of its term in the sequence of terms.
        weights: For each angle, the weight by which that term's tied angle would be multiplied.
    """

    num_stages: int = 1
    free: tuple[int, ...] = ()
    owners: tuple[int, ...] = ()
    weights: tuple[float, ...] = ()

    def untied(self, tied: Array) -> Array:
        """Return the angles that do what one angle for each term does."""
        return np.asarray(tied[list(self.owners)] * self.weights)


@dataclass(frozen=True)
class _AllEdges(Part):
    """A graph's edges as one term, where the graph without its potential has an exact circuit."""

    def gates(self, frame: Frame, angle: Angle) -> list[Gate]:
        return list(frame.graph.catalogue().all_edges(angle))

    def generator(self, space: Space) -> Generator:
        (matrix,) = space.adjacency()
        return Generator.of(matrix - np.diag(np.diag(matrix)))


def terms_of(graph: Graph) -> Sequence[Part]:
    splitting = splitting_of(graph)
    if graph.catalogue().all_edges(Angle()) is None:
        return splitting.terms
    return [Tied((splitting.potential,)), _AllEdges()]


def split_walk(
    graph: Graph, num_stages: int, free: tuple[int, ...], repeats: int = 1
) -> StagedWalk:
    terms, steps = terms_of(graph), list[Step]()
    owners: list[int] = []
    weights: list[float] = []
    for place, number in enumerate(product_formula(len(terms), np.ones(num_stages))[0]):
        term = terms[number]
        if number in free and isinstance(term, Tied):
            for piece in term.pieces:
                steps.append(Step(Free(piece, tuple(range(len(piece.weights)))), len(weights)))
                weights += piece.weights.tolist()
        else:
            steps.append(Step(term, len(weights)))
            weights.append(1.0)
        owners += [place] * (len(weights) - len(owners))
    return StagedWalk(
        graph,
        tuple(steps),
        repeats,
        (SplitFrame,),
        num_stages=num_stages,
        free=free,
        owners=tuple(owners),
        weights=tuple(weights),
    )
