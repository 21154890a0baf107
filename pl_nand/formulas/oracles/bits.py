"""A formula's input bits, as people give them and as spreadsheets save them."""

import itertools
import re
import reprlib
from collections.abc import Collection, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from pl_nand.arguments import Array, integer
from pl_nand.files import Savable

BitsLike: TypeAlias = Any
"""A string of 0s and 1s, or a sequence or array of numbers or booleans."""


def read_bits(bits: BitsLike) -> tuple[int, ...]:
    """Return the bits of a string, sequence or array. Their number must be a power of two."""
    values = checked_bits(bit_entries(bits))
    _check_length(len(values))
    return values


def bit_entries(bits: BitsLike) -> list[Any]:
    """Return what stands in each bit's place."""
    if isinstance(bits, str):
        return bit_fields(bits)
    if not isinstance(bits, Iterable) or isinstance(bits, bytes | Mapping | Set):
        raise TypeError(f"bits must be a string or a sequence of 0s and 1s, got {bits!r:.40}")
    if len(shape := tuple(getattr(bits, "shape", [None]))) != 1:
        raise ValueError(f"bits must have one dimension, got shape {shape}")
    return list(bits.tolist() if hasattr(bits, "tolist") else bits)


def checked_bits(entries: Sequence[Any], names: Sequence[str] = ()) -> tuple[int, ...]:
    """Return the entries as 0s and 1s. An error names the variable, if ``names`` are given."""
    for position, value in enumerate(entries):
        nested = hasattr(value, "__len__") and not isinstance(value, str) and np.ndim(value) > 0
        if not nested and value in (0, 1, "0", "1"):
            continue
        if names:
            raise ValueError(f"{names[position]!r} must be 0 or 1, got {reprlib.repr(value)}")
        if nested:
            raise ValueError(
                f"bits must be flat, got {reprlib.repr(value)} at position {position}; "
                "an oracle takes runs of ones as Bands((start, stop), ...)"
            )
        raise ValueError(f"bits must be 0 or 1, got {value!r} at position {position} (from 0)")
    return tuple([int(value in (1, "1")) for value in entries])


def _check_length(length: int) -> None:
    if length < 2:
        raise ValueError(f"the number of bits must be a power of two, at least 2, got {length}")
    if length.bit_count() != 1:
        below = 1 << (length.bit_length() - 1)
        raise ValueError(
            f"the number of bits must be a power of two, got {length}; "
            f"the nearest lengths are {below} and {2 * below}"
        )


def distinct_inputs(depth: int) -> list[tuple[int, ...]]:
    """Return one input of each kind. Those that differ by swapping siblings walk alike."""
    inputs: list[tuple[int, ...]] = [(0,), (1,)]
    for _ in range(depth):
        inputs = [a + b for a, b in itertools.combinations_with_replacement(inputs, 2)]
    return inputs


@dataclass(frozen=True, init=False)
class Bands(Savable):
    """Bits given by their runs of ones, so that no list of them is needed.

    Args:
        *bands: Each a ``range`` or a pair ``(start, stop)``; ``stop`` is excluded. They may
            overlap and come in any order.

    Example:
        >>> nand.Bands((8, 110), range(10))
        Bands((0, 110))
    """

    bands: tuple[tuple[int, int], ...]

    def __init__(self, *bands: range | tuple[int, int]):
        merged: list[tuple[int, int]] = []
        for start, stop in sorted(map(_read_band, bands)):
            if merged and start <= merged[-1][1]:
                merged[-1] = (merged[-1][0], max(stop, merged[-1][1]))
            elif start < stop:
                merged.append((start, stop))
        object.__setattr__(self, "bands", tuple(merged))

    def __repr__(self) -> str:
        return f"Bands({', '.join(map(str, self.bands))})"

    @classmethod
    def restored(cls, **keywords: Any) -> "Bands":
        return cls(*keywords["bands"])

    def listed(self, length: int) -> Array:
        """Return the first ``length`` bits.

        Args:
            length: How many bits to list.
        """
        changes = np.zeros(length + 1, dtype=int)
        changes[np.minimum(np.array(self.bands, dtype=int).ravel(), length)] = 1
        return np.asarray(np.cumsum(changes[:-1]) % 2)


def bands_of(bits: Sequence[int] | Array) -> Bands:
    """Return the runs of ones in ``bits``."""
    changes, bands = np.flatnonzero(np.diff(bits, prepend=0, append=0)).tolist(), Bands()
    object.__setattr__(bands, "bands", tuple(zip(changes[::2], changes[1::2], strict=True)))
    return bands


def addressed_bands(bits: BitsLike | Bands, num_address_bits: int) -> Bands:
    """Return bits in either form as bands that fit an address of the given width."""
    size = 2**num_address_bits
    room = f"{num_address_bits} address wires, after the target,"
    if isinstance(bits, Bands):
        if bits.bands and bits.bands[-1][1] > size:
            raise ValueError(f"{room} reach {size} bits, got the band {bits.bands[-1]}")
        return bits
    values = read_bits(bits)
    if len(values) != size:
        raise ValueError(f"{room} need {size} bits, got {len(values)}")
    return bands_of(values)


def _read_band(band: Any) -> tuple[int, int]:
    if isinstance(band, range) and band.step == 1:
        band = (band.start, band.stop)
    if isinstance(band, range) or np.shape(band) != (2,):
        raise ValueError(f"a band must be (start, stop) or a range with step 1, got {band!r:.40}")
    start = integer("a band's start", band[0], 0)
    return start, integer("a band's stop", band[1], start)


_SEPARATORS = re.compile(r"""[\s,;|"'\[\]()\ufeff]+""")
_NAME_OR_VALUE = re.compile(r"""[^\s,;|"'\[\]()\ufeff]+(?:\[\d+\])*""")
_NUMBER = re.compile(r"[-+]?(\d+\.\d*|\.\d+|\d+(?=[eE]))([eE][-+]?\d+)?")
_WORDS = {"true": "1", "false": "0"}
_MISSING = {"nan", "inf", "na", "n/a", "null", "none"}


def bit_fields(text: str) -> list[str]:
    """Return one entry per bit: ``"0"``, ``"1"``, or else the text that stands in its place."""
    lines = [line for raw in text.splitlines() if fields_of(line := raw.partition("#")[0])]
    while len(lines) > 1 and _is_header(fields_of(lines[0])):
        del lines[0]
    _check_commas("\n".join(lines))
    return [bit for line in lines for field in fields_of(line) for bit in _bits_of(field)]


def named_fields(text: str, names: Collection[str]) -> list[tuple[str, str]]:
    """Return the pairs in ``a=1 b=0``, or in a table whose header or first column has the names.

    Text in which none of ``names`` stands gives none.
    """
    lines = [re.sub("[=:{}]", " ", line.partition("#")[0]) for line in text.splitlines()]
    rows = [_NAME_OR_VALUE.findall(line) for line in lines]
    first = next((k for k, row in enumerate(rows) if any(f in names for f in row)), len(rows))
    fields = [field for row in rows[first:] for field in row]
    if not fields:
        return []
    labels = [field for field in fields if field in names or _is_word(field)]
    values = [bit for f in fields if not (f in names or _is_word(f)) for bit in _bits_of(f)]
    if len(labels) != len(values):
        raise ValueError(
            f"got {len(values)} values for {len(labels)} names: {reprlib.repr(labels)}"
        )
    return list(zip(labels, values, strict=True))


def fields_of(line: str) -> list[str]:
    return [field for field in _SEPARATORS.split(line) if field]


def _bits_of(field: str) -> list[str]:
    if _NUMBER.fullmatch(field):
        return [str(int(float(field))) if float(field) in (0, 1) else field]
    if field.lower() in _WORDS:
        return [_WORDS[field.lower()]]
    return [field] if field.lower() in _MISSING else list(field.replace("_", ""))


def _is_header(fields: list[str]) -> bool:
    """Whether a line is mostly words. A row of bits with a slip in it must not pass for one."""
    words = [field for field in fields if _is_word(field)]
    return fields[0] in words and 2 * len(words) >= len(fields)


def _is_word(field: str) -> bool:
    digits = field.count("0") + field.count("1")
    like_bits = set(_bits_of(field)) <= {"0", "1"} or (digits > 2 and 2 * digits > len(field))
    return field[0].isalpha() and not like_bits and field.lower() not in _MISSING


def _check_commas(text: str) -> None:
    cells = [cell for cell in re.split(r"""[\s;"']+|(?<=["']),(?=["'])""", text) if cell.strip(",")]
    decimal = len(cells) > 1 and all(re.fullmatch(r"[01],0+([eE][-+]?0+)?", c) for c in cells)
    if decimal and (set(text) & set(";\"'") or len(cells[0]) > len("1,0")):
        raise ValueError(
            f"{cells[0]!r} could be one bit with a decimal comma, or several; "
            "save the bits as whole numbers"
        )
