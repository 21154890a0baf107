"""The arguments that choose a graph, and the graph that they choose."""

import argparse
from collections.abc import Sequence
from typing import Any

import pl_nand as nand
from pl_nand.cli.common import add_encoding, report
from pl_nand.graphs.graph import Graph
from pl_nand.networks.readers.formats import FORMATS, read_graph
from pl_nand.networks.sources import Source

_KINDS: dict[str, tuple[Any, str | None, str, tuple[str, str]]] = {
    "tree": (nand.Tree, "--depth", "edges from root to leaf", ("heap", "inorder")),
    "line": (nand.Line, "--nodes", "the number of nodes", ("gray", "binary")),
    "loop": (nand.Loop, "--nodes", "the number of nodes", ("binary", "gray")),
    "graph": (nand.Network, None, "an edge list, a matrix or a graph file", ("given", "cheapest")),
}


def graph_parsers(parent: argparse.ArgumentParser) -> dict[str, argparse.ArgumentParser]:
    """Give a subcommand a parser for each kind of graph, and return them by name."""
    graphs, parsers = parent.add_subparsers(dest="graph", required=True), {}
    for name, (kind, flag, meaning, layouts) in _KINDS.items():
        parsers[name] = sub = graphs.add_parser(
            name, help=f"a walk on a {name}", description=parent.description
        )
        sub.set_defaults(kind=kind)
        if flag is None:
            sub.add_argument("source", metavar="FILE", help=meaning)
            _add_reading(sub)
        else:
            sub.add_argument(
                flag, dest="source", metavar="N", type=int, required=True, help=meaning
            )
        sub.add_argument("--laplacian", action="store_true", help="walk by the graph's Laplacian")
        sub.add_argument(
            "--layout", choices=layouts, help=f"how nodes are encoded (default {layouts[0]})"
        )
        sub.add_argument("--time", type=float, default=0.5, help="time to evolve (default 0.5)")
    return parsers


def chosen_graph(args: argparse.Namespace) -> Graph:
    """Return the graph that the arguments describe."""
    layout = {"layout": args.layout} if args.layout else {}
    graph: Graph = args.kind(_read(args) if args.graph == "graph" else args.source, **layout)
    return graph.laplacian() if args.laplacian else graph


def _add_reading(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--format", choices=FORMATS, help="(default: told from the file)")
    parser.add_argument(
        "--columns",
        type=lambda text: [int(c) if c.isdecimal() else c for c in map(str.strip, text.split(","))],
        metavar="SOURCE,TARGET[,WEIGHT]",
        help="an edge list's columns, by name or by number from 0",
    )
    add_encoding(parser)
    weights = parser.add_mutually_exclusive_group()
    weights.add_argument(
        "--weight", default="weight", metavar="NAME", help="the column or attribute of the weights"
    )
    weights.add_argument("--unweighted", action="store_true", help="ignore any weights")


def _read(args: argparse.Namespace) -> Source:
    """Read a graph's file, and say what was found in it."""
    weight = None if args.unweighted else args.weight
    source, reading = read_graph(args.source, args.format, args.columns, args.encoding, weight)
    weights = [value for (row, column), value in source.entries.items() if row != column]
    potential = [value for (row, column), value in source.entries.items() if row == column]
    report(format=reading.format)
    if reading.used:
        report(columns=reading.used)
    report(nodes=len(source.nodes), edges=len(weights), weights=_range(weights))
    if potential:
        report(self_loops=f"{len(potential)}, as a potential: {_range(potential)}")
    return source


def _range(values: Sequence[complex]) -> str:
    if not values:
        return "none"
    if any(value.imag for value in values):
        return f"complex, in size {_range([abs(value) for value in values])}"
    low, high = min(value.real for value in values), max(value.real for value in values)
    return f"all {low:g}" if low == high else f"{low:g} to {high:g}"
