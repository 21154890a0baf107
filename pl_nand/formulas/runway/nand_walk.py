"""The whole walk that evaluates a NAND formula."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from pl_nand.ansatz.ansatz import Ansatz
from pl_nand.arguments import Tensor, integer, real_array
from pl_nand.formulas.runway.graph import NandGraph, checked_nand_graph
from pl_nand.formulas.runway.parts import runway_ansatz
from pl_nand.formulas.runway.steps import COLUMNS
from pl_nand.lines.fourier import MAX_FOURIER_QUBITS
from pl_nand.templates.inputs import (
    WiresLike,
    angle_array,
    check_oracle,
    check_wires_fit,
    split_oracle_wires,
)
from pl_nand.templates.oracle import Oracle
from pl_nand.templates.walk_template import WalkTemplate
from pl_nand.trees.angles import batched_exact_angles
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
