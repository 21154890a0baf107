"""A kind of approximate circuit, in growing sizes."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from pl_nand.ansatz.catalogue import Candidate
from pl_nand.ansatz.model import Model
from pl_nand.ansatz.suzuki import fourth_order_stages, suzuki_stages
from pl_nand.arguments import Array
from pl_nand.refinement.restarts import scattered

_FOURTH_ORDER_FROM = 5


@dataclass(frozen=True)
class Family(ABC):
    """Circuits for one graph that training can bring closer to the evolution.

    Attributes:
        sizes: The sizes worth training.
        size_per_time: The size that one unit of ``norm * time`` takes at least.
        size_per_digit: The further size that a tenth of the error takes at least.
        longest_block: The largest ``norm * time`` that still trains well. Longer times repeat.
        whole_up_to: The nodes up to which repeats are also trained together, on the whole graph.
        restarts: The scattered starting points to try at one size.
        after_pruning: The share of its CNOTs that a trained member keeps at least, once single
            angles are left out. At 1, none are.
    """

    graph: Any

    sizes: ClassVar[range] = range(1, 13)
    size_per_time: ClassVar[float] = 0.7
    size_per_digit: ClassVar[float] = 0.7
    longest_block: ClassVar[float] = 6.0
    whole_up_to: ClassVar[int] = 0
    restarts: ClassVar[int] = 16
    after_pruning: ClassVar[float] = 1.0

    @property
    def norm(self) -> float:
        return float(self.graph.norm_bound())

    @property
    def saturation(self) -> float:
        """The size from which there are angles enough for any time, however long."""
        return math.inf

    @abstractmethod
    def formula(self, time: float, stages: Array) -> Candidate:
        """Return an untrained product formula, from the share of each second-order stage."""

    def first_size(self, time: float) -> int:
        """Return the smallest size that could cover the time."""
        needed = min(self.size_per_time * self.norm * abs(time), self.saturation)
        return max(self.sizes[0], int(needed))

    def member(self, time: float, size: int) -> Candidate:
        """Return the member of the given size, untrained."""
        return self.formula(time, suzuki_stages(2, size))

    def starts(self, time: float, size: int, rng: np.random.Generator) -> Iterator[Array]:
        """Yield angles to train from, the most promising first."""
        member = self.member(time, size)
        if size >= _FOURTH_ORDER_FROM:
            yield self.formula(time, fourth_order_stages(size)).angles
        yield member.angles
        yield from scattered(member.angles, self.restarts, rng, unit=2 / (self.norm or 2))

    def models(self, member: Candidate, time: float) -> list[Model]:
        """Return the small matrices to train on."""
        return member.walk.stand_in(time).models(time)

    def error(self, member: Candidate, time: float) -> float:
        return member.walk.error(member.angles, time)
