"""The reflection of Ambainis's discrete algorithm."""

import numpy as np

from pl_nand.formulas.runway.gates import MultiplexedFrame, NandFrame, QueriedFrame
from pl_nand.formulas.runway.graph import NandGraph
from pl_nand.gates.circuit import (
    Angle,
    Circuit,
    Gate,
    cnot,
    conjugate,
    controlled,
    inverse,
    phase,
    rotation,
    spelling,
)
from pl_nand.templates.inputs import WiresLike, split_oracle_wires
from pl_nand.templates.oracle import Oracle
from pl_nand.templates.template import Template
from pl_nand.trees.gates import inorder_frame


class KernelReflection(Template):
    """Negate the leaves whose bit is 1, then reflect about the kernel of the tree and its tail.

    The graph has an even depth and a tail of even length. Its kernel then has one vector for each
    strand with an odd number of nodes: alternating signs on every second node from the leaf up.
    """

    short_name = "Reflect"
    ndim_params = ()

    def __init__(
        self,
        graph: NandGraph,
        wires: WiresLike,
        *,
        repeats: int = 1,
        oracle: Oracle | None = None,
        work_wires: WiresLike = None,
        oracle_wires: WiresLike = None,
    ):
        wires, oracle_wires = split_oracle_wires(wires, oracle_wires)
        self.graph = graph
        super().__init__(
            wires=wires,
            work_wires=work_wires,
            oracle_wires=oracle_wires,
            graph=graph,
            repeats=repeats,
            oracle=oracle,
        )

    def _circuits(self) -> list[Circuit]:
        listed = self.hyperparameters["oracle"] is None
        kinds = (NandFrame, MultiplexedFrame) if listed else (QueriedFrame,)
        frames = [kind(self.graph) for kind in kinds]
        reflection, repeats = self._reflection(frames[0]), self.hyperparameters["repeats"]
        # A full turn along an input edge negates both of its ends.
        return [
            Circuit.of(frame.oracle(Angle(2 * np.pi)) + reflection, (), repeats, frame.num_ancillas)
            for frame in frames
            if frame.serves
        ]

    def _reflection(self, gates: NandFrame) -> list[Gate]:
        depth, bits = self.graph.depth, gates.levels[::-1]

        # Each kernel vector is gathered, from the leaf up, onto the top node of its strand.
        gather = inorder_frame(bits)
        tops: list[Gate] = []
        for height in range(0, depth, 2):
            below = spelling(0, bits[:height])
            pattern = [*gates.in_tree, *below, (bits[height], 1), (bits[height + 1], 0)]
            tops += phase(np.pi, pattern)
            angle = 2 * np.arctan(np.sqrt(height // 2 + 1))
            controls = [*below, (bits[height + 1], 0), (bits[height + 2], 1)]
            turn = rotation("Y", bits[height], angle, controls)
            gather += conjugate([cnot(bits[height], bits[height + 1])], [turn])
        gather = controlled(gather, gates.in_tree[:1])

        wave = gates.standing_wave(self.graph.runway, np.sqrt(depth // 2 + 1))
        root = conjugate(inverse(wave), phase(np.pi, spelling(0, range(gates.region + 1))))
        core = gates.on_tree_labels(tops) + root + [rotation("Z", 0, 2 * np.pi)]
        return conjugate(gates.on_tree_labels(gather), core)
