"""``pl-nand refine``."""

import argparse

import pl_nand as nand
from pl_nand.arguments import integer
from pl_nand.cli.common import add_device, report
from pl_nand.cli.graphs import chosen_graph, graph_parsers
from pl_nand.files import writable
from pl_nand.graphs.graph import Graph
from pl_nand.lines.graph import Chain
from pl_nand.templates.walk_template import WalkTemplate
from pl_nand.trees.graph import has_edge_weights

_EDGE_BY_EDGE_UP_TO, _ROUGH = 128, 0.05
"""A larger graph of a known kind begins with what `evolve` finds for this error."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Give the subcommand its arguments."""
    for name, sub in graph_parsers(parser).items():
        sub.set_defaults(steps=5)
        if name != "tree":
            sub.add_argument("--steps", type=int, default=5, help="second-order steps (default 5)")
        add_device(sub, ", or none for least squares on small matrices", seed=0)
        sub.add_argument("--save", metavar="FILE", help="write the result as JSON")


def run(args: argparse.Namespace) -> None:
    """Train a circuit, and report its error before and after."""
    graph, destination = chosen_graph(args), args.save and writable(args.save)
    op = _untrained(graph, args.time, integer("--steps", args.steps, 1))
    device = None if args.device == "none" else args.device
    result = nand.refine(op, args.time, device=device, shots=args.shots, seed=args.seed)
    report(
        graph=graph,
        device=args.device,
        error_before=f"{result.error_before:.3e}",
        error_after=f"{result.error_after:.3e}",
        circuits=result.circuits,
        outcome=result.message,
    )
    if destination:
        result.save(destination)


def _untrained(graph: Graph, time: float, num_steps: int) -> WalkTemplate:
    """Return the template with which a refinement begins."""
    wires = range(graph.num_wires)
    if isinstance(graph, nand.Tree) and graph.branching == 2 and not has_edge_weights(graph):
        angles = nand.tree_angles(graph.depth, time, weights=graph.weights)
        return nand.TreeEvolution(*angles, wires, layout=graph.layout, weights=graph.weights)
    if isinstance(graph, Chain) and not graph.weights:
        steps = nand.trotter_steps(time, num_steps=num_steps)
        return nand.LineEvolution(steps, wires, graph.num_nodes, graph.layout, graph.closed)
    if isinstance(graph.unmodified, nand.Network) or graph.count_nodes() <= _EDGE_BY_EDGE_UP_TO:
        return nand.GraphWalk(nand.graph_angles(graph, time, num_steps=num_steps), graph, wires)
    return nand.evolve(graph, time, error=_ROUGH)
