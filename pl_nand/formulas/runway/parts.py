"""The walk on a `NandGraph`, as layers of its parts."""

import itertools
from dataclasses import dataclass
from functools import lru_cache
from math import comb

import numpy as np
from scipy import sparse

from pl_nand.ansatz.ansatz import ProductFormula
from pl_nand.ansatz.part import Part, Step
from pl_nand.ansatz.space import Generator, Space, stacked
from pl_nand.arguments import Array
from pl_nand.formulas.runway.gates import MultiplexedFrame, NandFrame, QueriedFrame
from pl_nand.formulas.runway.graph import NandGraph, oracle_matrix, part_matrices
from pl_nand.formulas.runway.steps import COLUMNS, layer_halves
from pl_nand.gates.circuit import Angle, Gate
from pl_nand.graphs.graph import edge_matrix
from pl_nand.limits import check_dense


@dataclass(frozen=True)
class Inputs(Space[NandGraph]):
    """The graph's nodes once for each set of bits, since all of them share the step sizes."""

    inputs: tuple[tuple[int, ...], ...]

    def matrix(self, name: str) -> Array:
        check_dense(self.graph, self.graph.count_nodes())
        if name == "oracle":
            return np.array([oracle_matrix(self.graph, bits).toarray() for bits in self.inputs])
        return stacked(_fixed_matrices(self.graph)[name])

    def whole(self) -> Space:
        return self

    def adjacency(self) -> Array:
        return np.asarray(sum(map(self.matrix, COLUMNS["hops"])))


@dataclass(frozen=True)
class Column(Part):
    """One of the parts that `COLUMNS` names.

    Attributes:
        first_derived: For the whole tree, the index at which its exact ρ and θ begin.
    """

    name: str
    first_derived: int = 0

    def gates(self, frame: NandFrame, angle: Angle) -> list[Gate]:
        if self.name == "tree":
            return frame.whole_tree(self.first_derived)
        if self.name.endswith(("_even", "_odd")):
            layer = frame.tree_layer if self.name.startswith("tree") else frame.runway_layer
            return layer(int(self.name.endswith("odd")), angle)
        return {
            "runway": frame.whole_loop,
            "glue": frame.glue,
            "glue_and_cut": frame.glue_and_cut,
            "oracle": frame.oracle,
        }[self.name](angle)

    def generator(self, space: Inputs) -> Generator:
        return Generator.of(space.matrix(self.name))


def runway_ansatz(
    graph: NandGraph, mask: Array, repeats: int = 1, *, own_oracle: bool = False
) -> ProductFormula:
    """Return the layers of a `NandWalk`, with the parts for which ``mask`` is true."""
    split = "hops" if mask.shape[1] == len(COLUMNS["hops"]) else "paper"
    columns, steps = COLUMNS[split], []
    for layer, present in enumerate(mask):
        for name, share in itertools.chain(*layer_halves(graph, split)):
            if present[columns.index(name)]:
                derived = mask.size + layer * comb(graph.depth + 2, 3) if name == "tree" else 0
                index = layer * len(columns) + columns.index(name)
                steps.append(Step(Column(name, derived), index, share))
    if own_oracle:
        return ProductFormula(
            graph, tuple(steps), repeats, (QueriedFrame,), _unknown_bits, stretches=True
        )
    frames = (NandFrame, MultiplexedFrame)
    return ProductFormula(graph, tuple(steps), repeats, frames, _own_bits, stretches=True)


def _own_bits(graph: NandGraph) -> list[Space]:
    return [Inputs(graph, (graph.bits,))]


def _unknown_bits(_: NandGraph) -> list[Space]:
    raise ValueError(
        "the error of a walk with your own oracle cannot be computed; leave oracle= out, "
        "and use the resulting steps with it"
    )


@lru_cache(maxsize=8)
def _fixed_matrices(graph: NandGraph) -> dict[str, sparse.csr_array]:
    parts = part_matrices(graph)
    cut = edge_matrix(graph.count_nodes(), [0], [graph.runway - 1], graph.shape != "loop")
    return parts | {
        "runway": parts["runway_even"] + parts["runway_odd"] + cut,
        "tree": parts["tree_even"] + parts["tree_odd"],
        "glue_and_cut": parts["glue"] - cut,
    }
