"""The walk on a line or a loop of any length, glued together from exact walks on short rings.

The low bits of a position number the nodes of a block. The walk ``R`` on those bits alone closes
each block into a ring, and is right for a walker that starts far from the block's ends. Near them,
the true walk is ``R`` between two relabellings that lead the ring's closing edge into the next
block. So a flag marks the starts near the ends, ``R† R'`` acts on those, the flag is erased, and
``R`` follows for all. This is the decomposition of Haah, Hastings, Kothari and Low
(arXiv:1801.03922), with rings for blocks.

That gives a loop of ``2**n`` nodes. A shorter loop is a stretch of it, whose two ends a second
correction joins, and a line is one half of a loop.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import cast

import numpy as np

from pl_nand.ansatz.ansatz import Ansatz
from pl_nand.ansatz.exact import series_tails
from pl_nand.ansatz.model import Model, StepModel
from pl_nand.ansatz.part import Frame, Space, Step, Whole
from pl_nand.arguments import Array, Tensor, integer
from pl_nand.errors.error import rounding
from pl_nand.gates.arithmetic import add_by_carries, add_by_phases, fourier_frame, increment
from pl_nand.gates.circuit import (
    Angle,
    Circuit,
    Gate,
    Rotation,
    cnot,
    conjugate,
    flip,
    h,
    inverse,
    parameter,
    phase,
    rotation,
    spelling,
    x,
)
from pl_nand.gates.cost import CNOTS, Cost
from pl_nand.graphs.graph import Graph
from pl_nand.lines.graph import Chain
from pl_nand.lines.parts import binary_to_gray
from pl_nand.templates.inputs import WiresLike, angle_array, check_work_wires
from pl_nand.templates.walk_template import WalkTemplate

MAX_RING_QUBITS = 14
"""On a larger ring the CNOTs grow with the time as fast as they do by repeats."""

_BULK_TAILS, _SEAM_TAILS = 8, 12
"""The tails of Chebyshev's series that bound the error of each correction.

Two walks differ by two tails on the starts that lie a quarter of a ring from where their graphs
differ. The bulk's correction rests on four such comparisons, and the seam's on six.
"""


class RingWalk(WalkTemplate):
    """The walk ``exp(i * time * A)`` on a line or a loop of any length, from walks on short rings.

    It is right up to the amplitude that travels a quarter of a ring in one repeat, and may leave as
    much on its work wires. A repeat takes three exact walks on a ring, or five unless the graph is
    a loop of ``2**n`` nodes or a line of ``2**n - 1``.

    Args:
        time: The time to evolve for.
        graph: A `Line` or a `Loop` with one real weight, or such a line's Laplacian.
        wires: ``graph.num_wires`` wires, the most significant bit first.
        ring_qubits: A ring has ``2**ring_qubits`` nodes.
        repeats: The equal parts into which the time is cut.
        work_wires: One to three wires in ``|0>``, depending on the length. More save CNOTs.

    Example:
        >>> op = nand.evolve(nand.Loop(2**20), 100, error=1e-10, work_wires=range(20, 40))
        >>> op.name, nand.count_cnots(op) < 2000
        ('RingWalk', True)
    """

    short_name = "Rings"
    ndim_params = (0,)

    def __init__(
        self,
        time: Tensor,
        graph: Graph,
        wires: WiresLike,
        ring_qubits: int,
        *,
        repeats: int = 1,
        work_wires: WiresLike = None,
    ):
        placed = self._placed_on(graph, wires, work_wires)
        if not (sizes := ring_sizes(graph)):
            raise ValueError(
                "graph must be a Line or a Loop of at least 8 nodes with one real weight, or "
                f"such a line's Laplacian, got {graph!r:.60}"
            )
        ring_qubits = integer("ring_qubits", ring_qubits, sizes[0], sizes[-1])
        self._rings = GluedRings(graph, ring_qubits, integer("repeats", repeats, 1))
        check_work_wires(graph, wires, work_wires, self._rings.fewest_work_wires())
        super().__init__(
            angle_array("time", time, ()),
            **placed,
            ring_qubits=ring_qubits,
            repeats=self._rings.repeats,
        )

    def _ansatz(self) -> Ansatz:
        return self._rings


def ring_sizes(graph: Graph) -> range:
    """Return the qubits that a ring may have on a graph, which are none on most."""
    chain = graph.unmodified
    if not isinstance(chain, Chain) or chain.num_nodes < 8 or chain.cycle[1:] or chain.is_complex:
        return range(0)
    if graph != chain and (chain.closed or graph != chain.laplacian()):
        return range(0)
    return range(2, min(graph.num_wires - chain.closed, MAX_RING_QUBITS) + 1)


@dataclass(frozen=True)
class GluedRings(Ansatz):
    """Its one angle is the whole time."""

    ring_qubits: int
    repeats: int = 1

    @property
    def leaks(self) -> bool:
        return True

    def circuits(self, cost: Cost = CNOTS) -> Iterator[Circuit]:
        angle = parameter(0, self._chain.weight(0).real / self.repeats)
        ring = ring_walk(self.ring_qubits, angle)
        bulk = self._bulk(ring) + ring + phase(angle, []) * self._is_laplacian
        for seam in self._seams(ring) if self._has_seam else [[]]:
            yield Circuit.of(seam + bulk, self._entry(), self.repeats, self.fewest_work_wires())

    def fewest_work_wires(self) -> int:
        return self._num_qubits + 1 - self.graph.num_wires

    def models(self, time: float) -> list[Model]:
        return [StepModel([Step(_Walk(), 0)], 1, _Band(self.graph), time)]

    def joint_models(self, time: float) -> list[Model]:
        return [self.node_model(time)]

    def node_model(self, time: float) -> Model:
        return StepModel([Step(_Walk(), 0)], 1, Space(self.graph), time)

    def exact_models(self, time: float) -> list[Model]:
        return []

    def error_bound(self, angles: Array, time: float) -> float:
        own, norm = float(angles[0]), self.graph.norm_bound()
        span, reach = 2 * abs(own * self._chain.weight(0)) / self.repeats, 2**self.ring_qubits // 4
        tail = series_tails(span, reach + 1)[0] if span <= reach else 1.0
        cut = self.repeats * (_BULK_TAILS + _SEAM_TAILS * self._has_seam) * float(tail)
        return max(cut, rounding(norm * own)) + norm * abs(own - time)

    @property
    def _chain(self) -> Chain:
        return cast(Chain, self.graph.unmodified)

    @property
    def _is_laplacian(self) -> bool:
        return self.graph != self._chain

    @cached_property
    def _ends(self) -> tuple[int, int]:
        """The first position of the loop, which is negative, and the one after its last."""
        size = self._chain.num_nodes
        if self._chain.closed:
            below = 2**self.graph.num_wires // 4
            return -below, size - below
        half = size + (not self._is_laplacian)
        return -half, half

    @property
    def _has_seam(self) -> bool:
        return (self._ends[1] - self._ends[0]).bit_count() > 1

    @property
    def _num_qubits(self) -> int:
        """The bits of a position, its sign included. The flag is the next qubit."""
        first, stop = self._ends
        if not self._has_seam:
            return (stop - first - 1).bit_length()
        return (stop + (1 << self.ring_qubits - 2) - 1).bit_length() + 1

    def _entry(self) -> list[Gate]:
        """Return the gates from the nodes to their positions."""
        chain, qubits = self._chain, range(self._num_qubits)
        is_gray, sign = chain.layout == "gray", qubits[-1]
        if chain.closed:
            to_binary = inverse(binary_to_gray(chain.num_wires)) * is_gray
            return to_binary + add_by_carries(self._ends[0], qubits, ()) * self._has_seam
        mirror: list[Gate] = [cnot(sign, qubit) for qubit in range(sign)]
        mirror = [h(sign), *(inverse(binary_to_gray(sign + 1)) if is_gray else mirror)]
        if self._is_laplacian:
            return mirror
        return [x(sign), *mirror, *increment(range(sign), [(sign, 0)])]

    def _bulk(self, ring: list[Gate]) -> list[Gate]:
        """Return the correction near the ends of all blocks."""
        top, flag = self.ring_qubits - 1, self._num_qubits
        is_before_an_end = [(flag, 0), (top, 1)]
        carry = increment(range(top + 1, flag), is_before_an_end)
        carry += phase(np.pi, is_before_an_end)
        return _correction([cnot(top, flag), cnot(top - 1, flag)], carry, ring)

    def _seams(self, ring: list[Gate]) -> Iterator[list[Gate]]:
        """Yield two forms of the correction that joins the loop's ends."""
        size, flag = 2**self.ring_qubits, self._num_qubits
        low, high, sign = range(self.ring_qubits), range(self.ring_qubits, flag - 1), flag - 1
        # Both ends move to the middle of one block, and then differ by the sign alone.
        gather, by_phases, by_carries, blocks = list[Gate](), list[Gate](), list[Gate](), []
        for value, end in zip((1, 0), self._ends, strict=True):
            before, after, side = end - size // 4, end + size // 4 - 1, [(sign, value)]
            for qubit, differs in spelling(before ^ after, high):
                gather += flip(qubit, [*side, (low[-1], 1)]) * differs
            by_phases += add_by_phases(size // 2 - end, low, side)
            by_carries += add_by_carries(size // 2 - end, low, side)
            blocks.append(after)
        gather += [cnot(sign, q) for q, differs in spelling(blocks[0] ^ blocks[1], high) if differs]
        is_near = flip(flag, [*spelling(blocks[1], high), (low[-2], 1)])
        mark = conjugate([cnot(low[-1], low[-2])], is_near)
        correction = _correction(mark, flip(sign, [(flag, 1), (low[-1], 0)]), ring)
        for shift in (conjugate(fourier_frame(low), by_phases), by_carries):
            yield conjugate(gather + shift, correction)


def _correction(mark: Sequence[Gate], relabel: Sequence[Gate], ring: list[Gate]) -> list[Gate]:
    """Return the relabelled walk and then the plain one backwards, which cancel off the flag."""
    return conjugate(mark, conjugate(relabel, ring) + inverse(ring))


def ring_walk(num_qubits: int, angle: Angle) -> list[Gate]:
    """Return the walk on a ring whose closing edge has the weight -1.

    That sign moves the frequencies by half a step. One quarter of them then gives all the energies,
    where a plain ring needs half.
    """
    size, qubits = 2**num_qubits, range(num_qubits)
    twist = [rotation("P", qubit, np.pi * 2**qubit / size) for qubit in qubits]
    fold = [cnot(1, qubit) for qubit in qubits if qubit != 1]
    energies = 2 * np.cos(2 * np.pi * (np.arange(size // 4) + 0.5) / size)
    angles = tuple(angle * energy for energy in energies.tolist())
    phases = Rotation("Z", 0, angles, selectors=tuple(qubits[:1:-1]))
    return conjugate([*twist, *fourier_frame(qubits), *fold], [phases])


@dataclass(frozen=True)
class _Walk(Whole):
    """The exact walk, which stands for the gates where the time is trained."""

    def gates(self, frame: Frame, angle: Angle) -> list[Gate]:
        raise NotImplementedError


class _Band(Space):
    """A few energies across the band, in no simple ratio, so that only one time fits them all."""

    def adjacency(self) -> Array:
        return np.asarray(self.graph.norm_bound() * np.cos(np.arange(8.0))[:, None, None])
