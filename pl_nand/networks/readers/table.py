"""Text as rows of cells, as people, spreadsheets and networkx write it."""

import csv
import re
import statistics
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

# A line break inside a quoted cell does not end its row.
_RECORD = re.compile(r'(?:[#%].*|(?:(?<![^\s,;|])"(?:[^"]|"")*+"(?![^\s,;|])|.)*+)\n')
_TUPLE = r"\((?:[^()]|\((?:[^()]|\([^()]*+\))*+\))*+\)"
_DICT = r"""\{(?:['"].*)?\}$"""
_GROUPS = {
    delimiter: re.compile(
        rf'(?<![^{delimiter}])( *)("(?:[^"]|"")*+"|{_TUPLE}(?= *(?:[{delimiter}]|$))|{_DICT})'
    )
    for delimiter in (*"\t;,| ", "\t;,| ")
}
"""For each delimiter, and for any, the cells that can hold it: quoted ones, tuples and dicts."""
_NUMPY_SCALAR = re.compile(r"\bnp\.\w+\(([^()]*)\)")
_SPACED_NUMBERS = re.compile(r"[-\d.]+ +[-\d.]+(\s|$)|\S+ +\S+ +-?\d+,\d+$")


class Row(NamedTuple):
    """A row's line number, its cells, and the text that they were read from."""

    line: int
    cells: list[str]
    text: str

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    @property
    def width(self) -> int:
        """The number of cells, without empty ones at the end."""
        width = len(self.cells)
        while width and not self.cells[width - 1]:
            width -= 1
        return width


class Table(NamedTuple):
    """The rows of a text, and apart from them its comment lines, split in the same way."""

    rows: list[Row]
    comments: list[Row]


def read_table(text: str) -> Table:
    """Split a text by the delimiter that most of its lines have."""
    data, comments, line = [], [], 1
    for record in _RECORD.findall(unicodedata.normalize("NFC", text) + "\n"):
        if re.match(r"[#%]| +[#%]\s", record):
            comments.append((line, record.strip()))
        elif record.strip(',;\t"\n\xa0 ') and not re.match(r'```|"?sep=.', record):
            data.append((line, re.sub(r'\s#\s[^"]*$', "", record[:-1]).strip(" ")))
        line += record.count("\n")
    delimiter = _delimiter([record for _, record in data])
    rows = [Row(line, _cells(record, delimiter), record) for line, record in data]
    if unclosed := next((row for row in rows if row.cells[-1].endswith("\n")), None):
        raise ValueError(f'line {unclosed.line} opens a quotation mark (") and does not close it')
    if delimiter == "\t" and rows:
        rows = _without_indents(rows)
    comment_rows = [Row(line, _cells(record, delimiter), record) for line, record in comments]
    return _with_marked_nodes(Table(rows, comment_rows))


def _delimiter(records: Sequence[str]) -> str:
    bare = [_GROUPS["\t;,| "].sub(r"\1x", record.strip()) for record in records]
    divided = [line for line in bare if re.search(r"[\s;,|]", line)]
    # Beside numbers that spaces set apart, a tab is one more space and a comma is a decimal one.
    if all(map(_SPACED_NUMBERS.match, divided)):
        return " "
    for delimiter in "\t;,|":
        others = [line for line in divided if delimiter not in line]
        if len(divided) > 2 * len(others):
            is_mixed = delimiter == "\t" and any(map(_SPACED_NUMBERS.match, others))
            return " " if is_mixed else delimiter
    return " "


def _cells(record: str, delimiter: str) -> list[str]:
    """Split a record. If its last quotation mark is left open, the last cell ends in a break."""

    def quoted(group: re.Match[str]) -> str:
        # networkx writes tuples and dicts bare, though they hold the delimiter.
        if group[2].startswith('"'):
            return group[0]
        return group[1] + '"' + _NUMPY_SCALAR.sub(r"\1", group[2]).replace('"', '""') + '"'

    if delimiter == " ":
        record = re.sub("[\t\xa0]", " ", record).strip(" ")
    else:
        record = re.sub(r"""(?<=[^\s,;|]) (?=\{['"}])""", delimiter, record, count=1)
    reader = csv.reader(
        [_GROUPS[delimiter].sub(quoted, record) + "\n"], delimiter=delimiter, skipinitialspace=True
    )
    return [cell.strip(" \t\xa0") for cell in next(reader)]


def _without_indents(rows: Sequence[Row]) -> list[Row]:
    """Take off the leading tabs that make a row longer than most."""
    usual = statistics.mode(row.width for row in reversed(rows))
    result = []
    for row in rows:
        indent = next((k for k, cell in enumerate(row.cells) if cell), 0)
        result.append(row._replace(cells=row.cells[max(0, min(indent, row.width - usual)) :]))
    return result


def _with_marked_nodes(table: Table) -> Table:
    """Where nodes have names like ``#cats``, a line that starts like them is no comment."""
    marks = {cell[0] for row in table.rows for cell in row.cells[:2] if re.match(r"[#%]\S", cell)}
    widths = {row.width for row in table.rows}

    def is_data(row: Row) -> bool:
        return row.text[0] in marks and row.text[1:2].strip(" \t#%") != "" and row.width in widths

    rows = sorted([*table.rows, *filter(is_data, table.comments)])
    return Table(rows, [row for row in table.comments if not is_data(row)])
