"""``pl-nand compile``."""

import argparse
import itertools
import json
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

import pennylane as qp

import pl_nand as nand
from pl_nand.arguments import integer
from pl_nand.chips.routed import Routed
from pl_nand.cli.chips import add_chip, chip_lines, named_chip
from pl_nand.cli.common import report
from pl_nand.cli.graphs import chosen_graph, graph_parsers, named_nodes
from pl_nand.cli.steps import add_steps, check_steps, discrete_walk
from pl_nand.effort import EFFORTS
from pl_nand.files import writable, write_text
from pl_nand.gates.cost import COSTS, two_qubit_depth
from pl_nand.graphs.graph import Graph
from pl_nand.templates.lowering import lowered
from pl_nand.templates.operations import Operator
from pl_nand.templates.template import Template, graph_of, rebuilt, recipe_of
from pl_nand.templates.walk_template import WalkTemplate, known_error

_MAX_CNOTS_FOR_DEPTH = 200_000
_MOST_WORK_WIRES = 1000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Give the subcommand its arguments."""
    for sub in graph_parsers(parser).values():
        sub.add_argument(
            "--error", type=float, help="largest error (default 1e-3, or as suits the chip)"
        )
        sub.add_argument("--work-wires", type=int, metavar="N", help="use at most N work wires")
        sub.add_argument("--cost", choices=COSTS, default="cnots", help="what to make least")
        sub.add_argument("--effort", choices=EFFORTS, default="normal", help="how long to search")
        _add_uses(sub)
        add_steps(sub)
        sub.add_argument("--verbose", action="store_true", help="show what became of each route")
        sub.add_argument("--qasm", metavar="FILE", help="write the circuit as OpenQASM 2")
        sub.add_argument("--states", metavar="FILE", help="write each node's bit string as JSON")
        sub.add_argument("--save", metavar="FILE", help="write the template as JSON, for nand.load")


def run(args: argparse.Namespace) -> None:
    """Find the cheapest circuit, report it, and write the files asked for."""
    check_steps(args)
    qasm, saved, states = (path and writable(path) for path in (args.qasm, args.save, args.states))
    if args.steps is None:
        graph = chosen_graph(args)
        legend, op = _legend(graph) if states else "", _continuous_walk(graph, args)
    else:
        graph = graph_of(op := discrete_walk(args))
        legend = _legend(graph) if states else ""
    op = op if isinstance(op, Routed) else _with_fewest_work_wires(op, args.controlled)
    used, control = _as_used(op, args.controlled), ", and a control" if args.controlled else ""
    counts, coin = nand.summary(used), len(op.system_wires) - graph.num_wires
    own = f"{graph.num_wires} + {coin} for the coin" if coin else graph.num_wires
    report(
        graph=graph,
        template=op.name,
        wires=f"{own} + {len(op.work_wires)} work wires{control}",
        CNOTs=counts.cnots,
        depth=_depth(used),
        CNOT_depth=counts.depth,
        T_gates=counts.t_gates,
    )
    if isinstance(op, WalkTemplate) and args.steps is None:
        error = known_error(op, args.time)
        report(error=f"{error.value:.3e}", error_kind=error.kind)
    if args.chip is not None:
        report(**chip_lines(op))
    if qasm:
        write_text(qasm, nand.to_qasm(used))
    if states:
        write_text(states, legend)
    if saved:
        nand.save(op, saved)


def _continuous_walk(graph: Graph, args: argparse.Namespace) -> Template:
    size = graph.num_wires
    allowed = 3 * size if args.work_wires is None else integer("--work-wires", args.work_wires, 0)
    with _logging_to_stderr() if args.verbose else nullcontext():
        return nand.evolve(
            graph,
            args.time,
            error=args.error,
            work_wires=range(size, size + min(allowed, _MOST_WORK_WIRES)),
            coupling=None if args.coupling is None else _pairs(args.coupling, size),
            chip=args.chip and named_chip(args.chip),
            max_time=args.max_time,
            controlled=args.controlled,
            cost=args.cost,
            effort=args.effort,
            starts=args.starts
            and [node for text in args.starts for node in named_nodes(text, graph)],
        )


def _legend(graph: Graph) -> str:
    """Return JSON that takes each basis state, with the first wire on the left, to its node."""
    pairs = zip(graph.basis_states.tolist(), graph.nodes, strict=True)
    names = {f"{state:0{graph.num_wires}b}": str(node) for state, node in pairs}
    return json.dumps(names, indent=1) + "\n"


def _add_uses(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--max-time",
        type=float,
        metavar="T",
        help="take a circuit whose angles can follow any time up to T, which may be inf",
    )
    parser.add_argument(
        "--controlled",
        action="store_true",
        help="count the cost under one control, which is q[0] in the OpenQASM",
    )
    parser.add_argument(
        "--starts",
        nargs="+",
        action="extend",
        metavar="NODE",
        help="be right only from these nodes; the circuit does not prepare them",
    )
    add_chip(parser)
    parser.add_argument(
        "--coupling",
        metavar="PAIRS",
        help="the wires that may share a CNOT, as in 0-1,1-2,1-3; or row, for neighbours",
    )


def _pairs(text: str, num_wires: int) -> list[tuple[int, ...]]:
    if text == "row":
        return list(itertools.pairwise(range(num_wires)))
    if not re.fullmatch(r"\d+-\d+(,\d+-\d+)*", "".join(text.split())):
        raise ValueError(f"--coupling must be row, or pairs of wires as in 0-1,1-2, got {text!r}")
    return [tuple(map(int, pair.split("-"))) for pair in text.split(",")]


def _as_used(op: Template, is_controlled: bool) -> Operator:
    return qp.ctrl(op, "control") if is_controlled else op


@contextmanager
def _logging_to_stderr() -> Iterator[None]:
    log, handler = logging.getLogger("pl_nand"), logging.StreamHandler()
    level = log.level
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)


def _with_fewest_work_wires(op: Template, is_controlled: bool) -> Template:
    """Give back the work wires that save neither cost nor depth."""

    def costs(own: Template) -> tuple[int, int]:
        program = recipe_of(own).controlled(is_controlled).program
        return program.price, two_qubit_depth(program.sections)

    needed, least = recipe_of(op).fewest_work_wires(), costs(op)
    while len(op.work_wires) > needed:
        if costs(fewer := rebuilt(op, work_wires=op.work_wires[:-1])) > least:
            break
        op = fewer
    return op


def _depth(op: Operator) -> int | str:
    """Return the depth in all gates, for which they must all be written out."""
    if nand.count_cnots(op) > _MAX_CNOTS_FOR_DEPTH:
        return f"not counted beyond {_MAX_CNOTS_FOR_DEPTH:,} CNOTs"
    reached = dict.fromkeys(op.wires, 0)
    for gate in lowered(op):
        reached.update(dict.fromkeys(gate.wires, 1 + max(reached[wire] for wire in gate.wires)))
    return max(reached.values())
