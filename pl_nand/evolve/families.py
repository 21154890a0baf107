"""The kinds of approximate circuit that `evolve` searches, each in growing sizes."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from pl_nand.angles.product import trotter_fractions
from pl_nand.angles.walk import walk_steps
from pl_nand.arguments import Array
from pl_nand.graphs.bits import distinct_inputs
from pl_nand.graphs.line import Chain
from pl_nand.graphs.nand import NandGraph
from pl_nand.graphs.tree import Tree
from pl_nand.refinement.error import flat_angles, models_of, operator_error, stand_in
from pl_nand.refinement.least_squares import descend
from pl_nand.refinement.model import Model, spectral_error
from pl_nand.refinement.restarts import scattered
from pl_nand.templates.line_blocks import LineBlocks, block_angles
from pl_nand.templates.line_evolution import LineEvolution
from pl_nand.templates.nand_walk import NandWalk
from pl_nand.templates.template import Template
from pl_nand.templates.tree_sweeps import TreeSweeps

_SCOUT_DEPTH = 6


@dataclass(frozen=True)
class Family(ABC):
    """Templates for one graph, on wires ``0 .. n-1`` with the work wires after them."""

    graph: Any
    num_work: int

    restarts: ClassVar[int] = 16
    sizes: ClassVar[range]
    growth: ClassVar[float]
    """The size that a tenth of the error, or one more unit of ``norm * time``, takes at least."""

    @property
    def norm(self) -> float:
        """A bound on the adjacency matrix's norm."""
        return 2.0

    @property
    def saturation(self) -> float:
        """The size from which there are angles enough for any time, however long."""
        return math.inf

    @property
    def wires(self) -> dict[str, Any]:
        count = self.graph.num_wires
        return {"wires": range(count), "work_wires": range(count, count + self.num_work)}

    @abstractmethod
    def formula(self, time: float, order: int, num_steps: int) -> Template:
        """Return an untrained product formula for the graph."""

    def template(self, time: float, size: int) -> Template:
        """Return the member of the given size, untrained."""
        return self.formula(time, 2, size)

    def starts(self, op: Template, time: float, rng: np.random.Generator) -> Iterator[Array]:
        """Yield angles to train from, the most promising first."""
        yield flat_angles(op)
        yield from scattered(flat_angles(op), self.restarts, rng)

    def models(self, op: Template, time: float) -> list[Model]:
        return models_of(stand_in(op, time), time)

    def error(self, op: Template, time: float) -> float:
        return operator_error(op, time)


class LineSteps(Family):
    graph: Chain
    sizes, growth = range(1, 13), 0.7

    @property
    def saturation(self) -> float:
        # A step has two angles, and the walks on a line lie in a copy of SO(num_nodes).
        return math.comb(self.graph.num_nodes, 2) // 2 + 1

    def formula(self, time: float, order: int, num_steps: int) -> Template:
        steps, graph = time * trotter_fractions(order, num_steps), self.graph
        return LineEvolution(
            steps, num_nodes=graph.num_nodes, layout=graph.layout, closed=graph.closed, **self.wires
        )


class LineCrossings(LineSteps):
    sizes, growth = range(1, 7), 0.4

    def template(self, time: float, size: int) -> Template:
        angles = block_angles(time, size, self.graph.closed)
        return LineBlocks(angles, layout=self.graph.layout, closed=self.graph.closed, **self.wires)


class TreeLayers(Family):
    """Hops on the odd and on the even levels in turn. Two such layers cost as much as a sweep."""

    graph: Tree
    sizes, growth = range(2, 27), 1.5

    @property
    def norm(self) -> float:
        return float(np.sqrt(8) * np.abs(self.graph.weights or [1]).max())

    def formula(self, time: float, order: int, num_steps: int) -> Template:
        steps = np.sqrt(2) * time * trotter_fractions(order, num_steps)
        layers, levels = self._hops(len(steps))
        layout, weights = self.graph.layout, self.graph.weights
        return TreeSweeps(
            steps[layers], layout=layout, weights=weights, levels=levels, **self.wires
        )

    def template(self, time: float, size: int) -> Template:
        return self.formula(time, 1 + size % 2, size // 2)

    def starts(self, op: Template, time: float, rng: np.random.Generator) -> Iterator[Array]:
        yield flat_angles(op)
        # A good basin is found much sooner on a shallow tree with one angle for each layer.
        levels, weight = np.array(op.hyperparameters["levels"]), self.norm / np.sqrt(8)
        layers = np.cumsum([0, *(np.diff(levels) != 2)])
        size = layers[-1] + 1
        shallow = TreeLayers(Tree(max(2, min(self.graph.depth, _SCOUT_DEPTH))), 0)
        (blocks,) = shallow.template(time, size)._blocks()
        tied = shallow._hops(size)[0]
        factors = [(hop, tied[index]) for hop, index in blocks.factors]
        model = Model(replace(blocks, factors=factors), time * weight)
        even = np.full(size, np.sqrt(8) * time * weight / size)
        trails = [descend([model], start, 15) for start in scattered(even, 8, rng)]
        for trail in sorted(trails, key=lambda trail: trail.values[-1])[:2]:
            yield trail.angles[layers] / weight

    def _hops(self, num_layers: int) -> tuple[list[int], list[int]]:
        depth = self.graph.depth
        hops = [(k, level) for k in range(num_layers) for level in range(1 + k % 2, depth + 1, 2)]
        return [k for k, _ in hops], [level for _, level in hops]


class WalkLayers(Family):
    """Layers of a `NandWalk`, trained and judged on inputs that do not depend on the graph's."""

    graph: NandGraph
    sizes, growth, restarts = range(1, 15), 0.9, 5

    @property
    def norm(self) -> float:
        return float(np.sqrt(8))

    def formula(self, time: float, order: int, num_steps: int) -> Template:
        shares = walk_steps(self.graph, 1.0, order, num_steps)
        return NandWalk(time * shares, self.graph, mask=shares != 0, **self.wires)

    def models(self, op: Template, time: float) -> list[Model]:
        # The order of a layer's parts depends on the depth only through its parity.
        depth = min(self.graph.depth, 4 - self.graph.depth % 2)
        graph = NandGraph([1] * 2**depth, self.graph.runway, shape=self.graph.shape)
        return self._on_samples(op._with(graph=graph, wires=range(graph.num_wires)), time, 3)

    def error(self, op: Template, time: float) -> float:
        return spectral_error(self._on_samples(op, time, 6), flat_angles(op))

    def _on_samples(self, op: Template, time: float, count: int) -> list[Model]:
        depth, short = op.graph.depth, stand_in(op, time)
        inputs = distinct_inputs(min(depth, 2))
        if depth > 2:
            random = np.random.default_rng(0).integers(2, size=(count - 2, 2**depth))
            inputs = [(0,) * 2**depth, (1,) * 2**depth, *map(tuple, random.tolist())]
        assert isinstance(short, NandWalk)
        return [Model(short._blocks_for(inputs), time)]
