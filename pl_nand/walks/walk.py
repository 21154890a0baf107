"""A walk, stated once. Its gates and its small matrices both follow from this."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple, Self

from pl_nand.gates.circuit import Angle, Circuit, Gate, step
from pl_nand.gates.program import cheapest_program
from pl_nand.walks.space import Generator, Space, all_nodes


class Part(ABC):
    """A piece of a graph that can be exponentiated exactly. Subclasses are frozen dataclasses.

    A part holds no graph, so that one walk can serve a long line and its short stand-in. A part
    with several angles takes them from consecutive indices.
    """

    @abstractmethod
    def gates(self, frame: Any, angle: Angle) -> list[Gate]:
        """Return the exponential within a `Frame`."""

    @abstractmethod
    def generator(self, space: Any) -> Generator | None:
        """Return the matrix in the exponent on a `Space`, or None if the part has no effect."""


class Step(NamedTuple):
    """The exponential ``exp(i * share * angles[index] * part)``."""

    part: Part
    index: int  # type: ignore[assignment]
    share: float = 1.0


class Frame:
    """A change of basis within which the parts have cheap gates. This base class changes nothing.

    Attributes:
        num_ancillas: The work wires that it needs.
        serves: Whether it can be used on the graph.
    """

    num_ancillas = 0
    serves = True

    def __init__(self, graph: Any):
        self.graph = graph

    def entry(self) -> list[Gate]:
        """Return the gates that lead from the graph's basis states into the frame."""
        return []

    def circuit(self, steps: Sequence[Step], repeats: int) -> Circuit:
        core = [g for part, index, share in steps for g in part.gates(self, step(index, share))]
        return Circuit(core, self.entry(), repeats, self.num_ancillas)


@dataclass(frozen=True)
class Walk:
    """A product of exponentials of a graph's parts.

    Attributes:
        graph: The graph whose evolution it should reach.
        steps: The exponentials, in the order in which they act.
        repeats: How often the steps are repeated.
        frames: Each gives one circuit. The cheapest that the work wires allow is used.
        spaces: Gives the subspaces that describe the walk. No two entries share an angle.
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


def in_turn(parts: Sequence[Part]) -> tuple[Step, ...]:
    """Return one step for each part, each with an angle of its own."""
    return tuple(Step(part, index) for index, part in enumerate(parts))


@lru_cache(maxsize=256)
def _cnots(walk: Walk, num_work: int) -> int:
    first = walk.graph.num_wires
    return cheapest_program(walk.circuits(), range(first, first + num_work)).cnots
