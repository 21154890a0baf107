"""The parts of a graph, and the bases in which they are applied."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, Generic, NamedTuple

from scipy import sparse

from pl_nand.ansatz.space import Generator, Matrices, Space
from pl_nand.gates.circuit import Angle, Circuit, Gate, parameter
from pl_nand.graphs.graph import G, Graph
from pl_nand.limits import check_dense


class Part(ABC):
    """Edges or potentials that can be exponentiated exactly. Subclasses are frozen dataclasses.

    A part holds no graph, so that one ansatz can serve a long line and its short stand-in. A part
    with several angles takes them from consecutive indices. Each kind of graph narrows the frame
    and the space to its own.
    """

    @abstractmethod
    def gates(self, frame: Any, angle: Angle) -> list[Gate]:
        """Return the exponential within a `Frame`."""

    def matrix(self, graph: Any) -> Matrices:
        """Return the matrix in the exponent, on all the nodes."""
        raise NotImplementedError

    def generator(self, space: Any) -> Generator | None:
        """Return that matrix on a `Space`, or None if the part has no effect there."""
        check_dense(space.graph, space.graph.count_nodes())
        return Generator.of(self.matrix(space.graph))


class Whole(Part):
    """All of a graph at once."""

    def generator(self, space: Space) -> Generator:
        return Generator.of(space.adjacency())


class Degrees(Part):
    """What a Laplacian takes off the diagonal. Each kind of graph gives the gates."""

    def matrix(self, graph: Graph) -> Matrices:
        return sparse.diags_array(-graph.degrees()).tocsr()

    def generator(self, space: Space) -> Generator:
        return Generator.of(-space.degrees())


class Step(NamedTuple):
    """The exponential ``exp(i * share * angles[index] * part)``."""

    part: Part
    index: int  # type: ignore[assignment]
    share: float = 1.0


class Frame(Generic[G]):
    """A change of basis within which the parts have cheap gates. This base class changes nothing.

    Attributes:
        num_ancillas: The work wires that it needs.
        serves: Whether it can be used on the graph.
    """

    num_ancillas = 0
    serves = True

    def __init__(self, graph: G):
        self.graph = graph

    def entry(self) -> list[Gate]:
        """Return the gates that lead from the graph's basis states into the frame."""
        return []

    def gates(self, steps: Sequence[Step]) -> list[Gate]:
        """Return the steps' gates within the frame."""
        return [
            g for part, index, share in steps for g in part.gates(self, parameter(index, share))
        ]

    def circuit(self, steps: Sequence[Step], repeats: int) -> Circuit:
        return Circuit.of(self.gates(steps), self.entry(), repeats, self.num_ancillas)


def in_turn(parts: Sequence[Part]) -> tuple[Step, ...]:
    """Return one step for each part, each with an angle of its own."""
    return tuple(Step(part, index) for index, part in enumerate(parts))
