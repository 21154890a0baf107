"""A short walk whose step sizes are trained for the answer."""

from abc import ABC
from dataclasses import dataclass
from typing import Any

import numpy as np
import pennylane as qp

from pl_nand.arguments import Array, Tensor, integer, real, real_array
from pl_nand.files import PathLike, load_document, save_document
from pl_nand.formulas.boolean.formula import Formula
from pl_nand.formulas.oracles.bits import BitsLike
from pl_nand.formulas.readout import (
    QUERIES_PER_EVOLUTION,
    Oracle,
    ReadOut,
    querying,
)
from pl_nand.formulas.runway.graph import NandGraph, runway_arc
from pl_nand.formulas.runway.nand_walk import NandWalk, read_mask
from pl_nand.formulas.runway.wave_packet import WavePacket
from pl_nand.formulas.span.evaluator import FormulaEvaluator
from pl_nand.graphs.graph import node_states
from pl_nand.templates.inputs import WiresLike

MAX_DEPTH = 4


@dataclass(frozen=True, eq=False, repr=False)
class Evaluator(ABC):
    """What `train_evaluator` found. Pass it to `evaluate` as the method.

    The answer is read from one wire, the runway's top bit, so noise favours neither value.

    Attributes:
        depth: The depth of the formulas that it serves.
        steps: The step sizes of its `NandWalk`, one row per layer.
        mask: Which parts of each layer it uses.
        runway: The number of nodes on its loop.
        packet: The length of its `WavePacket`.
        margin: The least chance of reading 1 among true formulas, minus the greatest among false.
    """

    depth: int
    steps: Array
    mask: Array
    runway: int
    packet: int
    margin: float

    @property
    def formula(self) -> Formula:
        """The formula that it serves."""
        return Formula.balanced(self.depth)

    @property
    def queries(self) -> int:
        return QUERIES_PER_EVOLUTION * int(self.mask[:, -1].sum())

    @property
    def num_wires(self) -> int:
        """The number of wires of its circuit."""
        return self._graph([0] * 2**self.depth).num_wires

    def circuit(self, bits: BitsLike, steps: Tensor = None, *, work_wires: WiresLike = None) -> Any:
        """Apply the walk on the wires ``0, 1, ...`` and measure the chance of reading 1.

        This is a quantum function for a QNode, differentiable in ``steps``.
        """
        walk = self._read_out(bits, work_wires, steps).operations[-1]
        return qp.expval(
            qp.Projector([1], wires=walk.system_wires[-runway_arc(walk.graph).num_bits])
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and self._to_fields() == other._to_fields()

    def __repr__(self) -> str:
        return f"<Evaluator: depth {self.depth}, {len(self.steps)} steps, margin {self.margin:.3f}>"

    def save(self, path: PathLike) -> None:
        """Write the evaluator as JSON, replacing any old file in one step."""
        save_document(path, "Evaluator", self._to_fields())

    @classmethod
    def load(cls, path: PathLike) -> Any:
        """Read what `save` wrote, for a depth or for a formula. No code in the file is run."""
        return load_document(path, "Evaluator", cls._from_fields)

    def _to_fields(self) -> dict[str, Any]:
        return {**vars(self), "steps": self.steps.tolist(), "mask": self.mask.tolist()}

    @classmethod
    def _from_fields(cls, fields: dict[str, Any]) -> Any:
        if "formula" in fields:
            return FormulaEvaluator._from_fields(fields)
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

    def _graph(self, bits: BitsLike) -> NandGraph:
        graph = NandGraph(bits, self.runway)
        if graph.depth != self.depth:
            raise ValueError(
                f"this evaluator was trained for {2**self.depth} bits, got {len(graph.bits)}"
            )
        return graph

    def _read_out(
        self,
        bits: BitsLike,
        work_wires: WiresLike,
        steps: Tensor = None,
        oracle: Oracle | None = None,
    ) -> ReadOut:
        graph = self._graph(bits)
        wires, steps = range(graph.num_wires), self.steps if steps is None else steps
        operations = [
            WavePacket(self.packet, graph, wires, work_wires=work_wires),
            NandWalk(steps, graph, wires, mask=self.mask, **querying(oracle, work_wires)),
        ]
        reads_one = np.arange(2**graph.num_wires) >> (runway_arc(graph).num_bits - 1) & 1 == 1
        return ReadOut(operations, wires, reads_one, node_states(graph), self.queries)


Evaluator.register(FormulaEvaluator)
