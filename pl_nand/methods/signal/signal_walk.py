"""The walk on any graph by quantum signal processing on its block encoding."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from pl_nand import limits
from pl_nand.ansatz.ansatz import Ansatz
from pl_nand.ansatz.exact import light_cone, spectrum
from pl_nand.ansatz.model import Model
from pl_nand.arguments import Array, Tensor, integer
from pl_nand.gates.circuit import (
    Circuit,
    Gate,
    Section,
    conjugate,
    controlled,
    parameter,
    passive,
    phase,
    rotation,
    spelling,
)
from pl_nand.gates.cost import CNOTS, Cost
from pl_nand.graphs.graph import Graph
from pl_nand.methods.signal.encoding import Encoding, encoding_of
from pl_nand.methods.signal.model import Energies, OnAllNodes, SignalModel
from pl_nand.methods.signal.phases import signal_phases
from pl_nand.templates.inputs import WiresLike, angle_array, check_work_wires
from pl_nand.templates.walk_template import WalkTemplate

_SAMPLES = 8
"""The energies for each degree from which a bound is taken, which then lies within 2% of them."""


class SignalWalk(WalkTemplate):
    """Steps of a graph's `BlockEncoding`, with two rotations of a signal qubit after each.

    With the phases that `evolve` finds, it applies ``exp(i * time * A)`` in a little over
    ``scale * time`` steps. It leaves a small amplitude on its work wires, which counts as error.

    Args:
        angles: ``2 * steps + 4`` of them, for an even number of steps. They are about Z and about Y
            in turn, and the last is a global phase.
        graph: Any graph that `BlockEncoding` takes.
        wires: ``graph.num_wires`` wires, the most significant bit first.
        repeats: How often the angles are repeated.
        block: How a graph without structure finds its neighbours. 0 takes no work wires, and 1 a
            table. A higher power of two keeps the rows of so many nodes on work wires.
        work_wires: Wires in ``|0>``: those of the encoding, and one more. Others save gates.

    Example:
        >>> graph = nand.Hypercube(10).with_potential({0: 1})
        >>> nand.evolve(graph, 3, error=1e-10, work_wires=range(10, 30)).name
        'SignalWalk'
    """

    short_name = "Signal"
    ndim_params = (1,)

    def __init__(
        self,
        angles: Tensor,
        graph: Graph,
        wires: WiresLike,
        *,
        repeats: int = 1,
        block: int = 1,
        work_wires: WiresLike = None,
    ):
        placed = self._placed_on(graph, wires, work_wires)
        angles = angle_array("angles", angles, (None,))
        if (count := np.shape(angles)[-1]) % 4:
            raise ValueError(f"angles must have a multiple of 4 entries, got {count}")
        if (block := integer("block", block, 0)).bit_count() > 1:
            raise ValueError(f"block must be 0 or a power of two, got {block}")
        self._signal = SignalProcessing(
            graph, count // 2 - 2, integer("repeats", repeats, 1), block
        )
        check_work_wires(graph, wires, work_wires, self._signal.fewest_work_wires())
        super().__init__(angles, **placed, repeats=self._signal.repeats, block=block)

    def _ansatz(self) -> Ansatz:
        return self._signal


@dataclass(frozen=True)
class SignalProcessing(Ansatz):
    """The encoding is passive: an even number of its steps cancel, once the rotations are gone."""

    degree: int
    repeats: int
    block: int

    @property
    def leaks(self) -> bool:
        return True

    @property
    def encoding(self) -> Encoding:
        return encoding_of(self.graph, self.block)

    def circuits(self, cost: Cost = CNOTS) -> Iterator[Circuit]:
        encoding, last = self.encoding, 2 * self.degree
        signal = encoding.ancillas.stop
        reflect = [rotation("P", signal, np.pi, spelling(0, encoding.index))]

        def rotations(first: int) -> list[Gate]:
            about_y = conjugate(reflect, [rotation("Y", signal, parameter(first + 1))])
            return [rotation("Z", signal, parameter(first, -1)), *about_y]

        end = [*rotations(last), rotation("Z", signal, parameter(last + 2, -1))]
        once = [
            Section(rotations(0) + passive(encoding.gates), self.degree, stride=2),
            Section(end + phase(parameter(last + 3, -0.5), [])),
        ]
        # The two halves of the series differ in parity, and this step evens that out.
        half_step = controlled(encoding.gates, [(signal, 1)])
        entry = [*encoding.entry, rotation("X", signal, np.pi / 2), *half_step]
        yield Circuit(once * self.repeats, entry, self.fewest_work_wires())

    def fewest_work_wires(self) -> int:
        return self.encoding.num_work + 1

    def angles_for(self, time: float) -> Array:
        """Return the angles from the Bessel series."""
        encoding, once = self.encoding, time / self.repeats
        return np.append(
            signal_phases(encoding.scale * once, self.degree), encoding.constant * once
        )

    def models(self, time: float) -> list[Model]:
        return self.exact_models(time) or [self.across_the_band(time, 1)]

    def joint_models(self, time: float) -> list[Model]:
        return [self._on_the_spectrum(time)]

    def node_model(self, time: float) -> Model:
        return OnAllNodes(self._on_the_spectrum(time))

    def exact_models(self, time: float) -> list[Model]:
        return self.joint_models(time) if self.graph.count_nodes() <= limits.EXACT_NODES else []

    def error_bound(self, angles: Array, time: float) -> float:
        """The error is a trigonometric polynomial, which Bernstein's inequality bounds."""
        model = replace(self, repeats=1).across_the_band(time / self.repeats, _SAMPLES)
        largest = float(np.linalg.norm(model.unitary(angles) - model.target, axis=1).max())
        return self.repeats * largest / math.cos(math.pi / (2 * _SAMPLES))

    def _on_the_spectrum(self, time: float) -> SignalModel:
        limits.check_dense(self.graph, self.graph.count_nodes())
        return self._model(Energies(self.graph, *spectrum(self.graph)), time)

    def across_the_band(self, time: float, per_degree: int) -> SignalModel:
        """Return the model on energies that cover all that the encoding can hold."""
        encoding = self.encoding
        degree = max(self.degree + 2, light_cone(encoding.scale * time / self.repeats))
        cosines = np.cos(np.linspace(0, np.pi, per_degree * degree + 1))
        return self._model(Energies(self.graph, encoding.constant + encoding.scale * cosines), time)

    def _model(self, space: Energies, time: float) -> SignalModel:
        cosines = (space.values - self.encoding.constant) / self.encoding.scale
        return SignalModel(space, cosines, 2 * self.degree + 4, self.repeats, time)
