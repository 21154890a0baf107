"""The arguments that choose a graph, and the graph that they choose."""

import argparse
import ast
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from typing import Any

import networkx as nx

import pl_nand as nand
from pl_nand.cli.common import add_encoding, report
from pl_nand.coined.chains import as_digraph
from pl_nand.graphs.graph import Graph
from pl_nand.lattices.cells import CELLS
from pl_nand.networks.readers.formats import FORMATS, read_graph
from pl_nand.networks.sources import Source

_KINDS = {
    "tree": "a tree",
    "line": "a line",
    "loop": "a loop",
    "graph": "a graph from a file",
    "lattice": "a lattice",
    "circulant": "a circulant graph",
    "glued-trees": "two trees that are glued leaf to leaf",
    "hypercube": "a hypercube",
    "complete": "a complete graph",
}


def graph_parsers(parent: argparse.ArgumentParser) -> dict[str, argparse.ArgumentParser]:
    """Give a subcommand a parser for each kind of graph, and return them by name."""
    graphs = parent.add_subparsers(dest="graph", required=True)
    parsers = {
        name: graphs.add_parser(name, help=f"a walk on {what}", description=parent.description)
        for name, what in _KINDS.items()
    }
    _add_kinds(parsers)
    for sub in parsers.values():
        changes: dict[str, Any] = {"action": "append", "default": []}
        sub.add_argument(
            "--edge",
            nargs=3,
            metavar=("U", "V", "WEIGHT"),
            help="set an edge's weight; 0 cuts it",
            **changes,
        )
        sub.add_argument("--laplacian", action="store_true", help="walk by the graph's Laplacian")
        sub.add_argument(
            "--mark",
            nargs=2,
            metavar=("NODE", "VALUE"),
            help="add a potential on a node",
            **changes,
        )
        sub.add_argument("--time", type=float, default=0.5, help="time to evolve (default 0.5)")
    return parsers


def chosen_graph(args: argparse.Namespace) -> Graph:
    """Return the graph that the arguments describe. Edges change before the Laplacian is taken."""
    graph: Graph = args.make(args)
    graph = graph.with_edges(
        {(_node(u, graph), _node(v, graph)): _number(w) for u, v, w in args.edge}
    )
    graph = graph.laplacian() if args.laplacian else graph
    return graph.with_potential({_node(node, graph): _number(value) for node, value in args.mark})


def chosen_chain(args: argparse.Namespace) -> Graph | nx.DiGraph:
    """Return the graph of a Markov chain. A file's links are arcs, unless it says otherwise."""
    if args.graph != "graph" or args.undirected:
        return chosen_graph(args)
    if args.edge or args.mark or args.laplacian:
        raise ValueError("--edge, --mark and --laplacian cannot change a directed graph")
    return as_digraph(_read(args, keeps_arcs=True))


def named_nodes(text: str, graph: Graph) -> list[Hashable]:
    """Return the node that has this name, or else the nodes that it lists with commas."""
    readings: list[Hashable] = [text]
    with suppress(ValueError, SyntaxError):
        readings.append(ast.literal_eval(text))
    for node in readings:
        with suppress(ValueError, TypeError):
            graph.index(node)
            return [node]
    if "," in text and "(" not in text:
        return [node for part in text.split(",") for node in named_nodes(part.strip(), graph)]
    return readings[-1:]


def _node(text: str, graph: Graph) -> Hashable:
    node, *others = named_nodes(text, graph)
    if others:
        raise ValueError(f"{text!r} must name one node of {graph!r}")
    return node


def _number(text: str) -> Any:
    for kind in (int, float, complex):
        with suppress(ValueError):
            return kind(text)
    raise ValueError(f"{text!r} must be a number, such as 2, 0.5 or 0.6+0.8j")


def numbers_in(text: str | None) -> Any:
    return None if text is None else [_number(part) for part in text.split(",")]


def _add_kinds(parsers: dict[str, argparse.ArgumentParser]) -> None:
    def kind(name: str, make: Callable[[Any], Graph], *layouts: str) -> Callable[..., Any]:
        parsers[name].set_defaults(make=make)
        if layouts:
            meaning = f"how nodes are encoded (default {layouts[0]})"
            parsers[name].add_argument("--layout", choices=layouts, help=meaning)
        return parsers[name].add_argument

    size = {"metavar": "N", "type": int, "required": True}
    add = kind("tree", _tree, "heap", "inorder")
    add("--depth", help="edges from root to leaf", **size)
    add("--branching", default="2", help="children of a node, or as in 3,2,2 for each level")
    add("--weights", help="one for each level, as in 1,0.5,2")
    for name, layouts in (("line", ("gray", "binary")), ("loop", ("binary", "gray"))):
        add = kind(name, _chain, *layouts)
        add("--nodes", help="the number of nodes", **size)
        add("--weights", help="weights that repeat along the edges, as in 1,0.5 or 0.6+0.8j")

    add = kind(
        "graph", lambda a: nand.Network(_read(a), layout=a.layout or "given"), "given", "cheapest"
    )
    add("source", metavar="FILE", help="an edge list, a matrix or a graph file")
    _add_reading(parsers["graph"])

    add = kind("lattice", lambda a: nand.Lattice(numbers_in(a.shape), a.cell, a.periodic))
    add("cell", choices=CELLS, help="the kind of lattice")
    add("--shape", required=True, help="the cells along each axis, as in 16,16")
    add("--periodic", action="store_true", help="close each axis into a ring")

    add = kind("circulant", lambda a: nand.Circulant(a.nodes, numbers_in(a.offsets)))
    add("--nodes", help="the number of nodes", **size)
    add("--offsets", required=True, help="the distances at which nodes are joined, as in 1,2,5")

    add = kind("glued-trees", lambda a: nand.GluedTrees(a.depth, a.glue))
    add("--depth", help="the depth of each tree", **size)
    add("--glue", type=float, default=1.0, help="the weight between the leaves (default 1)")

    kind("hypercube", lambda a: nand.Hypercube(a.dimension))("--dimension", help="its bits", **size)
    kind("complete", lambda a: nand.Complete(a.nodes))(
        "--nodes", help="the number of nodes", **size
    )


def _tree(args: argparse.Namespace) -> Graph:
    first, *others = branching = numbers_in(args.branching)
    weights = numbers_in(args.weights)
    return nand.Tree(
        args.depth, layout=args.layout, weights=weights, branching=branching if others else first
    )


def _chain(args: argparse.Namespace) -> Graph:
    kind, layout = (nand.Line, "gray") if args.graph == "line" else (nand.Loop, "binary")
    return kind(args.nodes, layout=args.layout or layout, weights=numbers_in(args.weights))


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
    parser.add_argument("--undirected", action="store_true", help="take every arc for an edge")


def _read(args: argparse.Namespace, *, keeps_arcs: bool = False) -> Source:
    """Read a graph's file, and say what was found in it."""
    weight = None if args.unweighted else args.weight
    source, reading = read_graph(
        args.source, args.format, args.columns, args.encoding, weight, args.undirected, keeps_arcs
    )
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
