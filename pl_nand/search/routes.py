"""The routes that any kind of graph can offer."""

import math
from dataclasses import dataclass

from pl_nand.ansatz.catalogue import Candidate, Catalogue, Request
from pl_nand.ansatz.suzuki import suzuki_stages
from pl_nand.search.family import Family
from pl_nand.search.training import OutOfSizes, train

_FURTHER_CUTS = (1, 2, 8)
"""By how much the blocks are shortened, in turn, while no size of them meets the error."""

_ORDERS = (2, 4, 6, 8)
_TRIES_PER_ORDER = 6


@dataclass(frozen=True)
class Exact:
    """A catalogue's exact circuit. ``least_cnots`` saves building one that cannot win."""

    catalogue: Catalogue
    least_cnots: int = 0

    def __call__(self, request: Request, ceiling: float) -> Candidate | None:
        if self.least_cnots >= ceiling:
            return None
        exact = self.catalogue.exact(request.time, request.num_work)
        if exact is None or exact.walk.cnots(request.num_work) >= ceiling:
            return None
        return exact if exact.walk.error(exact.angles, request.time) <= request.error else None


@dataclass(frozen=True)
class Trained:
    """Repeats of the smallest trained member of a family."""

    family: Family

    def __call__(self, request: Request, ceiling: float) -> Candidate | None:
        fewest = fewest_blocks(self.family, request.time)
        for repeats in (cut * fewest for cut in _FURTHER_CUTS):
            try:
                return train(self.family, request, ceiling, repeats)
            except OutOfSizes:
                continue
        return None


@dataclass(frozen=True)
class Saturated:
    """One block for a long time, on a graph so small that a family's angles reach any evolution."""

    family: Family

    def __call__(self, request: Request, ceiling: float) -> Candidate | None:
        family = self.family
        if family.saturation not in family.sizes or fewest_blocks(family, request.time) == 1:
            return None
        try:
            return train(family, request, ceiling)
        except OutOfSizes:
            return None


@dataclass(frozen=True)
class Untrained:
    """Repeats of a product formula, which reach any error that rounding allows."""

    family: Family

    def __call__(self, request: Request, ceiling: float) -> Candidate | None:
        best = None
        for order in _ORDERS:
            # A higher order has five times the steps, so it is no use where one repeat is too dear.
            if (
                self.family.formula(request.time, suzuki_stages(order, 1)).walk.cnots(
                    request.num_work
                )
                >= ceiling
            ):
                break
            found = self._repeated(request, order)
            if found is not None and (cnots := found.walk.cnots(request.num_work)) < ceiling:
                best, ceiling = found, cnots
        return best

    def _repeated(self, request: Request, order: int) -> Candidate | None:
        repeats = max(1, math.ceil(self.family.norm * abs(request.time) / order))
        for _ in range(_TRIES_PER_ORDER):
            share = request.per_repeat(repeats)
            block = self.family.formula(share.time, suzuki_stages(order, 1))
            excess = self.family.error(block, share.time) / share.error
            if excess <= 1:
                return block.with_walk(repeats=repeats)
            repeats = math.ceil(repeats * 1.01 * excess ** (1 / order))
        return None


def fewest_blocks(family: Family, time: float) -> int:
    return max(1, math.ceil(family.norm * abs(time) / family.longest_block))
