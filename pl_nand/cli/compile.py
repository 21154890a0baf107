"""``pl-nand compile``."""

import argparse
import logging
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

import pl_nand as nand
from pl_nand.arguments import TooLarge, integer
from pl_nand.cli.common import report
from pl_nand.cli.graphs import chosen_graph, graph_parsers
from pl_nand.files import writable, write_text
from pl_nand.templates.lowering import lowered
from pl_nand.templates.template import Template, rebuilt
from pl_nand.templates.walk_template import ansatz_of, flat_angles

_MAX_CNOTS_FOR_DEPTH = 200_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Give the subcommand its arguments."""
    for sub in graph_parsers(parser).values():
        sub.add_argument("--error", type=float, default=1e-3, help="largest error (default 1e-3)")
        sub.add_argument("--work-wires", type=int, metavar="N", help="use at most N work wires")
        sub.add_argument("--verbose", action="store_true", help="show each route's CNOTs and time")
        sub.add_argument("--qasm", metavar="FILE", help="write the circuit as OpenQASM 2")
        sub.add_argument("--save", metavar="FILE", help="write the template as JSON, for nand.load")


def run(args: argparse.Namespace) -> None:
    """Find the cheapest circuit, report it, and write the files asked for."""
    graph = chosen_graph(args)
    qasm, saved = (path and writable(path) for path in (args.qasm, args.save))
    size = graph.num_wires
    allowed = size if args.work_wires is None else integer("--work-wires", args.work_wires, 0)
    work = range(size, size + min(allowed, size))
    with _logging_to_stderr() if args.verbose else nullcontext():
        op = nand.evolve(graph, args.time, error=args.error, work_wires=work)
    op = _with_fewest_work_wires(op)
    report(
        graph=graph,
        template=op.name,
        wires=f"{size} + {len(op.work_wires)} work wires",
        CNOTs=nand.count_cnots(op),
        depth=_depth(op),
        error=_error(op, args.time),
    )
    if qasm:
        write_text(qasm, nand.to_qasm(op))
    if saved:
        nand.save(op, saved)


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


def _with_fewest_work_wires(op: Template) -> Template:
    """Give back the work wires that save no CNOT."""
    needed, cnots = ansatz_of(op).fewest_work_wires(), nand.count_cnots(op)
    while len(op.work_wires) > needed:
        fewer = rebuilt(op, work_wires=op.work_wires[:-1])
        if nand.count_cnots(fewer) > cnots:
            break
        op = fewer
    return op


def _depth(op: Template) -> int | str:
    if nand.count_cnots(op) > _MAX_CNOTS_FOR_DEPTH:
        return f"not counted beyond {_MAX_CNOTS_FOR_DEPTH:,} CNOTs"
    reached = dict.fromkeys(op.wires, 0)
    for gate in lowered(op):
        reached.update(dict.fromkeys(gate.wires, 1 + max(reached[wire] for wire in gate.wires)))
    return max(reached.values())


def _error(op: Template, time: float) -> str:
    try:
        return f"{nand.operator_error(op, time):.3e}"
    except TooLarge:
        # A long walk on a long line is beyond the dense limit, but one repeat of it is not.
        return f"at most {ansatz_of(op).error_bound(flat_angles(op), time):.3e}"
