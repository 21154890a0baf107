"""A tree's parts: hops between its levels, and the paper's woven rotations."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import comb

import numpy as np

from pl_nand.ansatz.ansatz import ProductFormula
from pl_nand.ansatz.part import Generator, Part, Space, Step, one_step_each
from pl_nand.gates.circuit import Angle, Gate, rotation, spelling
from pl_nand.limits import check_dense
from pl_nand.trees.frames import EdgeFrame, HopFrame, LabelFrame, ReversedFrame, StrandFrame
from pl_nand.trees.graph import Tree, has_edge_weights, level_matrix
from pl_nand.trees.strands import Strands, all_strands, each_strand, strand_vectors
from pl_nand.trees.thermometer import LateThermometer, Thermometer


@dataclass(frozen=True)
class Hop(Part):
    """The weighted edges that lead down to one level, divided by ``sqrt(2)``."""

    level: int

    def gates(self, frame: HopFrame, angle: Angle) -> list[Gate]:
        return frame.hop(self.level, angle)

    def generator(self, space: Space[Tree]) -> Generator:
        if isinstance(space, Strands):
            return Generator.of(space.weights[self.level - 1] * space.unit_hop(self.level))
        check_dense(space.graph, space.graph.count_nodes())
        return Generator.of(level_matrix(space.graph, self.level) / np.sqrt(2))


@dataclass(frozen=True)
class Weave(Part):
    """One rotation of the paper's factor for ``level``, on the strands that start at ``top``.

    It leads down to ``lower``. Where that is ``level`` itself its angle is a ρ, and else a θ.
    """

    top: int
    level: int
    lower: int

    def gates(self, frame: StrandFrame, angle: Angle) -> list[Gate]:
        qubits, top, level = frame.qubits, self.top, self.level
        if self.lower < level:
            # A θ is undone after the ρ, so it may act on other strands too.
            controls = spelling(0, qubits[level : self.lower : -1])
            return [rotation("X", qubits[self.lower], angle, controls)._replace(passive=True)]
        controls = spelling(0, qubits[:level:-1]) + spelling(-1, qubits[top:level][::-1])
        if top:
            controls.append((qubits[top - 1], 0))
        return [rotation("X", qubits[level], angle, controls)]

    def generator(self, space: Space[Tree]) -> Generator | None:
        if not isinstance(space, Strands):
            above, below = (strand_vectors(space.graph, self.top, self.lower - k) for k in (1, 0))
            return Generator.of(above.T @ below + below.T @ above)
        return Generator.of(space.unit_hop(self.lower)) if self.top in space.tops else None


def hop_ansatz(tree: Tree, levels: Sequence[int], repeats: int = 1) -> ProductFormula:
    steps = one_step_each([Hop(level) for level in levels])
    if has_edge_weights(tree):
        return ProductFormula(tree, steps, repeats, frames=(EdgeFrame, ReversedFrame))
    own_wires = StrandFrame if tree.layout == "heap" else LabelFrame
    return ProductFormula(
        tree, steps, repeats, frames=(own_wires, Thermometer, LateThermometer), spaces=all_strands
    )


def woven_ansatz(tree: Tree) -> ProductFormula:
    return ProductFormula(tree, woven_steps(tree.depth), frames=(StrandFrame,), spaces=each_strand)


def woven_steps(depth: int) -> tuple[Step, ...]:
    """Return the paper's factors as they act. All ρ come first among the angles, then all θ."""
    steps: list[Step] = []
    rho, theta = 0, comb(depth + 1, 2)
    for top in range(depth):
        for level in range(depth, top, -1):
            lowers = enumerate(range(top + 1, level), start=theta)
            spread = [Step(Weave(top, level, lower), index) for index, lower in lowers]
            gather = [step._replace(share=-1.0) for step in reversed(spread)]
            steps += [*spread, Step(Weave(top, level, level), rho), *gather]
            rho, theta = rho + 1, theta + len(spread)
    return tuple(steps)
