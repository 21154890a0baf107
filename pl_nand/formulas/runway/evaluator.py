"""A short `NandWalk` whose step sizes are trained for the answer."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pennylane as qp

from pl_nand.arguments import Array, Tensor, integer, real, real_array
from pl_nand.formulas.boolean.formula import Formula
from pl_nand.formulas.evaluator import Evaluator
from pl_nand.formulas.oracles.bits import Bands
from pl_nand.formulas.readout import Inputs, ReadOut
from pl_nand.formulas.runway.graph import NandGraph, runway_arc
from pl_nand.formulas.runway.readout import QUERIES_PER_EVOLUTION, listed_bits, querying
from pl_nand.formulas.runway.templates import NandWalk, WavePacket, read_mask
from pl_nand.graphs.graph import node_states
from pl_nand.templates.inputs import WiresLike
from pl_nand.templates.operations import Operator

MAX_DEPTH = 4


@dataclass(frozen=True, eq=False, repr=False)
class RunwayEvaluator(Evaluator):
    """It reads the answer from one wire, the runway's top bit, so noise favours neither value.

    Attributes:
        depth: The depth of the formulas that it serves.
        steps: The step sizes of its `NandWalk`, one row per layer.
        mask: Which parts of each layer it uses.
        runway: The number of nodes on its loop.
        packet: The length of its `WavePacket`.
    """

    depth: int
    steps: Array
    mask: Array
    runway: int
    packet: int
    margin: float

    @property
    def formula(self) -> Formula:  # type: ignore[override]
        return Formula.balanced(self.depth)

    @property
    def queries(self) -> int:
        return QUERIES_PER_EVOLUTION * int(self.mask[:, -1].sum())

    @property
    def num_wires(self) -> int:
        return NandGraph([0] * 2**self.depth, self.runway).num_wires

    def __repr__(self) -> str:
        return f"<Evaluator: depth {self.depth}, {len(self.steps)} steps, margin {self.margin:.3f}>"

    @classmethod
    def _from_fields(cls, fields: dict[str, Any]) -> Self:
        steps, runway = real_array("steps", fields["steps"]), integer("runway", fields["runway"], 3)
        if steps.ndim != 2 or steps.shape[1] != 6:
            raise ValueError(f"steps must have 6 columns, got shape {steps.shape}")
        return cls(
            depth=integer("depth", fields["depth"], 1, MAX_DEPTH),
            steps=steps,
            mask=np.array(read_mask(fields["mask"], steps.shape)),
            runway=runway,
            packet=integer("packet", fields["packet"], 1, runway // 2 + 1),
            margin=real("margin", fields["margin"]),
        )

    def _read_out(
        self,
        inputs: Inputs,
        work_wires: WiresLike,
        steps: Tensor = None,
        oracle_wires: WiresLike = None,
    ) -> ReadOut:
        oracle = inputs if callable(inputs) else None
        if oracle or isinstance(inputs, Bands | dict):
            inputs = listed_bits(self.formula, inputs)
        graph = NandGraph(inputs, self.runway)
        if graph.depth != self.depth:
            raise ValueError(
                f"this evaluator was trained for {2**self.depth} bits, got {len(graph.bits)}"
            )
        wires, steps = range(graph.num_wires), self.steps if steps is None else steps
        operations = [
            WavePacket(self.packet, graph, wires, work_wires=work_wires),
            NandWalk(
                steps,
                graph,
                wires,
                mask=self.mask,
                oracle_wires=oracle_wires,
                **querying(oracle, work_wires),
            ),
        ]
        reads_one = np.arange(2**graph.num_wires) >> (runway_arc(graph).num_bits - 1) & 1 == 1
        return ReadOut(operations, wires, reads_one, node_states(graph), self.queries)

    def _observable(self, read_out: ReadOut) -> Operator:
        return qp.Projector([1], wires=read_out.measured[-(self.runway - 1).bit_length()])
