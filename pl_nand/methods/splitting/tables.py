"""A rotation or a phase that depends on the basis state, in as few CNOTs as we can find.

A table has one value for each setting of its qubits, lowest first, and NaN where any will do.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from pl_nand.arguments import Array
from pl_nand.gates.circuit import Control

Cube = tuple[tuple[Control, ...], float]
"""A value that is added where some controls hold."""


class Table(NamedTuple):
    """Values that depend on ``selectors`` where ``controls`` hold, and are 0 elsewhere."""

    values: Array
    selectors: tuple[int, ...]
    controls: tuple[Control, ...] = ()

    def reduced(self, *, with_controls: bool) -> "Table":
        """Drop each selector that makes no difference, or turn it into a control."""
        values, selectors, controls = self.values, list(self.selectors), list(self.controls)
        for qubit in self.selectors:
            low, high = values.reshape(-1, 2, 2 ** selectors.index(qubit)).swapaxes(0, 1)
            idle = [not np.nan_to_num(half).any() for half in (low, high)]
            if ((low == high) | np.isnan(low) | np.isnan(high)).all():
                values = np.fmax(low, high).ravel()
            elif with_controls and any(idle):
                values = (high if idle[0] else low).ravel()
                controls.append((qubit, int(idle[0])))
            else:
                continue
            selectors.remove(qubit)
        return Table(values, tuple(selectors), tuple(controls))

    def cubes(self, *, additive: bool) -> list[Cube]:
        """Return few cubes that give the values. Only ``additive`` values may overlap."""

        @cache
        def cover(setting: int, fixed: int, background: float) -> tuple[Cube, ...]:
            within = self.values[setting :: 1 << fixed]
            found, counts = np.unique(within[~np.isnan(within)], return_counts=True)
            common = float(found[counts.argmax()]) if len(found) else background
            own = [(qubit, setting >> k & 1) for k, qubit in enumerate(self.selectors[:fixed])]
            filled = (((*self.controls, *own), common - background),) * (common != background)
            if len(found) <= 1:
                return filled

            def halves(value: float) -> tuple[Cube, ...]:
                return cover(setting, fixed + 1, value) + cover(
                    setting + (1 << fixed), fixed + 1, value
                )

            if additive and filled and counts.max() > 1:
                return min(halves(background), filled + halves(common), key=len)
            return halves(background)

        return list(cover(0, 0, 0.0))
