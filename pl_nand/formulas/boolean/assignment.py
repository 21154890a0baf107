"""The values of a formula's variables, as people give them."""

import difflib
import reprlib
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, Protocol

import numpy as np

from pl_nand.arguments import Array, by_label
from pl_nand.formulas.boolean.normal_form import MAX_LEAVES
from pl_nand.formulas.oracles.bits import (
    Bands,
    BitsLike,
    bands_of,
    bit_entries,
    checked_bits,
    named_fields,
)


class _Named(Protocol):
    """What is needed here of a `Formula`."""

    @property
    def variables(self) -> Sequence[str]: ...

    @property
    def leaves(self) -> Sequence[str]: ...


def true_variables(formula: _Named, bits: BitsLike | Bands) -> Bands:
    """Return the variables that are 1, by their places in ``formula.variables``."""
    variables = formula.variables
    if isinstance(bits, Bands):
        if bits.bands and bits.bands[-1][1] > len(variables):
            raise ValueError(
                f"{formula!r} has {len(variables)} variables, got the band {bits.bands[-1]}"
            )
        return bits
    bits = by_label("bits", bits, lambda label: str(label) in variables)
    if isinstance(bits, str) and len(variables) <= MAX_LEAVES:
        pairs = named_fields(bits, set(variables))
        if twice := [name for name, n in Counter(name for name, _ in pairs).items() if n > 1]:
            raise ValueError(f"the variable {twice[0]!r} is given twice")
        bits = dict(pairs) or bits
    entries = _in_order(bits, variables) if isinstance(bits, Mapping) else bit_entries(bits)
    if len(entries) != len(variables):
        checked_bits(entries)
        first_missing = variables[len(entries) : len(entries) + 1]
        raise ValueError(
            f"{formula!r} has {len(variables)} variables, got {len(entries)} bits"
            + "".join(f"; the first one missing is {name!r}" for name in first_missing)
        )
    return bands_of(checked_bits(entries, variables))


def values_by_name(formula: _Named, bands: Bands) -> dict[str, int]:
    return dict(zip(formula.variables, bands.listed(len(formula.variables)).tolist(), strict=True))


def leaf_values(formula: _Named, bits: Array) -> Array:
    """Return each leaf's variable's value, from the variables' values along the last axis."""
    places = {name: place for place, name in enumerate(formula.variables)}
    return np.asarray(bits[..., [places[name] for name in formula.leaves]])


def _in_order(bits: Mapping[Any, Any], variables: Sequence[str]) -> list[Any]:
    # SymPy's symbols print as their names.
    named = {str(name): value for name, value in bits.items()}
    if len(variables) <= MAX_LEAVES and (unknown := sorted(named.keys() - set(variables))):
        close = difflib.get_close_matches(unknown[0], variables[:1000], n=1)
        hint = f"did you mean {close[0]!r}?" if close else f"it has {reprlib.repr(variables)}"
        raise ValueError(f"the formula has no variable {unknown[0]!r}; {hint}")
    if missing := next((name for name in variables if name not in named), None):
        raise ValueError(f"the variable {missing!r} has no value")
    return [named[name] for name in variables]
