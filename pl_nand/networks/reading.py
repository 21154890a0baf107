"""Graphs in files. networkx and SciPy read the formats that have a standard."""

import io
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

import networkx as nx
from scipy.io import mmread

from pl_nand.files import PathLike, read_text
from pl_nand.networks.edge_list import read_edge_list


def read_graph(path: PathLike) -> Any:
    """Return a networkx graph or a matrix. The suffix or the text tells the format."""
    suffix = Path(path).suffix.lower()
    try:
        if suffix == ".graphml":
            # XML declares its own encoding.
            return nx.read_graphml(io.BytesIO(Path(path).expanduser().read_bytes().lstrip()))
        text = read_text(path)
        start, lines = text.lstrip().lower(), [line.strip() for line in text.splitlines()]
        if start.startswith(("<?xml", "<graphml")):
            return nx.parse_graphml(text.strip())
        if suffix == ".mtx" or start.startswith("%%matrixmarket"):
            return mmread(
                io.StringIO("".join(f"{line}\n" for line in lines if line)), spmatrix=False
            )
        if suffix in (".g6", ".graph6") or start.startswith(">>graph6<<"):
            if len(graphs := text.split()) > 1:
                raise ValueError(
                    f"it holds {len(graphs)} graphs; read them with networkx, and pass one"
                )
            return nx.from_graph6_bytes(graphs[0].encode())
    except (nx.NetworkXError, ParseError, IndexError, KeyError, OverflowError) as error:
        raise ValueError(f"it is damaged: {error}") from None
    if start.startswith("{"):
        raise ValueError("it holds JSON, not a graph; nand.load reads a saved template")
    return read_edge_list(lines)
