"""A lattice's hoppings, as users give them and in the one form that the circuits take."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from pl_nand.arguments import ROUNDING, Array, Weight, integer, weight

MAX_SITES = 1024


class Hopping(NamedTuple):
    """The edges from the site ``start`` of every cell to ``end`` of the cell at ``+ offset``."""

    start: int
    end: int
    offset: tuple[int, ...]
    weight: Weight

    @property
    def is_energy(self) -> bool:
        """Whether it stays on its site, so that its weight is a potential."""
        return self.start == self.end and not any(self.offset)

    def backwards(self) -> "Hopping":
        offset = tuple(-step for step in self.offset)
        return Hopping(self.end, self.start, offset, self.weight.conjugate())

    def cells(self, shape: Sequence[int], periodic: Sequence[bool]) -> tuple[Array, Array]:
        """Return the cells of its edges' two ends, one row an axis. The second is not wrapped."""
        starts = np.indices(shape).reshape(len(shape), -1)
        ends = starts + np.array(self.offset)[:, None]
        inside = np.array(periodic)[:, None] | (ends >= 0) & (ends < np.array(shape)[:, None])
        return starts[:, inside.all(axis=0)], ends[:, inside.all(axis=0)]


def read_hoppings(cell: Mapping[Any, Any], num_axes: int) -> tuple[Hopping, ...]:
    """Return a user's hoppings. One that is given both ways counts once."""
    found: dict[tuple[int, int, tuple[int, ...]], Hopping] = {}
    weights = {key: weight(f"the weight of {key}", value) for key, value in cell.items()}
    slack = ROUNDING * max(map(abs, weights.values()), default=0)
    for key, value in weights.items():
        if not isinstance(key, tuple) or len(key) != 3 or np.size(key[2]) != num_axes:
            raise ValueError(
                f"a hopping must be (site, site, offset), with {num_axes} numbers in the offset, "
                f"got {key!r:.60}"
            )
        start, end = (integer("a hopping's site", site, 0, MAX_SITES - 1) for site in key[:2])
        offset = tuple(integer("each offset", step, -(2**62)) for step in np.ravel(key[2]))
        hopping = Hopping(start, end, offset, value)
        if hopping.is_energy:
            if abs(value.imag) > slack:
                raise ValueError(f"{key} is an on-site energy, which must be real, got {value}")
            hopping = hopping._replace(weight=value.real)
        back = found.get(hopping.backwards()[:3])
        if back is not None and abs(back.weight - value.conjugate()) > slack:
            raise ValueError(
                f"{key} is the way back of {back[:3]}, so its weight must be the conjugate of "
                f"{back.weight}, got {value}; give each hopping once"
            )
        if back is None:
            found[hopping[:3]] = hopping
    if not found:
        raise ValueError("a lattice's cell needs at least one hopping, got none")
    return tuple(found.values())


def reduced(
    hoppings: Sequence[Hopping], shape: Sequence[int], periodic: Sequence[bool]
) -> tuple[Hopping, ...]:
    """Return the hoppings that have edges, each by its shortest offset, with equal ones added."""
    totals: dict[tuple[int, int, tuple[int, ...]], Weight] = defaultdict(float)
    for given in hoppings:
        ways = [_wrapped(way, shape, periodic) for way in (given, given.backwards())]
        hopping = max(ways, key=lambda way: way[:3])
        if all(abs(step) < size for step, size in zip(hopping.offset, shape, strict=True)):
            # A hopping that wraps round onto its own site adds to the potential both ways.
            wraps_round = hopping.is_energy and not given.is_energy
            totals[hopping[:3]] += 2 * hopping.weight.real if wraps_round else hopping.weight
    return tuple(Hopping(*key, total) for key, total in totals.items() if total)


def _wrapped(hopping: Hopping, shape: Sequence[int], periodic: Sequence[bool]) -> Hopping:
    axes = zip(hopping.offset, shape, periodic, strict=True)
    offset = (
        size // 2 - (size // 2 - step) % size if wraps else step for step, size, wraps in axes
    )
    return hopping._replace(offset=tuple(offset))
