"""What a template does, apart from its angles. Its gates and its small matrices follow."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

from pl_nand import limits
from pl_nand.ansatz.exact import light_cone
from pl_nand.ansatz.model import (
    Model,
    Restricted,
    StepModel,
    restricted,
)
from pl_nand.ansatz.part import Degrees, Frame, Space, Step, one_step_each
from pl_nand.arguments import Array
from pl_nand.gates.circuit import Circuit
from pl_nand.gates.cost import CNOTS, Cost
from pl_nand.graphs.graph import Graph
from pl_nand.graphs.starts import Starts

TRAINING_TOLERANCE = 1e-6
"""The amplitude that may go from end to end of a truncated graph on which angles are trained."""


class Summand(NamedTuple):
    """A part of a circuit, which stands ``count`` times for a walk of its own."""

    ansatz: "Ansatz"
    angles: Array
    time: float
    count: int = 1  # type: ignore[assignment]


@dataclass(frozen=True)
class Ansatz(ABC):
    """A circuit with open angles, which should come close to the walk on ``graph``."""

    graph: Graph

    @property
    def leaks(self) -> bool:
        """Whether it leaves some amplitude on work wires, which counts as error."""
        return False

    @abstractmethod
    def circuits(self, cost: Cost = CNOTS) -> Iterator[Circuit]:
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
        if self.graph.num_wires > limits.MAX_START_MODEL_WIRES:
            return [restricted(model, starts) for model in self.truncated(time).models(time)]
        model = self.node_model(time)
        return [Restricted(model, model.space.embedding().conj() @ starts.columns())]

    def with_best_phase(self, models: Sequence[Model], angles: Array) -> Array:
        """Return the angles with the global phase that suits the models, if one angle sets it."""
        return angles

    def exact_models(self, time: float) -> list[Model]:
        """Return matrices that have the circuit's error, or none if those would be too large."""
        return self.models(time)

    def error_bound(self, angles: Array, time: float) -> float:
        """Return a bound on the error that is proved for any size, where there is one."""
        raise limits.TooLarge(self.graph, "is too large for one matrix")

    def summands(self, angles: Array, time: float) -> list[Summand]:
        """Return the parts whose errors add up to a bound on the circuit's, if it has any."""
        return []

    def truncated(self, time: float, at_least: int = 0) -> Self:
        """Return the same on a line or runway just long enough that no walker sees both ends."""
        return self

    def narrowest_circuit(self) -> Circuit:
        """Return the circuit that needs the fewest work wires."""
        return min(self.circuits(), key=lambda circuit: circuit.num_ancillas)

    def fewest_work_wires(self) -> int:
        return self.narrowest_circuit().num_ancillas


@dataclass(frozen=True)
class ProductFormula(Ansatz):
    """A product of exponentials of a graph's parts.

    Attributes:
        steps: The exponentials, in the order in which they act.
        repeats: How often the steps are repeated.
        frames: Each gives one circuit.
        spaces: Gives the subspaces on which the error is computed.
        stretches: Whether a shorter graph with the same ends has the same error.
        period: The nodes after which the steps on a long line repeat.
        is_laplacian: Whether the graph is the Laplacian of the one that the parts belong to.
    """

    steps: tuple[Step, ...]
    repeats: int = 1
    frames: tuple[type[Frame], ...] = (Frame,)
    spaces: Callable[..., Sequence[Space]] = Space.of
    stretches: bool = False
    period: int = 4
    is_laplacian: bool = False

    @property
    def kind(self) -> Any:
        """The graph whose parts the steps are."""
        return self.graph.unmodified if self.is_laplacian else self.graph

    def on(self, kind: Graph) -> Self:
        """Return the same steps on another graph of the kind."""
        return replace(self, graph=kind.laplacian() if self.is_laplacian else kind)

    def with_degrees(self, degrees: Degrees) -> Self:
        """Return one step for each part of the Laplacian, from one for each of the graph's."""
        first, *others = (step.part for step in self.steps)
        steps = one_step_each([first, degrees, *others])
        return replace(self, graph=self.graph.laplacian(), steps=steps, is_laplacian=True)

    def circuits(self, cost: Cost = CNOTS) -> Iterator[Circuit]:
        frames = (frame(self.kind) for frame in self.frames)
        return (frame.circuit(self.steps, self.repeats) for frame in frames if frame.serves)

    def models(self, time: float) -> list[Model]:
        return [StepModel(self.steps, self.repeats, s, time) for s in self._spaces()]

    def node_model(self, time: float) -> Model:
        return StepModel(self.steps, self.repeats, self._spaces()[0].whole(), time)

    def exact_models(self, time: float) -> list[Model]:
        size = self.graph.count_nodes()
        if not self.steps and (size > limits.MAX_DENSE_NODES or not time):
            return []
        return [] if self.stretches and size > limits.EXACT_NODES else self.models(time)

    def summands(self, angles: Array, time: float) -> list[Summand]:
        once = Summand(replace(self, repeats=1), angles, time / self.repeats, self.repeats)
        return [once] if self.repeats > 1 else []

    def truncated(self, time: float, at_least: int = 0) -> Self:
        cone = light_cone(self.graph.norm_bound() * time, TRAINING_TOLERANCE)
        return self.shortened(max(at_least, 2 * cone - 2))

    def truncations(self, time: float) -> list[Self]:
        """Return the same on a graph that gives nearly its error, and on one of half that size."""
        return [self]

    def shortened(self, num_nodes: int) -> Self:
        return self.on(self.kind.shortened(num_nodes)) if self.stretches else self

    def _spaces(self) -> list[Space]:
        return [replace(own, is_laplacian=self.is_laplacian) for own in self.spaces(self.kind)]


@dataclass(frozen=True)
class Reduced(ProductFormula):
    """A product formula whose spaces give its error at any size, but do not lie on the nodes."""

    def joint_models(self, time: float) -> list[Model]:
        return [self.node_model(time)]

    def exact_models(self, time: float) -> list[Model]:
        return self.models(time)

    def truncated(self, time: float, at_least: int = 0) -> Self:
        # Only a device asks for a least size, and it runs the graph's own nodes.
        return self if at_least else super().truncated(time)


@dataclass(frozen=True)
class OnStarts(Ansatz):
    """The gates of ``whole``, with the error and the small matrices of the starts alone."""

    whole: Ansatz
    starts: Starts

    @property
    def leaks(self) -> bool:
        return self.whole.leaks

    def circuits(self, cost: Cost = CNOTS) -> Iterator[Circuit]:
        return self.whole.circuits(cost)

    def models(self, time: float) -> list[Model]:
        return self.whole.models_from(self.starts, time)

    def summands(self, angles: Array, time: float) -> list[Summand]:
        return [Summand(self.whole, angles, time)]

    def with_best_phase(self, models: Sequence[Model], angles: Array) -> Array:
        return self.whole.with_best_phase(models, angles)
