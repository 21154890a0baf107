"""The exact walks on a line and on a loop, by the Fourier transform, and along one edge."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np

from pl_nand.ansatz.ansatz import Ansatz, ProductFormula
from pl_nand.ansatz.part import Frame, Space, Step, Whole
from pl_nand.arguments import Array, Tensor, Weight, integer
from pl_nand.gates import gadgets
from pl_nand.gates.arithmetic import fourier_frame, increment
from pl_nand.gates.circuit import (
    Angle,
    Circuit,
    Gate,
    Rotation,
    cnot,
    h,
    inverse,
    parameter,
    phase,
    x,
)
from pl_nand.lines.graph import Chain, Line, Loop
from pl_nand.lines.parts import binary_to_gray
from pl_nand.templates.exact_walk import exact_formula
from pl_nand.templates.inputs import WiresLike, angle_array, count_wires, split_wires
from pl_nand.templates.template import Template
from pl_nand.templates.walk_template import WalkTemplate


class ExactLine(WalkTemplate):
    """The exact walk ``exp(i * time * A)`` on a line of ``2**n - 1`` nodes.

    The line's states are the antisymmetric states of a loop of ``2**(n+1)`` nodes, so this is
    `LoopEvolution` with one work wire as a further bit. It takes about ``2n**2 + 18n + 2**n`` CNOTs
    for any time. The one basis state that encodes no node must have no amplitude, or that work wire
    does not return to ``|0>``.

    Args:
        time: The time to evolve for.
        wires: From 2 to 19 wires, the most significant bit first.
        layout: ``"gray"`` or ``"binary"``, as in `Line`.
        laplacian: Whether to walk on ``Line(2**n).laplacian()`` instead, whose states are the
            symmetric ones.
        work_wires: At least one wire in ``|0>``. More save CNOTs.

    Example:
        >>> op = nand.ExactLine(100.0, wires=range(7), work_wires=range(7, 14))
        >>> op.graph, nand.count_cnots(op)
        (Line(127, layout='gray'), 338)
    """

    short_name = "Exact"
    ndim_params = (0,)

    def __init__(
        self,
        time: Tensor,
        wires: WiresLike,
        *,
        layout: str = "gray",
        laplacian: bool = False,
        work_wires: WiresLike = None,
    ):
        size = count_wires(wires, work_wires, at_least=2, at_most=MAX_FOURIER_QUBITS - 1)
        if not split_wires(wires, work_wires)[1]:
            raise ValueError("work_wires must hold at least 1 wire for ExactLine, got none")
        line = Line(2**size - (not laplacian), layout=layout)
        self._formula = laplacian_ansatz(line) if laplacian else mirror_ansatz(line)
        self.graph = self._formula.graph
        time = angle_array("time", time, ())
        super().__init__(
            time, wires=wires, work_wires=work_wires, layout=layout, laplacian=bool(laplacian)
        )

    def _ansatz(self) -> Ansatz:
        return self._formula


class LoopEvolution(WalkTemplate):
    """The exact walk ``exp(i * time * A)`` on a loop of ``2**n`` nodes.

    Two Fourier transforms surround one uniformly controlled ``RZ``. That takes
    ``2n(n-1) + 2**(n-1)`` CNOTs for any time. On a long loop and for a short time, `evolve` finds
    cheaper circuits.

    Args:
        time: The time to evolve for.
        wires: From 2 to 20 wires, the most significant bit first.
        layout: ``"binary"`` or ``"gray"``, as in `Loop`.
        work_wires: Accepted as for any template, but this one does not use them.

    Example:
        >>> nand.count_cnots(nand.LoopEvolution(100.0, wires=range(7)))
        148
    """

    short_name = "Loop"
    ndim_params = (0,)
    graph: Loop

    def __init__(
        self,
        time: Tensor,
        wires: WiresLike,
        *,
        layout: str = "binary",
        work_wires: WiresLike = None,
    ):
        size = count_wires(wires, work_wires, at_least=2, at_most=MAX_FOURIER_QUBITS)
        self.graph = Loop(2**size, layout=layout)
        super().__init__(
            angle_array("time", time, ()), wires=wires, work_wires=work_wires, layout=layout
        )

    def _ansatz(self) -> Ansatz:
        return fourier_ansatz(self.graph)


class EdgeEvolution(Template):
    """The exact walk ``exp(i * time * (|j><k| + |k><j|))`` along one edge.

    It glues two graphs together; with a negative time it cuts an edge. On ``n`` wires it takes
    at most ``8n`` CNOTs with work wires.

    Args:
        time: The time to evolve for.
        edge: The basis states ``(j, k)``, as two different integers.
        wires: The wires that hold the state, the most significant bit first.
        work_wires: Labels of spare wires in ``|0>``, which save CNOTs and return to ``|0>``.

    Example:
        >>> op = nand.EdgeEvolution(np.pi / 2, (0, 7), wires=range(3))
        >>> print(abs(qp.matrix(op)[7, 0]).round(6))
        1.0
    """

    short_name = "Edge"
    ndim_params = (0,)

    def __init__(
        self, time: Tensor, edge: Sequence[int], wires: WiresLike, *, work_wires: WiresLike = None
    ):
        size = count_wires(wires, work_wires, at_least=1)
        if np.shape(edge) != (2,):
            raise ValueError(f"edge must be a pair of basis states, got {edge!r:.60}")
        name = f"each end of edge, on {size} wires,"
        ends = tuple(integer(name, end, 0, 2**size - 1) for end in edge)
        if ends[0] == ends[1]:
            raise ValueError(f"edge must join two different basis states, got {ends}")
        time = angle_array("time", time, ())
        super().__init__(time, wires=wires, work_wires=work_wires, edge=ends)

    def _circuits(self) -> list[Circuit]:
        left, right = self.hyperparameters["edge"]
        return [Circuit.of(gadgets.edge(left, right, parameter(0), len(self.system_wires)))]


MAX_FOURIER_QUBITS = 20


class FourierFrame(Frame[Chain]):
    def entry(self) -> list[Gate]:
        to_binary = inverse(binary_to_gray(self.graph.num_wires)) * (self.graph.layout == "gray")
        return [*to_binary, *fourier_frame(range(self.graph.num_wires))]


class PlaneWaves(Space):
    """The loop's eigenvectors, each a subspace of its own."""

    def adjacency(self) -> Array:
        weight = self.graph.weight_between(0, 1)
        return np.asarray(2 * (weight * np.exp(1j * self._frequencies())).real)

    def embedding(self) -> Array:
        size = self.graph.count_nodes()
        return np.asarray(np.exp(1j * self._frequencies() * np.arange(size)) / np.sqrt(size))

    def _frequencies(self) -> Array:
        size = self.graph.count_nodes()
        return np.asarray(2 * np.pi * np.arange(size)[:, None, None] / size)


@dataclass(frozen=True)
class WholeLoop(Whole):
    """All edges at once."""

    def gates(self, frame: FourierFrame, angle: Angle) -> list[Gate]:
        graph = frame.graph
        return [
            loop_phases(graph.num_wires + frame.num_ancillas, angle, graph.weight_between(0, 1))
        ]


class MirrorFrame(FourierFrame):
    """A line of ``2**n - 1`` nodes as the odd half of a loop of ``2**(n+1)``, on one work wire.

    Node ``j`` becomes the difference of the loop's nodes ``j + 1`` and ``-(j + 1)``.
    """

    num_ancillas = 1

    def entry(self) -> list[Gate]:
        side = self.graph.num_wires
        step_up = increment(range(side), [(side, 0)])
        return [x(side), *_mirror(self.graph), *step_up, *fourier_frame(range(side + 1))]


class EvenFrame(FourierFrame):
    """The Laplacian of a line of ``2**n`` nodes as the even half of such a loop, less 2."""

    num_ancillas = 1

    def entry(self) -> list[Gate]:
        return [
            *_mirror(cast(Chain, self.graph.unmodified)),
            *fourier_frame(range(self.graph.num_wires + 1)),
        ]


class CosineWaves(PlaneWaves):
    """That Laplacian's eigenvectors."""

    def adjacency(self) -> Array:
        return super().adjacency() - 2

    def embedding(self) -> Array:
        waves = np.cos(self._frequencies() * (np.arange(self.graph.count_nodes()) + 0.5))
        return np.asarray(waves / np.linalg.norm(waves, axis=2, keepdims=True))

    def _frequencies(self) -> Array:
        return super()._frequencies() / 2


@dataclass(frozen=True)
class WholeLaplacian(WholeLoop):
    def gates(self, frame: FourierFrame, angle: Angle) -> list[Gate]:
        return super().gates(frame, angle) + phase(angle, [])


class StandingWaves(PlaneWaves):
    """The line's eigenvectors."""

    def embedding(self) -> Array:
        size = self.graph.count_nodes()
        return np.asarray(
            np.sin(self._frequencies() * np.arange(1, size + 1)) * np.sqrt(2 / (size + 1))
        )

    def _frequencies(self) -> Array:
        size = self.graph.count_nodes()
        return np.asarray(np.pi * np.arange(1, size + 1)[:, None, None] / (size + 1))


def mirror_ansatz(graph: Chain) -> ProductFormula:
    return ProductFormula(
        graph, (Step(WholeLoop(), 0),), frames=(MirrorFrame,), spaces=StandingWaves.of
    )


def laplacian_ansatz(line: Chain) -> ProductFormula:
    steps = (Step(WholeLaplacian(), 0),)
    return ProductFormula(line.laplacian(), steps, frames=(EvenFrame,), spaces=CosineWaves.of)


def _mirror(line: Chain) -> list[Gate]:
    """Split the walker by the work wire, and reflect the half in which that is 1."""
    side = line.num_wires
    if line.layout == "gray":
        return [h(side), *inverse(binary_to_gray(side + 1))]
    return [h(side), *(cnot(side, qubit) for qubit in range(side))]


def fourier_ansatz(graph: Chain) -> ProductFormula:
    return ProductFormula(
        graph, (Step(WholeLoop(), 0),), frames=(FourierFrame,), spaces=PlaneWaves.of
    )


@exact_formula.register
def _with_one_weight(graph: Loop) -> ProductFormula | None:
    fits = graph.num_nodes == 2**graph.num_wires <= 2**MAX_FOURIER_QUBITS
    if not fits or len(graph.cycle) > 1:
        return None
    return fourier_ansatz(graph)


def loop_phases(num_qubits: int, angle: Angle, weight: Weight = 1.0) -> Rotation:
    """Return the walk in the Fourier frame. The frequency's top bit negates the energy."""
    frequencies = np.pi * np.linspace(0, 1, 2 ** (num_qubits - 1), endpoint=False)
    energies = 2 * abs(weight) * np.cos(frequencies - np.angle(weight))
    angles = tuple(angle * energy for energy in energies.tolist())
    return Rotation("Z", 0, angles, selectors=tuple(range(num_qubits - 1, 0, -1)))
