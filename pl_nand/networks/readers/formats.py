"""Telling a graph file's format, by its signature or else by its suffix."""

import bz2
import csv
import gzip
import re
import warnings
import zlib
from collections.abc import Callable, Sequence
from pathlib import Path
from xml.etree.ElementTree import ParseError

import networkx as nx
import numpy as np

from pl_nand.arguments import choice, integer
from pl_nand.files import PathLike, decode
from pl_nand.networks.readers import standards
from pl_nand.networks.readers.arrays import ARRAY_FORMATS, array_format, read_array
from pl_nand.networks.readers.edge_list import read_edge_list
from pl_nand.networks.readers.gml import read_gml
from pl_nand.networks.readers.matrix import is_matrix, read_matrix
from pl_nand.networks.readers.pajek import read_pajek
from pl_nand.networks.readers.reading import Reading
from pl_nand.networks.sources import Source, read_source

_NOTES = r"(?:[#%].*\n|\s)*+"
_NETWORKX_HEADER = r"#.*\n# gmt .*\n#.*\n"
_XML_PROLOGUE = r"(?s:<\?.*?\?>|<!--.*?-->|<!doctype[^>]*>|\s)*+"
_GML_PROLOGUE = r'(?:\w+\s+"[^"]*"|version\s+[\d.]+|(?:#|creator|version).*\n|\s)*+'

_TEXT_FORMATS: dict[str, tuple[Callable[[str, Reading], Source], str, str]] = {
    "edgelist": (read_edge_list, "", ""),
    "matrix": (read_matrix, "", ""),
    "mtx": (standards.read_matrix_market, ".mtx", r"%+\s*matrixmarket"),
    "graphml": (standards.read_graphml, ".graphml", rf"{_XML_PROLOGUE}<graphml"),
    "gexf": (standards.read_gexf, ".gexf", rf"{_XML_PROLOGUE}<gexf"),
    "gml": (read_gml, ".gml", rf"{_GML_PROLOGUE}graph\s*\["),
    "pajek": (read_pajek, ".paj", rf"{_NOTES}\*(network|description|vertices)\b"),
    "json": (standards.read_node_link, ".json", r'\{\s*["}]'),
    "graph6": (standards.read_graph6, ".g6 .graph6", ">>graph6<<"),
    "sparse6": (standards.read_graph6, ".s6 .sparse6", r">>sparse6<<|:[?-~]+\s*\Z"),
    "dimacs": (standards.read_dimacs, "", r"(?:c\b.*\n|\s)*+p +(?!w?cnf)[a-z]+ +\d+ +\d+"),
    "metis": (standards.read_metis, ".metis", ""),
    "multiline_adjlist": (
        standards.read_multiline_adjacency_list,
        ".multiline_adjlist",
        rf"{_NOTES}(?:.+ 0\n)*+.+ \d+\n(?:[^\s,;|]+|\(.*\)) \{{(?:'.*)?\}}\n"
        rf"|{_NETWORKX_HEADER}(?:.+ 0\n)++\s*\Z",
    ),
    "adjlist": (
        standards.read_adjacency_list,
        ".adjlist",
        rf"{_NETWORKX_HEADER}|{_NOTES}(?:[\w.-]+:(?:,? +[\w.-]+)*+ *\n+)++\Z",
    ),
}
"""Each format's reader, the suffixes that are its alone, and how its text starts."""
FORMATS = (*_TEXT_FORMATS, *ARRAY_FORMATS)
_UNREAD = {
    "a CNF formula, which Formula.load reads": r"(?:c\b.*\n|\s)*+p +w?cnf +\d",
    "DOT": r"(?://.*\n|\s)*+(strict\s+)?(di)?graph\b[^\n{]*\s*\{(?!['}])",
    "XML that is neither GraphML nor GEXF": r"<[?!]|<(\w+)(?s:.*)</\1>\s*\Z",
    "TGF": r"(?:\d+(?: [^\d\n].*)?\n)++#\n\d",
    "another format": rf"{_NOTES}leda\.graph|nodedef>|\(tlp|dl[\s,]+n\s*=|>>digraph6|\[\s*[\[{{(]",
}
_UNREAD_SUFFIXES = (".d6", ".lgl", ".p2g", ".sif", ".tgf", ".yaml", ".yml")
_DAMAGE = (nx.NetworkXError, ParseError, csv.Error, AttributeError, LookupError, OverflowError)


def read_graph(
    path: PathLike,
    format: str | None = None,
    columns: Sequence[str | int] | None = None,
    encoding: str | None = None,
    weight: str | None = "weight",
    undirected: bool = False,
    keeps_arcs: bool = False,
) -> tuple[Source, Reading]:
    """Return a file's graph, and how it was read. `Network.load` describes the arguments."""
    format = None if format is None else choice("format", format, FORMATS)
    if not isinstance(weight, str | None):
        raise TypeError(f"weight must be a name or None, got {weight!r:.40}")
    if not isinstance(undirected, bool | np.bool_):
        raise TypeError(f"undirected must be True or False, got {undirected!r:.40}")
    reading = Reading(format, _checked_columns(columns), weight, bool(undirected), keeps_arcs)
    data, suffix = _content(path)
    name = format or array_format(data)
    text = "" if name in ARRAY_FORMATS else _text(data, path, encoding)
    try:
        reading.format = name = name or _format_of(text, suffix, reading)
        if columns is not None and name != "edgelist":
            raise ValueError(
                f"only an edge list has columns, but its format is {name!r}; leave them out, or "
                "pass format='edgelist'"
            )
        if name in ARRAY_FORMATS:
            source = read_array(data, reading)
        else:
            source = read_source(_TEXT_FORMATS[name][0](text, reading))
    except _DAMAGE as error:
        raise ValueError(f"{path}: it is damaged: {error}") from None
    except (TypeError, ValueError) as error:
        # What was doubted on the way may well be the cause.
        raise ValueError(". Note that ".join([f"{path}: {error}", *reading.doubts[:1]])) from None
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


def _content(path: PathLike) -> tuple[bytes, str]:
    """Return a file's bytes and its suffix, both without any compression."""
    file = Path(path).expanduser()
    data, name = file.read_bytes(), re.sub(r"\.(gz|gzip|bz2)$", "", file.name.lower())
    try:
        if data.startswith(b"\x1f\x8b"):
            data = gzip.decompress(data)
        elif re.match(rb"BZh\d1AY", data):
            data = bz2.decompress(data)
    except (EOFError, OSError, ValueError, zlib.error) as error:
        raise ValueError(f"{path} is damaged: {error}") from None
    return data, Path(name).suffix


def _text(data: bytes, path: PathLike, encoding: str | None) -> str:
    """Return a file's text, whose lines all end in a line feed."""
    declared = re.match(rb"""\s*<\?xml[^>]*encoding=["'](?!utf)([\w-]+)""", data, re.IGNORECASE)
    text = decode(data, str(path), declared[1].decode() if declared and not encoding else encoding)
    if not text.strip():
        raise ValueError(f"{path} is empty")
    if "\0" in text:
        raise ValueError(f"{path} is not text; save it as CSV, or in another of {[*FORMATS]}")
    return "\n".join([*text.removesuffix("\x1a").splitlines(), ""])


def _format_of(text: str, suffix: str, reading: Reading) -> str:
    """Go by the signature, or else by the suffix. What has neither is a table."""
    trimmed = "\n".join(map(str.rstrip, text.lstrip().split("\n")))
    for name, (_, _, signature) in _TEXT_FORMATS.items():
        if signature and re.match(signature, trimmed, re.IGNORECASE):
            return name
    if reading.columns is not None:
        return "edgelist"
    unread = [name for name, start in _UNREAD.items() if re.match(start, trimmed, re.I)]
    if unread or suffix in _UNREAD_SUFFIXES:
        raise ValueError(
            f"it holds {unread[0] if unread else suffix[1:].upper()}, and is not read as a graph; "
            f"convert it to one of {', '.join(FORMATS)}, or pass format='edgelist' if it is one"
        )
    for name, (_, suffixes, _) in _TEXT_FORMATS.items():
        if suffix in suffixes.split():
            return name
    return "matrix" if is_matrix(text, reading) else "edgelist"
