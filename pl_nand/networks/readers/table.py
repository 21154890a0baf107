"""Text as rows of cells, as people, spreadsheets and networkx write it."""

import csv
import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple

_SECOND_IS_TAG = re.compile(r"[#%]?\w+[\s,;|]+([#%][^\W\d]\w*)")
_IGNORED = re.compile(r'^(```|"?sep=.).*|\s#\s[^"]*$')
"""A Markdown fence, Excel's hint of the delimiter, and a comment at the end of a line."""
_QUOTED = r'"(?:[^"]|"")*+"'
_TUPLE = r"\((?:[^()]|\((?:[^()]|\([^()]*+\))*+\))*+\)"
_DICT = r"""\{(?:['"].*)?\}$"""
_SPACED_NUMBERS = re.compile(r"[-\d.]+ +[-\d.]+(\s|$)|\S+ +\S+ +[-+−]?\d+,\d+([eE][-+−]?\d+)?$")


class Row(NamedTuple):
    """A row's line number, its cells, and the text of that line."""

    line: int
    cells: list[str]
    text: str

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    @property
    def width(self) -> int:
        """The number of cells, without empty ones at the end."""
        return max((k + 1 for k, cell in enumerate(self.cells) if cell), default=0)


def read_table(text: str) -> tuple[list[Row], list[Row]]:
    """Return the rows, and apart from them the comment lines, which are split in the same way."""
    # networkx writes NumPy's numbers as np.float64(1.5).
    lines = re.sub(r"\bnp\.\w+\(([^()]*)\)", r"\1", unicodedata.normalize("NFC", text)).split("\n")
    # A name such as #cats, which also stands second in some row, starts no comment.
    tags = {found[1] for line in lines if (found := _SECOND_IS_TAG.match(line))}
    data, comments = [], []
    for line in lines:
        is_comment = (start := re.match(r"\s*([#%]\w*)", line)) and start[1] not in tags
        data.append("" if is_comment else _IGNORED.sub("", line))
        comments.append(line.replace('"', "") if is_comment else "")
    delimiter = _delimiter(data)
    return list(_rows(data, delimiter)), list(_rows(comments, delimiter))


def _delimiter(lines: Sequence[str]) -> str:
    """Return the delimiter that most lines have."""
    bare = [re.sub(f"{_QUOTED}|{_TUPLE}|{_DICT}", "x", line.strip()) for line in lines]
    divided = [line for line in bare if re.search(r"[\s;,|]", line)]
    # Beside numbers that spaces set apart, a tab is one more space and a comma is a decimal one.
    if any(map(_SPACED_NUMBERS.fullmatch, divided)) or all(map(_SPACED_NUMBERS.match, divided)):
        return " "
    return next((d for d in "\t;,|" if 2 * sum(d in line for line in divided) > len(divided)), " ")


def _rows(lines: Sequence[str], delimiter: str) -> Iterator[Row]:
    quoted = (_quoted(line, delimiter) + "\n" for line in lines)
    reader, start = csv.reader(quoted, delimiter=delimiter, skipinitialspace=True), 0
    for cells in reader:
        if cells and cells[-1].endswith("\n") and reader.line_num == len(lines):
            raise ValueError(f'line {start + 1} opens a quotation mark (") and does not close it')
        if any(map(str.strip, cells)):
            yield Row(start + 1, [cell.strip() for cell in cells], lines[start])
        start = reader.line_num


def _quoted(line: str, delimiter: str) -> str:
    """Quote the tuples and the dict that networkx writes bare, though they hold the delimiter."""
    line = re.sub(r"\s", " ", line.strip()) if delimiter == " " else line.lstrip()
    line = re.sub(
        f"[ {delimiter}]({_DICT})", lambda m: delimiter + '"' + m[1].replace('"', '""') + '"', line
    )
    cell = rf"(?<![^{delimiter}]) ?(?:{_QUOTED}|({_TUPLE})(?= *([{delimiter}]|$)))"
    return re.sub(cell, lambda m: f'"{m[1]}"' if m[1] else m[0], line)
