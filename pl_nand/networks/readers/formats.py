"""Telling a graph file's format, by its signature or else by its suffix."""

import bz2
import csv
import gzip
import re
import warnings
import zlib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import ParseError

import networkx as nx

from pl_nand.arguments import choice, integer
from pl_nand.files import PathLike, decode
from pl_nand.networks.readers import neighbours, standards
from pl_nand.networks.readers.edge_list import read_edge_list
from pl_nand.networks.readers.matrix import is_matrix, read_matrix
from pl_nand.networks.readers.reading import Reading
from pl_nand.networks.readers.table import read_table
from pl_nand.networks.sources import Source, read_source


class _Format(NamedTuple):
    """A format's reader, the suffixes that are its alone, and how its text starts.

    Attributes:
        has_attributes: Whether its reader chooses among named weights.
    """

    read: Callable[[str, Reading], Source]
    suffixes: tuple[str, ...] = ()
    signature: str = ""
    has_attributes: bool = False


_NOTES = r"(?:[#%].*\n|\s)*+"
_XML_PROLOGUE = r"(?s:<\?.*?\?>|<!--.*?-->|<!doctype[^>]*>|\s)*+"
_NETWORKX_HEADER = r"#.*\n# gmt .*\n#.*\n"

FORMATS = {
    "edgelist": _Format(
        lambda text, reading: read_edge_list(read_table(text), reading), has_attributes=True
    ),
    "matrix": _Format(lambda text, reading: read_matrix(read_table(text), reading)),
    "mtx": _Format(standards.read_matrix_market, (".mtx",), r"%+\s*matrixmarket"),
    "graphml": _Format(standards.read_graphml, (".graphml",), rf"{_XML_PROLOGUE}<graphml", True),
    "gexf": _Format(standards.read_gexf, (".gexf",), rf"{_XML_PROLOGUE}<gexf", True),
    "gml": _Format(
        standards.read_gml,
        (".gml",),
        r"(?:(?!graph\s*\[)(?:#|creator|version).*\n|\s)*+graph\s*\[",
        True,
    ),
    "pajek": _Format(standards.read_pajek, (".paj",), rf"{_NOTES}\*(network|vertices)\b", True),
    "json": _Format(standards.read_node_link, (".json",), r'\{\s*["}]', True),
    "graph6": _Format(standards.read_graph6, (".g6", ".graph6"), ">>graph6<<"),
    "sparse6": _Format(standards.read_sparse6, (".s6", ".sparse6"), r">>sparse6<<|:[?-~]+\s*\Z"),
    "dimacs": _Format(neighbours.read_dimacs, (), r"(?:c\b.*\n|\s)*+p +(?!w?cnf)[a-z]+ +\d+ +\d+"),
    "metis": _Format(neighbours.read_metis, (".metis",)),
    "multiline_adjlist": _Format(
        neighbours.read_multiline_adjacency_list,
        (".multiline_adjlist",),
        rf"{_NOTES}(?:.+ 0\n)*+.+ \d+\n(?:[^\s,;|]+|\(.*\)) \{{(?:'.*)?\}}\n"
        rf"|{_NETWORKX_HEADER}(?:.+ 0\n)++\s*\Z",
        True,
    ),
    "adjlist": _Format(
        neighbours.read_adjacency_list,
        (".adjlist",),
        rf"{_NETWORKX_HEADER}|{_NOTES}(?:[\w.-]+:(?:,? +[\w.-]+)*+ *\n+)++\Z",
    ),
}
_UNREAD = {
    "a CNF formula, which Formula.load reads": ((), r"(?:c\b.*\n|\s)*+p +w?cnf +\d"),
    "DOT": ((".dot", ".gv"), r"(?://.*\n|\s)*+(strict\s+)?(di)?graph\b[^\n{]*\s*\{(?!['}])"),
    "XML that is neither GraphML nor GEXF": ((), r"<[?!]|<(\w+)(?s:.*)</\1>\s*\Z"),
    "LEDA": ((), rf"{_NOTES}leda\.graph"),
    "GDF": ((".gdf",), "nodedef>"),
    "Tulip": ((".tlp",), r"\(tlp"),
    "UCINET's DL": ((), r"dl[\s,]+n\s*="),
    "digraph6": ((".d6",), ">>digraph6<<"),
    "a JSON list": ((), r"\[\s*[\[{(]"),
    "TGF": ((".tgf",), r"(?:\d+(?: [^\d\n].*)?\n)++#\n\d"),
    "LGL": ((".lgl",), ""),
    "SIF": ((".sif",), ""),
    "P2G": ((".p2g",), ""),
    "YAML": ((".yaml", ".yml"), ""),
}
_DAMAGE = (nx.NetworkXError, ParseError, csv.Error, AttributeError, LookupError, OverflowError)


def read_graph(
    path: PathLike,
    format: str | None = None,
    columns: Sequence[str | int] | None = None,
    encoding: str | None = None,
    weight: str | None = "weight",
) -> tuple[Source, Reading]:
    """Return a file's graph, and how it was read. `Network.load` describes the arguments."""
    format = None if format is None else choice("format", format, FORMATS)
    if not isinstance(weight, str | None):
        raise TypeError(f"weight must be a name or None, got {weight!r:.40}")
    reading = Reading(format, _checked_columns(columns), weight)
    text, suffix = _text(path, encoding)
    try:
        name = format or _marked_format(text, suffix, reading)
        if columns is not None and name not in (None, "edgelist"):
            raise ValueError(
                f"only an edge list has columns, but its format is {name!r}; leave them out, or "
                "pass format='edgelist'"
            )
        if name is None:
            name, source = _read_unmarked(text, reading)
        else:
            source = FORMATS[name].read(text, reading)
        source = read_source(source, "weight" if FORMATS[name].has_attributes else weight)
    except _DAMAGE as error:
        raise ValueError(f"{path}: it is damaged: {error}") from None
    except (TypeError, ValueError) as error:
        raise ValueError(f"{path}: {error}") from None
    reading.format = name
    for doubt in reading.doubts:
        warnings.warn(f"{path}: {doubt}", stacklevel=3)
    return source, reading


def _checked_columns(columns: Sequence[str | int] | None) -> tuple[str | int, ...] | None:
    if columns is None:
        return None
    if not isinstance(columns, list | tuple) or len(columns) not in (2, 3):
        raise ValueError(
            f"columns must be (source, target) or (source, target, weight), got {columns!r:.60}"
        )
    return tuple(c if isinstance(c, str) else integer("a column's number", c, 0) for c in columns)


def _text(path: PathLike, encoding: str | None) -> tuple[str, str]:
    """Return a file's text, whose lines all end in a line feed, and its suffix."""
    file = Path(path).expanduser()
    data, name = file.read_bytes(), re.sub(r"\.(gz|gzip|bz2)$", "", file.name.lower())
    try:
        if data.startswith(b"\x1f\x8b"):
            data = gzip.decompress(data)
        elif re.match(rb"BZh\d1AY", data):
            data = bz2.decompress(data)
    except (EOFError, OSError, ValueError, zlib.error) as error:
        raise ValueError(f"{path} is damaged: {error}") from None
    declared = re.match(rb"""\s*<\?xml[^>]*encoding=["'](?!utf)([\w-]+)""", data, re.IGNORECASE)
    text = decode(data, str(path), declared[1].decode() if declared and not encoding else encoding)
    if not text.strip():
        raise ValueError(f"{path} is empty")
    if "\0" in text:
        raise ValueError(f"{path} is not text; save it as CSV, or in another of {[*FORMATS]}")
    return "\n".join([*text.removesuffix("\x1a").splitlines(), ""]), Path(name).suffix


def _marked_format(text: str, suffix: str, reading: Reading) -> str | None:
    """Return the format that a file's signature or suffix shows, if either does."""
    start = text.lstrip()

    def starts_with(signature: str) -> bool:
        return bool(signature and re.match(signature, start, re.IGNORECASE))

    for name, known in FORMATS.items():
        if starts_with(known.signature):
            return name
    if reading.columns is not None:
        return "edgelist"
    for name, (suffixes, signature) in _UNREAD.items():
        if suffix in suffixes or starts_with(signature):
            raise ValueError(
                f"it holds {name}, and is not read as a graph; convert it to one of the formats "
                f"{', '.join(FORMATS)}, or pass format='edgelist' if it is an edge list"
            )
    return next((name for name, known in FORMATS.items() if suffix in known.suffixes), None)


def _read_unmarked(text: str, reading: Reading) -> tuple[str, Source]:
    """Tell the formats that are bare rows of names and numbers by their shapes."""
    if neighbours.is_metis(text):
        return "metis", neighbours.read_metis(text, reading)
    table = read_table(text)
    if is_matrix(table, reading):
        return "matrix", read_matrix(table, reading)
    if neighbours.is_adjacency_list(table):
        return "adjlist", neighbours.read_adjacency_list(text, reading)
    try:
        return "edgelist", read_edge_list(table, reading)
    except ValueError as error:
        # What was doubted on the way may well be the cause.
        raise ValueError(". Note that ".join([str(error), *reading.doubts[:1]])) from None
