"""The templates on a `NandGraph`: its walk, the start state and Ambainis's reflection."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from pl_nand.ansatz.ansatz import Ansatz
from pl_nand.arguments import Tensor, integer, real_array
from pl_nand.formulas.runway.gates import MultiplexedFrame, NandFrame, QueriedFrame
from pl_nand.formulas.runway.graph import NandGraph, checked_nand_graph
from pl_nand.formulas.runway.parts import COLUMNS, runway_ansatz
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
from pl_nand.lines.fourier import MAX_FOURIER_QUBITS
from pl_nand.templates.inputs import (
    WiresLike,
    angle_array,
    check_oracle,
    check_wires_fit,
    split_oracle_wires,
)
from pl_nand.templates.operations import Oracle
from pl_nand.templates.template import Template
from pl_nand.templates.walk_template import WalkTemplate
from pl_nand.trees.angles import batched_exact_angles
from pl_nand.trees.frames import inorder_frame
from pl_nand.trees.graph import Tree


class NandWalk(WalkTemplate):
    """A product formula for ``exp(i * time * A)`` on a `NandGraph`, one layer per row of steps.

    Each layer evolves every part of the graph exactly, for its own step size, and so holds one
    oracle evolution. Nothing else depends on the bits. The number of columns chooses the parts:

    - Six, the cheaper split: the runway's even and odd edges, the tree's edges at even and at odd
      heights above the leaves, the edge that glues the root to the runway, and the oracle. Outside
      the oracle a layer takes O(wires) CNOTs with work wires.
    - Four, the paper's split: the whole loop, the whole tree, the glue together with the cut that
      opens the loop, and the oracle. It needs a runway of ``2**n`` nodes, at least 4.

    Args:
        steps: Shape ``(num_layers, 6)`` or ``(num_layers, 4)``, from `walk_steps` or `refine`.
        graph: The `NandGraph`.
        wires: ``graph.num_wires`` wires, the most significant bit first.
        mask: Booleans in the shape of ``steps``. A part whose entry is false is left out. A step
            of 0 keeps its gates, so that it can be trained.
        repeats: How often the layers are repeated.
        oracle: Your own bit oracle in place of the graph's bits, as in `OracleEvolution`.
        work_wires: Labels of spare wires in ``|0>``, which save CNOTs and return to ``|0>``.
        oracle_wires: Any further wires that your oracle touches, such as a register that it reads.
            They join ``wires``, and may hold any state.

    Example:
        >>> graph = nand.NandGraph("0110", 8)
        >>> op = nand.NandWalk(nand.walk_steps(graph, 1.0, order=4), graph, range(5))
        >>> nand.operator_error(op, 1.0) < 0.03
        True
    """

    short_name = "Walk"
    ndim_params = (2,)
    graph: NandGraph

    def __init__(
        self,
        steps: Tensor,
        graph: NandGraph,
        wires: WiresLike,
        *,
        mask: ArrayLike | None = None,
        repeats: int = 1,
        oracle: Oracle | None = None,
        work_wires: WiresLike = None,
        oracle_wires: WiresLike = None,
    ):
        wires, oracle_wires = split_oracle_wires(wires, oracle_wires)
        self.graph = checked_nand_graph(graph)
        check_wires_fit(graph, wires, work_wires)
        if oracle is not None:
            check_oracle(oracle, wires, work_wires)
        steps = angle_array("steps", steps, (None, None))
        self._split = _split_of(np.shape(steps)[-2:], graph)
        super().__init__(
            steps,
            wires=wires,
            work_wires=work_wires,
            oracle_wires=oracle_wires,
            graph=graph,
            mask=read_mask(mask, np.shape(steps)[-2:]),
            repeats=integer("repeats", repeats, 1),
            oracle=oracle,
        )

    def _ansatz(self) -> Ansatz:
        mask, repeats, oracle = (self.hyperparameters[key] for key in ("mask", "repeats", "oracle"))
        return runway_ansatz(self.graph, np.array(mask), repeats, own_oracle=oracle is not None)

    def _entries(self, params: Sequence[Tensor]) -> list[Tensor]:
        entries = super()._entries(params)
        if self._split == "paper":
            # After the steps come each layer's exact ρ and θ.
            angles = batched_exact_angles(Tree(self.graph.depth), params[0][..., 1])
            for layer in range(len(self.hyperparameters["mask"])):
                entries += [a[..., layer, k] for a in angles for k in range(a.shape[-1])]
        return entries


def read_mask(mask: ArrayLike | None, shape: tuple[int, ...]) -> tuple[tuple[bool, ...], ...]:
    values = np.ones(shape) if mask is None else real_array("mask", mask)
    if values.shape != shape:
        raise ValueError(f"mask must have the shape of steps, {shape}, got shape {values.shape}")
    if not values.any():
        raise ValueError("mask must keep at least one part, got only false entries")
    return tuple(map(tuple, (values != 0).tolist()))


def _split_of(shape: tuple[int, ...], graph: NandGraph) -> str:
    if shape[1] == len(COLUMNS["hops"]):
        return "hops"
    if shape[1] != len(COLUMNS["paper"]):
        raise ValueError(f"steps must have 6 or 4 columns, as from walk_steps, got shape {shape}")
    if graph.runway.bit_count() != 1 or not 4 <= graph.runway <= 2**MAX_FOURIER_QUBITS:
        raise ValueError(
            f"the paper's split (4 columns of steps) needs a runway of 2**n nodes, from 4 to "
            f"2**{MAX_FOURIER_QUBITS}, got {graph.runway}; 6 columns serve any runway"
        )
    return "paper"


class WavePacket(Template):
    """Prepare a wave of zero energy on the runway of a `NandGraph`, from ``|0...0>``.

    On a loop or a line the amplitude is ``i**r / sqrt(length)`` on ``-length < r <= 0``, and moves
    towards the tree. On a tail it is a standing wave, with equal amplitudes of alternating sign on
    the root and on ``r = 1, 3, ...`` below ``length``. If the runway nodes in it number a power of
    two, it takes O(1) CNOTs per wire, with or without work wires.

    Args:
        length: How far along the runway the wave reaches.
        graph: The `NandGraph`.
        wires: ``graph.num_wires`` wires, the most significant bit first.
        work_wires: Labels of spare wires in ``|0>``, which save CNOTs and return to ``|0>``.

    Example:
        >>> graph = nand.NandGraph("01", 8)
        >>> state = qp.matrix(nand.WavePacket(4, graph, range(4)))[graph.basis_states, 0]
        >>> np.allclose(state[:5], [0, 0.5j, -0.5, -0.5j, 0.5])
        True
    """

    short_name = "Packet"
    ndim_params = ()

    def __init__(
        self, length: int, graph: NandGraph, wires: WiresLike, *, work_wires: WiresLike = None
    ):
        self.graph = checked_nand_graph(graph)
        check_wires_fit(graph, wires, work_wires)
        least, most = (2, graph.runway) if graph.shape == "tail" else (1, graph.runway // 2 + 1)
        name = f"the packet's length, on a {graph.shape} of {graph.runway},"
        length = integer(name, length, least, most)
        super().__init__(wires=wires, work_wires=work_wires, length=length, graph=graph)

    def _circuits(self) -> list[Circuit]:
        gates = NandFrame(self.graph)
        prepare = gates.standing_wave if self.graph.shape == "tail" else gates.moving_packet
        return [Circuit.of(prepare(self.hyperparameters["length"]))]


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
