"""The whole walk that evaluates a NAND formula."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from math import comb
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from pl_nand.angles.tree import batched_exact_angles
from pl_nand.angles.walk import COLUMNS, layer_halves
from pl_nand.arguments import Tensor, check_dense, integer, real_array
from pl_nand.gates.circuit import Angle, Circuit, Gate, step
from pl_nand.gates.fourier import MAX_FOURIER_QUBITS
from pl_nand.gates.nand import NandGates
from pl_nand.graphs.graph import edge_matrix
from pl_nand.graphs.line import short_length
from pl_nand.graphs.nand import (
    NandGraph,
    checked_nand_graph,
    count_nodes,
    oracle_matrix,
    part_matrices,
)
from pl_nand.graphs.tree import Tree
from pl_nand.templates.blocks import Blocks, Generator, stacked
from pl_nand.templates.inputs import WiresLike, angle_array, check_oracle, check_wires_fit
from pl_nand.templates.template import Template


class NandWalk(Template):
    """A product formula for ``exp(i * time * A)`` on a `NandGraph`, one layer per row of steps.

    Each layer evolves every part of the graph exactly, for its own step size, and so holds one
    oracle evolution. Nothing else depends on the bits. The number of columns chooses the parts:

    - Six, the cheaper split: the runway's even and odd edges, the hops at even and at odd
      heights above the leaves, the glue and the oracle. Outside the oracle a layer takes
      O(wires) CNOTs with work wires.
    - Four, the paper's split: the whole loop, the whole tree, the glue together with the cut that
      opens the loop, and the oracle. It needs a runway of ``2**n`` nodes, at least 4.

    Args:
        steps: Shape ``(num_layers, 6)`` or ``(num_layers, 4)``, from `walk_steps` or `refine`.
        graph: The `NandGraph`.
        wires: ``graph.num_wires`` wires, the top bit first.
        mask: Booleans in the shape of ``steps``. A part whose entry is false is left out. A step
            of 0 keeps its gates, so that it can be trained.
        repeats: How often the layers are repeated.
        oracle: Your own bit oracle in place of the graph's bits, as in `OracleEvolution`.
        work_wires: Optional wires in ``|0>`` that save CNOTs.

    Example:
        >>> graph = nand.NandGraph("0110", 8)
        >>> op = nand.NandWalk(nand.walk_steps(graph, 1.0, order=4), graph, range(5))
        >>> nand.operator_error(op, 1.0) < 0.03
        True
    """

    short_name = "Walk"
    ndim_params = (2,)

    def __init__(
        self,
        steps: Tensor,
        graph: NandGraph,
        wires: WiresLike,
        *,
        mask: ArrayLike | None = None,
        repeats: int = 1,
        oracle: Callable[..., Any] | None = None,
        work_wires: WiresLike = None,
    ):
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
            graph=graph,
            mask=read_mask(mask, np.shape(steps)[-2:]),
            repeats=integer("repeats", repeats, 1),
            oracle=oracle,
        )

    def _sequence(self) -> Iterator[tuple[str, int, float]]:
        """Yield each part as it acts, with the flat index of its step and its share of that."""
        columns = COLUMNS[self._split]
        for layer, present in enumerate(self.hyperparameters["mask"]):
            for part, share in itertools.chain(*layer_halves(self.graph, self._split)):
                if present[columns.index(part)]:
                    yield part, layer * len(columns) + columns.index(part), share

    def _circuits(self) -> Iterator[Circuit]:
        gates, oracle = NandGates(self.graph), self.hyperparameters["oracle"]
        choices = [
            list(gates.oracles(step(index), oracle))
            if part == "oracle"
            else [self._part(gates, part, index, step(index, share))]
            for part, index, share in self._sequence()
        ]
        for form in range(max(map(len, choices))):
            core = [gate for choice in choices for gate in choice[form % len(choice)]]
            repeats = self.hyperparameters["repeats"]
            yield Circuit(core, repeats=repeats, num_ancillas=int(oracle is not None))

    def _part(self, gates: NandGates, part: str, index: int, angle: Angle) -> list[Gate]:
        if part == "tree":
            per_layer = comb(self.graph.depth + 2, 3)
            return gates.whole_tree(4 * self._shapes[0][0] + index // 4 * per_layer)
        if part == "runway":
            return gates.whole_loop(angle)
        if part == "glue":
            return gates.glue_and_cut(angle) if self._split == "paper" else gates.glue(angle)
        layer = gates.tree_layer if part.startswith("tree") else gates.runway_layer
        return layer(int(part.endswith("odd")), angle)

    def _entries(self, params: Sequence[Tensor]) -> list[Tensor]:
        entries = super()._entries(params)
        if self._split == "paper":
            # After the steps come each layer's exact ρ and θ.
            angles = batched_exact_angles(Tree(self.graph.depth), params[0][..., 1])
            for layer in range(self._shapes[0][0]):
                entries += [a[..., layer, k] for a in angles for k in range(a.shape[-1])]
        return entries

    def _blocks(self) -> list[Blocks]:
        return [self._blocks_for([self.graph.bits])]

    def _blocks_for(self, inputs: Sequence[Sequence[int]]) -> Blocks:
        """Return one block for each set of bits, since all of them share the step sizes."""
        if self.hyperparameters["oracle"] is not None:
            raise ValueError(
                "the error of a walk with your own oracle is unknown here; leave oracle= out, "
                "and use the resulting steps with it"
            )
        check_dense(self.graph, count_nodes(self.graph))
        parts = part_matrices(self.graph) if self._split == "hops" else _paper_parts(self.graph)
        matrices = {part: stacked(matrix) for part, matrix in parts.items()}
        matrices["oracle"] = np.array([oracle_matrix(self.graph, x).toarray() for x in inputs])
        generators = {part: Generator.of(matrix) for part, matrix in matrices.items()}
        factors = [(generators[part].times(share), k) for part, k, share in self._sequence()]
        adjacency = sum(matrices.values(), np.zeros(1))
        return Blocks(adjacency, factors, self.hyperparameters["repeats"])

    def _shortened(self, num_nodes: int) -> Self:
        runway = short_length(self.graph.runway, num_nodes)
        graph = NandGraph(self.graph.bits, runway, shape=self.graph.shape)
        return self._with(graph=graph, wires=self.system_wires[: graph.num_wires])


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


def _paper_parts(graph: NandGraph) -> dict[str, sparse.csr_array]:
    parts = part_matrices(graph)
    cut = edge_matrix(count_nodes(graph), [0], [graph.runway - 1], graph.shape != "loop")
    return {
        "runway": parts["runway_even"] + parts["runway_odd"] + cut,
        "tree": parts["tree_even"] + parts["tree_odd"],
        "glue": parts["glue"] - cut,
    }
