"""A kind of approximate circuit, in growing sizes."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Generic

import numpy as np

from pl_nand import effort
from pl_nand.ansatz.model import Model
from pl_nand.ansatz.suzuki import fourth_order_shares, suzuki_shares
from pl_nand.arguments import Array
from pl_nand.errors.measure import error_of
from pl_nand.graphs.graph import G
from pl_nand.refinement.restarts import scattered
from pl_nand.search import tuning
from pl_nand.search.tuning import Growth
from pl_nand.templates.walk_template import WalkTemplate, ansatz_of, flat_angles


@dataclass(frozen=True)
class Family(ABC, Generic[G]):
    """Templates for one graph that training can bring closer to the walk.

    Attributes:
        name: What the log calls them.
    """

    graph: G

    name: ClassVar[str]
    growth: ClassVar[Growth]

    @property
    def wires(self) -> range:
        return range(self.graph.num_wires)

    @cached_property
    def norm(self) -> float:
        return float(self.graph.norm_bound())

    @property
    def saturation(self) -> float:
        """The size from which there are angles enough for any time, however long."""
        return math.inf

    @property
    def restarts(self) -> int:
        return math.ceil(self.growth.restarts * effort.patience())

    @abstractmethod
    def formula(self, time: float, strang_steps: Array) -> WalkTemplate:
        """Return an untrained product formula, from the share of each Strang step."""

    def first_size(self, time: float) -> int:
        """Return the smallest size that could cover the time."""
        needed = min(self.growth.size_per_time * self.norm * abs(time), self.saturation)
        return max(self.growth.sizes[0], int(needed))

    def member(self, time: float, size: int) -> WalkTemplate:
        """Return the member of the given size, untrained."""
        return self.formula(time, suzuki_shares(2, size))

    def guesses(self, time: float, size: int, rng: np.random.Generator) -> Iterator[Array]:
        """Yield angles to train from, the most promising first."""
        even = flat_angles(self.member(time, size))
        if size >= tuning.FOURTH_ORDER_FROM:
            yield flat_angles(self.formula(time, fourth_order_shares(size)))
        yield even
        yield from scattered(even, self.restarts, rng, unit=2 / (self.norm or 2))

    def models(self, member: WalkTemplate, time: float) -> list[Model]:
        """Return the small matrices to train on."""
        return ansatz_of(member).truncated(time).models(time)

    def error(self, member: WalkTemplate, time: float, goal: float) -> float:
        return error_of(ansatz_of(member), flat_angles(member), time, goal).value

    def trains_whole(self, time: float) -> bool:
        """Whether all the repeats of a member can be trained together."""
        return self.graph.count_nodes() <= self.growth.whole_up_to

    def without(self, member: WalkTemplate, index: int, angles: Array) -> WalkTemplate:
        """Return the member without one angle's gates, in a family that is pruned."""
        raise NotImplementedError

    def fewest_repeats(self, time: float) -> int:
        if self.saturation in self.growth.sizes:
            return 1
        return max(1, math.ceil(self.norm * abs(time) / self.growth.longest_repeat))
