"""A kind of approximate circuit, in growing sizes."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from pl_nand.arguments import Array
from pl_nand.refinement.restarts import scattered
from pl_nand.walks.catalogue import Candidate
from pl_nand.walks.error import walk_error
from pl_nand.walks.model import Model, models_of


@dataclass(frozen=True)
class Family(ABC):
    """Circuits for one graph that training can bring closer to the evolution.

    Attributes:
        sizes: The sizes worth training.
        growth: The size that a tenth of the error, or one more unit of ``norm * time``, takes at
            least.
        longest_block: The largest ``norm * time`` that still trains well. Longer times repeat.
        restarts: The scattered starting points to try at one size.
        prunes: Whether single angles can be left out of a trained member.
    """

    graph: Any

    sizes: ClassVar[range] = range(1, 13)
    growth: ClassVar[float] = 0.7
    longest_block: ClassVar[float] = 6.0
    restarts: ClassVar[int] = 16
    prunes: ClassVar[bool] = False

    @property
    def norm(self) -> float:
        return float(self.graph.norm_bound())

    @property
    def saturation(self) -> float:
        """The size from which there are angles enough for any time, however long."""
        return math.inf

    @abstractmethod
    def formula(self, time: float, order: int, num_steps: int) -> Candidate:
        """Return an untrained product formula for the graph."""

    def member(self, time: float, size: int) -> Candidate:
        """Return the member of the given size, untrained."""
        return self.formula(time, 2, size)

    def starts(self, member: Candidate, time: float, rng: np.random.Generator) -> Iterator[Array]:
        """Yield angles to train from, the most promising first."""
        yield member.angles
        yield from scattered(member.angles, self.restarts, rng, unit=2 / (self.norm or 2))

    def models(self, member: Candidate, time: float) -> list[Model]:
        """Return the small matrices to train on."""
        return models_of(member.walk.stand_in(time), time)

    def error(self, member: Candidate, time: float) -> float:
        return walk_error(member.walk, member.angles, time)
