"""What a template does, apart from its angles. Its gates and its small matrices follow."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from pl_nand.ansatz.model import (
    Model,
    Restricted,
    StepModel,
    largest_norm,
    restricted,
    spectral_error,
)
from pl_nand.ansatz.part import Frame, Step
from pl_nand.ansatz.space import Space
from pl_nand.arguments import Array
from pl_nand.gates.circuit import Circuit
from pl_nand.graphs.graph import Graph
from pl_nand.graphs.starts import Starts

_EXACT_UP_TO_WIRES = 9
_STARTS_UP_TO_WIRES = 10
_WAVENUMBERS = 2048


@dataclass(frozen=True)
class Ansatz(ABC):
    """A circuit with open angles, which should come close to the walk on ``graph``."""

    graph: Graph

    @abstractmethod
    def circuits(self) -> Iterator[Circuit]:
        """Yield circuits that do the same. The cheapest that the work wires allow is used."""

    @abstractmethod
    def models(self, time: float) -> list[Model]:
        """Return the small matrices to train on. No two of them share an angle."""

    def joint_models(self, time: float) -> list[Model]:
        """Return matrices whose spaces lie on the graph's own nodes, as a device sees them."""
        return self.models(time)

    def node_model(self, time: float) -> Model:
        """Return one matrix for all states on the nodes, and not one subspace of each kind."""
        return self.models(time)[0]

    def models_from(self, starts: Starts, time: float) -> list[Model]:
        """Return one matrix whose columns are the starts. A large graph gets its usual matrices."""
        if self.graph.num_wires > _STARTS_UP_TO_WIRES:
            return [restricted(model, starts) for model in self.stand_in(time).models(time)]
        model = self.node_model(time)
        return [Restricted(model, model.space.embedding().conj() @ starts.columns())]

    def with_best_phase(self, models: Sequence[Model], angles: Array) -> Array:
        """Return the angles with the global phase that suits the models, if one angle sets it."""
        return angles

    def error(self, angles: Array, time: float) -> float:
        """Return what `operator_error` describes."""
        return spectral_error(self.models(time), angles)

    def error_bound(self, angles: Array, time: float) -> float:
        """Return a bound on the error that is within reach at any time."""
        return self.error(angles, time)

    def stand_in(self, time: float, at_least: int = 0) -> Self:
        """Return the same on a line or runway just long enough that no walker sees both ends."""
        return self

    def fewest_work_wires(self) -> int:
        return min(circuit.num_ancillas for circuit in self.circuits())


@dataclass(frozen=True)
class ProductFormula(Ansatz):
    """A product of exponentials of a graph's parts.

    Attributes:
        steps: The exponentials, in the order in which they act.
        repeats: How often the steps are repeated.
        frames: Each gives one circuit.
        spaces: Gives the subspaces on which the error is computed.
        stretches: Whether a shorter graph with the same ends can stand in for this one.
        period: The nodes after which the steps on a long line repeat.
    """

    steps: tuple[Step, ...]
    repeats: int = 1
    frames: tuple[type[Frame], ...] = (Frame,)
    spaces: Callable[..., Sequence[Space]] = Space.of
    stretches: bool = False
    period: int = 4

    def circuits(self) -> Iterator[Circuit]:
        frames = (kind(self.graph) for kind in self.frames)
        return (frame.circuit(self.steps, self.repeats) for frame in frames if frame.serves)

    def models(self, time: float) -> list[Model]:
        return [StepModel(self.steps, self.repeats, s, time) for s in self.spaces(self.graph)]

    def node_model(self, time: float) -> Model:
        return StepModel(self.steps, self.repeats, self.spaces(self.graph)[0].whole(), time)

    def error(self, angles: Array, time: float) -> float:
        reach = int(92 + 2 * self.period + 2.5 * self.graph.norm_bound() * abs(time))
        short = self._shortened(2 * reach) if self.graph.num_wires > _EXACT_UP_TO_WIRES else self
        if short.graph == self.graph:
            return super().error(angles, time)
        (model,) = short.models(time)
        (difference,) = model.unitary(angles) - model.target
        return max(
            largest_norm(difference), _endless_error(difference[:reach, :reach], self.period)
        )

    def error_bound(self, angles: Array, time: float) -> float:
        if self.graph.num_wires < _EXACT_UP_TO_WIRES:
            return self.error(angles, time)
        return self.repeats * replace(self, repeats=1).error(angles, time / self.repeats)

    def stand_in(self, time: float, at_least: int = 0) -> Self:
        return self._shortened(max(at_least, int(12 + 3 * self.graph.norm_bound() * abs(time))))

    def _shortened(self, num_nodes: int) -> Self:
        return replace(self, graph=self.graph.shortened(num_nodes)) if self.stretches else self


@dataclass(frozen=True)
class Reduced(ProductFormula):
    """A product formula whose spaces give its error at any size, but do not lie on the nodes."""

    def joint_models(self, time: float) -> list[Model]:
        return [self.node_model(time)]

    def error(self, angles: Array, time: float) -> float:
        return spectral_error(self.models(time), angles)

    def stand_in(self, time: float, at_least: int = 0) -> Self:
        # Only a device asks for a least size, and it runs the graph's own nodes.
        return self if at_least else super().stand_in(time)


def _endless_error(difference: Array, period: int) -> float:
    """Return the norm of the periodic matrix that continues the middle rows of ``difference``."""
    cells = len(difference) // period
    rows = difference[cells // 2 * period :][:period, : cells * period]
    symbol = np.fft.fft(rows.reshape(period, cells, period), _WAVENUMBERS, axis=1)
    return largest_norm(symbol.swapaxes(0, 1))
