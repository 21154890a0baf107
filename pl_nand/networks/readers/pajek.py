"""Pajek's networks and projects. networkx reads only one section, and no two-mode matrix."""

import itertools
import re
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import NamedTuple

from pl_nand.networks.libraries import names_or_numbers
from pl_nand.networks.readers.reading import (
    Link,
    Reading,
    check_one,
    numbered,
    unescaped,
    weight_of,
)
from pl_nand.networks.sources import Source

_FIELD = re.compile(r""""((?:\\.|[^"\\])*)"(?!\S)|"([^"]*)"|'([^']*)'(?!\S)|(\S+)""")
_RELATION = re.compile(r"(\d+):")
_DRAWING = re.compile(r"(?i)[acpsw]|[ahk][12]|ap|l(c|a|p|r|phi)?|fos|font|size|\[.*")
"""What can follow the ends of an edge that has no weight: how and when it is drawn."""
_LINKS = ("edges", "arcs", "edgeslist", "arcslist", "matrix")
_OTHER_OBJECTS = ("partition", "vector", "permutation", "cluster", "hierarchy")


class _Section(NamedTuple):
    """A line that starts with ``*``, and the fields of the lines below it, by their numbers."""

    name: str
    arguments: str
    rows: dict[int, list[str]]


def read_pajek(text: str, reading: Reading) -> Source:
    """Return the graph. Its nodes are their labels if those tell them apart, else their numbers."""
    sections = _network_sections(text)
    check_one(sum(section.name == "vertices" for section in sections))
    counts = sections and re.fullmatch(r"(\d+)(?:\s+(\d+))?", sections[0].arguments)
    if not counts or sections[0].name != "vertices" or int(counts[2] or 0) > int(counts[1]):
        raise ValueError(
            "it must start with *Vertices, their number, and for two modes that of the first"
        )
    nodes, first_mode = _vertices(sections[0], int(counts[1])), int(counts[2] or 0)
    order = list(nodes.values())
    # Some writers give the ends of an edge by their labels.
    known = {**{str(node): node for node in order}, **nodes}
    links: list[Link] = []
    relations: set[str] = set()
    for section in sections[1:]:
        if section.name == "matrix":
            links += _matrix_links(section, order, first_mode)
        else:
            links += _listed_links(section, known)
        own = re.match(r":\s*(\d+)|", section.arguments)
        for first, *_ in section.rows.values():
            relations.add((_RELATION.fullmatch(first) or own or "")[1])
    if len(relations) > 1:
        reading.doubts.append(
            f"its {len(relations)} relations were added up; for one alone, remove the others"
        )
    first_side = set(order[:first_mode])
    inside = (link for link in links if (link.start in first_side) == (link.end in first_side))
    if 0 < first_mode < len(order) and (link := next(inside, None)):
        reading.doubts.append(
            f"it has two modes, but {link.start!r} - {link.end!r} lies within one; number the "
            f"second mode from {first_mode + 1}, or remove the {first_mode} after *Vertices"
        )
    return reading.graph(order, links)


def _network_sections(text: str) -> list[_Section]:
    """Return the vertices and the links, without a project's partitions and the like."""
    sections: list[_Section] = []
    rows: dict[int, list[str]] = {}
    is_network = True
    for place, line in enumerate(map(str.strip, text.split("\n")), start=1):
        if head := re.fullmatch(r"\*\s*([A-Za-z]+)\s*([^%]*?)\s*(%.*)?", line):
            name, rows = head[1].lower(), {}
            if name in ("network", *_OTHER_OBJECTS):
                is_network = name == "network"
            elif name in _LINKS or (name == "vertices" and is_network):
                sections.append(_Section(name, head[2], rows))
            elif is_network and name != "description":
                raise ValueError(f"line {place} starts the section *{head[1]}, which is not known")
        elif line and line[0] not in "%#" and (fields := _fields(line)):
            rows[place] = fields
    return sections


def _fields(line: str) -> list[str]:
    found = itertools.takewhile(lambda field: field[0] not in ("%", "#"), _FIELD.finditer(line))
    return [unescaped(field[field.lastindex or 0].replace('\\"', '"')) for field in found]


def _vertices(section: _Section, count: int) -> dict[str, Hashable]:
    """Return the node for each number, in their order."""
    numbers, labels = numbered(count), dict[int, str | None]()
    if count and len(section.rows) == count and ["0"] in (r[:1] for r in section.rows.values()):
        numbers = range(count)
    for line, (first, *others) in section.rows.items():
        if not first.isdecimal() or int(first) not in numbers or int(first) in labels:
            raise ValueError(
                f"line {line} must start with a new vertex's number, up to {count}, "
                f"got {first!r:.40}"
            )
        labels[int(first)] = others[0] if others else None
    names = [labels.get(number) or str(number) for number in numbers]
    nodes = names_or_numbers(names, numbers) if any(labels.values()) else numbers
    return dict(zip(map(str, numbers), nodes, strict=True))


def _listed_links(section: _Section, nodes: Mapping[str, Hashable]) -> Iterator[Link]:
    """Read lines of two ends and a weight, or of a vertex and its neighbours."""
    is_arc, is_list = section.name.startswith("arcs"), section.name.endswith("list")
    for line, row in section.rows.items():
        fields = row[1:] if _RELATION.fullmatch(row[0]) else row
        ends, rest = (fields, []) if is_list else (fields[:2], fields[2:])
        ends = [str(int(end)) if end.isdecimal() and end not in nodes else end for end in ends]
        if len(ends) < 2 - is_list or not all(end in nodes for end in ends):
            raise ValueError(f"line {line} must join vertices by their numbers, got {ends!r:.60}")
        given: dict[str, object] = {}
        if rest and not _DRAWING.fullmatch(rest[0]):
            if odd := [field for field in rest[1:2] if re.match(r"[-+.,\d]|[eE][-+]?\d", field)]:
                raise ValueError(f"line {line} has {odd[0]!r:.40} after its weight {rest[0]!r:.40}")
            given = {"weight": rest[0], **dict(zip(rest[1::2], rest[2::2], strict=False))}
        yield from (Link(nodes[ends[0]], nodes[end], given, is_arc) for end in ends[1:])


def _matrix_links(section: _Section, nodes: Sequence[Hashable], first_mode: int) -> Iterator[Link]:
    """Read a square matrix of arcs, or one with a row for each vertex of the first of two modes."""
    cells = [
        weight_of(cell, f"line {line}") for line, fields in section.rows.items() for cell in fields
    ]
    is_square = not first_mode or len(cells) == len(nodes) ** 2
    rows, columns = (nodes, nodes) if is_square else (nodes[:first_mode], nodes[first_mode:])
    if len(cells) != len(rows) * len(columns):
        raise ValueError(
            f"its {'' if is_square else 'two-mode '}matrix must have {len(rows)} rows of "
            f"{len(columns)} numbers, got {len(cells)} numbers"
        )
    for (start, end), cell in zip(itertools.product(rows, columns), cells, strict=True):
        if cell:
            yield Link(start, end, {"weight": cell}, is_square)
