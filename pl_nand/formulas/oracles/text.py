"""Bits in text, as people type them and as spreadsheets and ``np.savetxt`` write them."""

import re
import reprlib
from collections.abc import Collection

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
