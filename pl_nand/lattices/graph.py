"""Lattices and circulants."""

import itertools
import math
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from pl_nand.arguments import (
    ROUNDING,
    Array,
    Weight,
    choice,
    integer,
    is_series,
    real_array,
    weight,
)
from pl_nand.graphs.cartesian import place_in_product, unravelled
from pl_nand.graphs.graph import Graph, circle, edge_matrix, set_fields
from pl_nand.graphs.views import Reduction, explored
from pl_nand.lattices.cells import CELLS
from pl_nand.lattices.hoppings import Hopping, read_hoppings, reduced


@dataclass(frozen=True, init=False, repr=False)
class Lattice(Graph):
    """Equal cells on a grid, with the same pattern of edges between all of them.

    A node is ``(*cell, site)``, and the nodes come in row-major order. Each axis has wires of its
    own, which hold its coordinate in binary, and the site is on the last wires. Edges that join the
    same two nodes, as they can around a very short periodic axis, add up.

    Args:
        shape: The number of cells along each axis.
        cell: ``"square"``, ``"triangle"``, ``"honeycomb"``, ``"kagome"``, ``"lieb"``, ``"cubic"``
            or ``"chain"``, with the sites of ``qp.spin`` and weights of 1. Or a dict
            ``{(a, b, offset): weight}``, for the edges from the site ``a`` of each cell to the site
            ``b`` of the cell at ``+ offset``. A weight may be complex, and the opposite direction
            then has its conjugate. With ``a == b`` and an offset of zeros, it is an on-site energy.
        periodic: Whether the axes close into rings, or one such value for each axis.
        energies: An on-site energy for each site of the cell, in order, or in a pandas Series with
            the sites as its labels.

    Example:
        >>> nand.Lattice((1, 2), "honeycomb").edges
        [((0, 0, 0), (0, 0, 1)), ((0, 0, 1), (0, 1, 0)), ((0, 1, 0), (0, 1, 1))]
        >>> nand.Lattice((2,), {(0, 0, (1,)): 1j}, energies=[3]).adjacency().toarray()
        array([[3.+0.j, 0.+1.j],
               [0.-1.j, 3.+0.j]])
    """

    shape: tuple[int, ...]
    hoppings: tuple[Hopping, ...]
    periodic: tuple[bool, ...]

    def __init__(
        self,
        shape: Sequence[int],
        cell: str | Mapping[Any, Any],
        periodic: bool | Sequence[bool] = False,
        *,
        energies: Sequence[float] | None = None,
    ):
        shape = tuple(integer("each size in shape", size, 1) for size in np.ravel(shape))
        if not isinstance(cell, Mapping):
            name = choice("cell", cell, CELLS)
            if len(shape) != (num_axes := len(CELLS[name].vectors)):
                raise ValueError(f"a {name} lattice has {num_axes} axes, got the shape {shape}")
            cell = dict.fromkeys(CELLS[name].bonds, 1)
        flags = np.ravel(periodic).tolist() if np.ndim(periodic) else [periodic] * len(shape)
        if not shape or len(flags) != len(shape) or not all(flag in (0, 1) for flag in flags):
            raise ValueError(
                f"periodic must be True, False, or one of them for each axis of the shape {shape}, "
                f"got {periodic!r:.60}"
            )
        hoppings = read_hoppings(cell, len(shape))
        set_fields(self, shape=shape, hoppings=hoppings, periodic=tuple(map(bool, flags)))
        if energies is not None:
            set_fields(self, hoppings=hoppings + self.on_site(self._read_energies(energies)))

    def __repr__(self) -> str:
        cell = repr(self._name) if self._name else f"<{len(self.hoppings)} hoppings>"
        periodic = True if all(self.periodic) else self.periodic
        return (
            f"Lattice({self.shape}, {cell}{f', periodic={periodic}' if any(self.periodic) else ''})"
        )

    @property
    def num_sites(self) -> int:
        """The number of sites in a cell."""
        return 1 + max(max(hopping[:2]) for hopping in self.hoppings)

    @property
    def nodes(self) -> Sequence[Any]:
        self._check_listable()
        return list(itertools.product(*map(range, self._sizes)))

    @cached_property
    def registers(self) -> list[range]:
        """The qubits of each axis, and last of the site, each from its lowest bit up."""
        widths = [(size - 1).bit_length() for size in self._sizes]
        return [range(sum(widths[k + 1 :]), sum(widths[k:])) for k in range(len(widths))]

    @property
    def num_wires(self) -> int:
        return max(1, self.registers[0].stop)

    @cached_property
    def bonds(self) -> tuple[Hopping, ...]:
        """The hoppings that have edges here, and the energies, with no two alike."""
        return reduced(self.hoppings, self.shape, self.periodic)

    def edge_weights(self) -> dict[Hopping, Weight]:
        """Return the bonds that are edges, each with what it adds to the weight of one."""
        weights = {}
        for bond in (bond for bond in self.bonds if not bond.is_energy):
            axes = zip(bond.offset, self.shape, self.periodic, strict=True)
            # Halfway round a ring, the two directions are one edge, and their weights add up.
            is_halfway = all(2 * step == size * wraps or not step for step, size, wraps in axes)
            weights[bond] = (
                bond.weight.real if is_halfway and bond.start == bond.end else bond.weight
            )
        return weights

    def distinct_weights(self) -> set[Weight]:
        return set(self.edge_weights().values())

    def count_nodes(self) -> int:
        return math.prod(self._sizes)

    def index(self, node: Any) -> int:
        return place_in_product(self, node, list(map(range, self._sizes)))

    def basis_state(self, place: int) -> int:
        coordinates = zip(unravelled(place, self._sizes), self.registers, strict=True)
        return sum(own << qubits.start for own, qubits in coordinates)

    def krylov_reduction(self, places: Sequence[int], radius: int) -> Reduction:
        return explored(self._neighbours, [unravelled(k, self._sizes) for k in places], radius)

    def norm_bound(self) -> float:
        sums = np.zeros(self.num_sites)
        for way in self._ways():
            sums[way.start] += abs(way.weight)
        return float(sums.max())

    def degree_bound(self) -> float:
        return self.norm_bound()

    def common_degree(self) -> float | None:
        if not all(self.periodic):
            return None
        # Every cell is like the first, whose sites are the first nodes.
        matrix, seeds = self.krylov_reduction(range(self.num_sites), 1)
        edges = matrix - sparse.diags_array(matrix.diagonal())
        degrees = (abs(edges) if self.is_complex else edges.real).sum(axis=0) @ seeds
        return None if np.ptp(degrees) else float(degrees[0])

    def resized(self, shape: Sequence[int]) -> "Lattice":
        """Return a lattice with the same sites and bonds."""
        last = Hopping(self.num_sites - 1, self.num_sites - 1, (0,) * len(shape), 0.0)
        return Lattice.restored(shape=shape, hoppings=(*self.bonds, last), periodic=self.periodic)

    def with_hoppings(self, further: Sequence[Hopping]) -> "Lattice":
        return self.restored(**{**self.keywords(), "hoppings": (*self.hoppings, *further)})

    def positions(self) -> Array:
        if self._name:
            _, vectors, points = CELLS[self._name]
        elif len(self.shape) > 3:
            return super().positions()
        else:
            vectors = CELLS["cubic"].vectors[: len(self.shape)]
            points = tuple(0.25 * circle(self.num_sites))
        *cells, sites = np.indices(self._sizes).reshape(len(self._sizes), -1)
        return np.asarray(np.column_stack(cells) @ np.array(vectors) + np.array(points)[sites])

    def keywords(self) -> dict[str, Any]:
        return {**super().keywords(), "hoppings": tuple(map(tuple, self.hoppings))}

    @classmethod
    def restored(cls, **keywords: Any) -> "Lattice":
        # Each is read alone, since an energy may stand beside one that the cell gave.
        lattice, (first, *others) = cls.__new__(cls), keywords["hoppings"]
        Lattice.__init__(lattice, keywords["shape"], {first[:3]: first[3]}, keywords["periodic"])
        further = (read_hoppings({entry[:3]: entry[3]}, len(lattice.shape)) for entry in others)
        set_fields(lattice, hoppings=sum(further, lattice.hoppings))
        return lattice

    @cached_property
    def _sizes(self) -> tuple[int, ...]:
        return (*self.shape, self.num_sites)

    @property
    def _name(self) -> str | None:
        own = {hopping[:3]: hopping.weight for hopping in self.hoppings if not hopping.is_energy}
        named = (name for name, cell in CELLS.items() if own == dict.fromkeys(cell.bonds, 1))
        return next(named, None)

    def on_site(self, energies: Array) -> tuple[Hopping, ...]:
        """Return the hoppings that stand for one energy on each site."""
        if energies.shape != (self.num_sites,):
            raise ValueError(
                f"energies must have one value for each of the cell's {self.num_sites} sites, got "
                f"shape {energies.shape}; with_potential takes one for each node"
            )
        zero = (0,) * len(self.shape)
        return tuple(Hopping(k, k, zero, e) for k, e in enumerate(energies.tolist()) if e)

    def _read_energies(self, energies: Any) -> Array:
        if is_series(energies) and set(energies.index) == set(range(self.num_sites)):
            energies = energies.sort_index()
        largest = max(abs(hopping.weight) for hopping in self.hoppings)
        return real_array("energies", energies, lambda: largest)

    def _ways(self) -> list[Hopping]:
        return [*self.bonds, *(bond.backwards() for bond in self.bonds if not bond.is_energy)]

    def _neighbours(self, node: tuple[int, ...]) -> dict[tuple[int, ...], Weight]:
        found: dict[tuple[int, ...], Weight] = {}
        for start, end, offset, own in self._ways():
            axes = zip(node, offset, self.shape, self.periodic, strict=False)
            cell = [(x + step) % size if wraps else x + step for x, step, size, wraps in axes]
            if start == node[-1] and all(0 <= x < n for x, n in zip(cell, self.shape, strict=True)):
                found[(*cell, end)] = found.get((*cell, end), 0) + own
        return found

    def _basis_states(self) -> Array:
        coordinates = np.indices(self._sizes).reshape(len(self._sizes), -1)
        return np.asarray([1 << qubits.start for qubits in self.registers] @ coordinates)

    def _adjacency(self) -> sparse.csr_array:
        total = edge_matrix(self.count_nodes(), [], [])
        for bond in self.bonds:
            total += self.bond_matrix(bond, *bond.cells(self.shape, self.periodic))
        return total.real if np.iscomplexobj(total) and not total.data.imag.any() else total

    def bond_matrix(self, bond: Hopping, starts: Array, ends: Array) -> sparse.csr_array:
        """Return a bond's edges between the given cells."""
        rows, columns = (
            np.ravel_multi_index(cells, self.shape, mode="wrap") * self.num_sites + site
            for cells, site in ((starts, bond.start), (ends, bond.end))
        )
        own = bond.weight / 2 if bond.is_energy else bond.weight
        return edge_matrix(self.count_nodes(), rows, columns, own)


class Circulant(Lattice):
    """The nodes ``0 .. num_nodes - 1`` on a ring, each joined to those at the same offsets from it.

    On ``2**n`` nodes its walk is exact at any time, in at most ``2n(n-1) + 2**n - 2`` CNOTs.

    Args:
        num_nodes: Any number from 2 up. Node ``k`` is the basis state ``k``.
        offsets: A dict ``{k: weight}``, for the edges from each ``x`` to ``x + k``, or a list of
            offsets with weights of 1. A weight may be complex, and the opposite direction then has
            its conjugate.

    Example:
        >>> nand.Circulant(6, {1: 1.0, 3: 0.5}).adjacency().toarray()[0]
        array([0. , 1. , 0. , 0.5, 0. , 1. ])
    """

    def __init__(self, num_nodes: int, offsets: Mapping[int, Weight] | Iterable[int]):
        size, cell = integer("num_nodes", num_nodes, 2), dict[Any, Weight]()
        if not isinstance(offsets, Iterable):
            raise TypeError(f"offsets must be a list or a dict, got {offsets!r:.60}")
        weights = _offset_weights(offsets)
        slack = ROUNDING * max((abs(own) for _, own in weights), default=0)
        for given, own in weights:
            step = (integer("each offset", given, -(2**62)) + size // 2) % size - size // 2
            if 2 * step == -size:
                if abs(own.imag) > slack:
                    raise ValueError(
                        f"the offset {given} equals its reverse, so its weight must be real"
                    )
                own = own.real / 2  # Both ends of such an edge add it.
            if abs(cell.setdefault((0, 0, (step,)), own) - own) > slack:
                raise ValueError(f"the offset {given} is given twice, with different weights")
        super().__init__((size,), cell, periodic=True)

    def __repr__(self) -> str:
        size, offsets = self.count_nodes(), {}
        for _, _, (step,), own in self.hoppings:
            offsets[step % size] = own * 2 if 2 * step == -size else own
        shown = list(offsets) if set(offsets.values()) == {1} else offsets
        return f"Circulant({size}, {shown if len(shown) <= 6 else f'<{len(shown)} offsets>'})"

    @property
    def nodes(self) -> range:
        return range(self.count_nodes())

    def index(self, node: Any) -> int:
        return Graph.index(self, node)

    def positions(self) -> Array:
        return circle(self.count_nodes())


def _offset_weights(offsets: Any) -> list[tuple[Any, Weight]]:
    """Return each offset with its weight. A Series of integers lists offsets, as a list does."""
    is_labelled = is_series(offsets) and offsets.index.tolist() != list(range(len(offsets)))
    if isinstance(offsets, Mapping) or (is_labelled and offsets.dtype.kind in "fc"):
        return [(k, weight(f"the weight of {k}", value)) for k, value in offsets.items()]
    if is_labelled:
        warnings.warn(
            "the values of the Series were taken for the offsets; pass its .tolist() if that is "
            "right, or its .to_dict() if they are the weights of its labels",
            stacklevel=3,
        )
    return [(offset, 1) for offset in offsets]
