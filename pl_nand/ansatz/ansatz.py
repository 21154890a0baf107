"""A walk, stated once. Its gates and its small matrices both follow from this."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, Self

import numpy as np

from pl_nand.ansatz.model import Model, StepModel, largest_norm, spectral_error
from pl_nand.ansatz.part import Frame, Step
from pl_nand.ansatz.space import Space, all_nodes
from pl_nand.arguments import Array
from pl_nand.gates.circuit import Circuit
from pl_nand.gates.program import cheapest_program

_EXACT_UP_TO_WIRES = 9
_PERIOD = 4
_WAVENUMBERS = 2048


@dataclass(frozen=True)
class Walk:
    """A product of exponentials of a graph's parts.

    Attributes:
        graph: The graph whose evolution it should reach.
        steps: The exponentials, in the order in which they act.
        repeats: How often the steps are repeated.
        frames: Each gives one circuit. The cheapest that the work wires allow is used.
        spaces: Gives the subspaces that describe the walk.
        stretches: Whether a shorter graph with the same ends can stand in for this one.
    """

    graph: Any
    steps: tuple[Step, ...]
    repeats: int = 1
    frames: tuple[type[Frame], ...] = (Frame,)
    spaces: Callable[[Any], Sequence[Space]] = all_nodes
    stretches: bool = False

    def circuits(self) -> Iterator[Circuit]:
        frames = (kind(self.graph) for kind in self.frames)
        return (frame.circuit(self.steps, self.repeats) for frame in frames if frame.serves)

    def cnots(self, num_work: int) -> int:
        return _cnots(self, num_work)

    def fewest_work_wires(self) -> int:
        return min(circuit.num_ancillas for circuit in self.circuits())

    def models(self, time: float) -> list[Model]:
        """Return the small matrices to train on. No two of them share an angle."""
        return [StepModel(self.steps, self.repeats, s, time) for s in self.spaces(self.graph)]

    def joint_models(self, time: float) -> list[Model]:
        """Return matrices whose spaces lie on the graph's own nodes, as a device sees them."""
        return self.models(time)

    def node_model(self, time: float) -> Model:
        """Return one matrix for all states on the nodes, and not one subspace of each kind."""
        return StepModel(self.steps, self.repeats, self.spaces(self.graph)[0].whole(), time)

    def error(self, angles: Array, time: float) -> float:
        """Return what `operator_error` describes."""
        reach = int(100 + 5 * abs(time))
        short = self.shortened(2 * reach) if self.graph.num_wires > _EXACT_UP_TO_WIRES else self
        if short.graph == self.graph:
            return spectral_error(self.models(time), angles)
        (model,) = short.models(time)
        (difference,) = model.unitary(angles) - model.target
        return max(largest_norm(difference), _endless_error(difference[:reach, :reach]))

    def error_bound(self, angles: Array, time: float) -> float:
        """Return the errors of all repeats, added up. One repeat is within reach at any time."""
        return self.repeats * replace(self, repeats=1).error(angles, time / self.repeats)

    def shortened(self, num_nodes: int) -> Self:
        """Return the same steps on a line or runway cut to a little over ``num_nodes``."""
        return replace(self, graph=self.graph.shortened(num_nodes)) if self.stretches else self

    def stand_in(self, time: float, at_least: int = 0) -> Self:
        """Return the walk on a line or runway just long enough that no walker sees both ends."""
        return self.shortened(max(at_least, int(12 + 6 * abs(time))))

    def without(self, index: int) -> Self:
        """Return the walk without one angle and its steps. The later angles move down."""
        kept = (
            s._replace(index=s.index - (s.index > index)) for s in self.steps if s.index != index
        )
        return replace(self, steps=tuple(kept))


@lru_cache(maxsize=256)
def _cnots(walk: Walk, num_work: int) -> int:
    first = walk.graph.num_wires
    return cheapest_program(walk.circuits(), range(first, first + num_work)).cnots


def _endless_error(difference: Array) -> float:
    """Return the norm of the periodic matrix that continues the middle rows of ``difference``."""
    cells = len(difference) // _PERIOD
    rows = difference[cells // 2 * _PERIOD :][:_PERIOD, : cells * _PERIOD]
    symbol = np.fft.fft(rows.reshape(_PERIOD, cells, _PERIOD), _WAVENUMBERS, axis=1)
    return largest_norm(symbol.swapaxes(0, 1))
