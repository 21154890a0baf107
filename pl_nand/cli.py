"""The ``pl-nand`` command."""

import argparse
import logging
import os
import re
import shlex
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

import pennylane as qp

import pl_nand as nand
from pl_nand.arguments import TooLarge, integer
from pl_nand.files import decode, writable, write_text
from pl_nand.formulas.evaluation import METHODS
from pl_nand.graphs.graph import Graph
from pl_nand.lines.graph import Chain
from pl_nand.networks.readers.formats import FORMATS, read_graph
from pl_nand.networks.sources import Source
from pl_nand.templates.lowering import lowered
from pl_nand.templates.template import Template, rebuilt
from pl_nand.templates.walk_template import WalkTemplate, ansatz_of, flat_angles

_MAX_CNOTS_FOR_DEPTH = 200_000
_KINDS: dict[str, tuple[Any, str | None, str, tuple[str, str]]] = {
    "tree": (nand.Tree, "--depth", "edges from root to leaf", ("heap", "inorder")),
    "line": (nand.Line, "--nodes", "the number of nodes", ("gray", "binary")),
    "loop": (nand.Loop, "--nodes", "the number of nodes", ("binary", "gray")),
    "graph": (nand.Network, None, "an edge list, a matrix or a graph file", ("given", "cheapest")),
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    args = _parser().parse_args(argv)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda text, *_, **__: print(
                f"pl-nand: warning: {_with_flags(str(text))}", file=sys.stderr
            )
            args.run(args)
    except (ImportError, OSError, TypeError, ValueError, qp.exceptions.DeviceError) as error:
        print(f"pl-nand: error: {_with_flags(str(error))}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0


def _with_flags(message: str) -> str:
    """Reword a message's advice for the command line."""
    message = message.replace("without a device", "with --device none")
    message = message.replace("weight=None", "--unweighted")
    message = re.sub(
        r"\bcolumns=\(([\d, ]+)\)", lambda m: f"--columns {m[1].replace(' ', '')}", message
    )
    keyword = r"""\b(format|encoding|weight)=(['"])(.*?)\2"""
    return re.sub(keyword, lambda m: f"--{m[1]} {shlex.quote(m[3])}", message)


def _refine(args: argparse.Namespace) -> None:
    graph, destination = _graph(args), args.save and writable(args.save)
    op = _untrained(graph, args.time, integer("--steps", args.steps, 1))
    device = None if args.device == "none" else args.device
    result = nand.refine(op, args.time, device=device, shots=args.shots, seed=args.seed)
    _report(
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
    if isinstance(graph, nand.Tree):
        return nand.TreeEvolution(*nand.tree_angles(graph.depth, time), wires, layout=graph.layout)
    if isinstance(graph, Chain):
        steps = nand.trotter_steps(time, num_steps=num_steps)
        return nand.LineEvolution(steps, wires, graph.num_nodes, graph.layout, graph.closed)
    return nand.GraphWalk(nand.graph_angles(graph, time, num_steps=num_steps), graph, wires)


def _compile(args: argparse.Namespace) -> None:
    graph = _graph(args)
    qasm, saved = (path and writable(path) for path in (args.qasm, args.save))
    size = graph.num_wires
    allowed = size if args.work_wires is None else integer("--work-wires", args.work_wires, 0)
    work = range(size, size + min(allowed, size))
    with _logging_to_stderr() if args.verbose else nullcontext():
        op = nand.evolve(graph, args.time, error=args.error, work_wires=work)
    op = _with_fewest_work_wires(op)
    _report(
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


def _evaluate(args: argparse.Namespace) -> None:
    method = nand.Evaluator.load(args.evaluator) if args.evaluator else args.method
    formula = None if args.formula is None else _formula(args.formula, args.encoding)
    options = {key: getattr(args, key) for key in ("success", "device", "shots", "seed")}
    result = nand.evaluate(_bits(args), formula=formula, method=method, **options)
    _report(value=result.value, probability=f"{result.probability:.4f}", queries=result.queries)
    if result.guarantee is not None:
        _report(guarantee=f"{result.guarantee:.4f}")
    if result.counts:
        _report(counts=result.counts, confidence=f"{result.confidence:.4f}", kept=result.kept)


def _formula(text: str, encoding: str | None) -> nand.Formula:
    # No expression has a slash, or ends as a file's name does.
    is_path = os.path.isfile(text) or re.fullmatch(r"[^&|()]*([/\\][^&|()]*|\.[A-Za-z]\w*)", text)
    return nand.Formula.load(text, encoding) if is_path else nand.Formula(text)


def _bits(args: argparse.Namespace) -> str:
    if args.file and args.bits:
        raise ValueError("give the bits or --file, not both")
    text = " ".join(args.bits)
    if not (args.formula or args.evaluator or os.path.exists(text)) and set(text) & set("=&|^~"):
        raise ValueError("an expression, and values with names, need --formula EXPRESSION")
    if text and (not text.strip("01,;_ \t\r\n") or ("=" in text and not os.path.exists(text))):
        return text
    source = args.file or text
    if source == "-" or not (source or sys.stdin.isatty()):
        return decode(sys.stdin.buffer.read(), "standard input", args.encoding)
    if not source:
        raise ValueError("give the bits, a file of them, or - to read standard input")
    # What is no file and looks like mistyped bits is left for the message that names the bad one.
    if args.file or os.path.exists(source) or not re.fullmatch(r"\d[^./\\]*", source):
        return decode(Path(source).read_bytes(), source, args.encoding)
    return text


def _graph(args: argparse.Namespace) -> Graph:
    layout = {"layout": args.layout} if args.layout else {}
    graph: Graph = args.kind(_read(args) if args.graph == "graph" else args.source, **layout)
    return graph.laplacian() if args.laplacian else graph


def _read(args: argparse.Namespace) -> Source:
    """Read a graph's file, and say what was found in it."""
    weight = None if args.unweighted else args.weight
    source, reading = read_graph(args.source, args.format, args.columns, args.encoding, weight)
    weights = [value for (row, column), value in source.entries.items() if row != column]
    potential = [value for (row, column), value in source.entries.items() if row == column]
    _report(format=reading.format)
    if reading.used:
        _report(columns=reading.used)
    _report(nodes=len(source.nodes), edges=len(weights), weights=_range(weights))
    if potential:
        _report(self_loops=f"{len(potential)}, as a potential: {_range(potential)}")
    return source


def _range(values: Sequence[complex]) -> str:
    if not values:
        return "none"
    if any(value.imag for value in values):
        return f"complex, in size {_range([abs(value) for value in values])}"
    low, high = min(value.real for value in values), max(value.real for value in values)
    return f"all {low:g}" if low == high else f"{low:g} to {high:g}"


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


def _report(**lines: object) -> None:
    for name, value in lines.items():
        print(f"{name.replace('_', ' ') + ':':<14}{value}")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="pl-nand", description="Circuits for quantum walks, and formulas evaluated on them."
    )
    parser.add_argument("--version", action="version", version=nand.__version__)
    commands = parser.add_subparsers(required=True)

    def command(name: str, run: Any, summary: str) -> Any:
        sub = commands.add_parser(name, help=summary, description=summary)
        sub.set_defaults(run=run)
        return sub

    refine = command("refine", _refine, "train a circuit towards the exact evolution")
    for name, sub in _graph_parsers(refine).items():
        sub.set_defaults(steps=5)
        if name != "tree":
            sub.add_argument("--steps", type=int, default=5, help="second-order steps (default 5)")
        _add_device(sub, ", or none for least squares on small matrices", seed=0)
        sub.add_argument("--save", metavar="FILE", help="write the result as JSON")

    compile_ = command("compile", _compile, "find the cheapest circuit for an error")
    for sub in _graph_parsers(compile_).values():
        sub.add_argument("--error", type=float, default=1e-3, help="largest error (default 1e-3)")
        sub.add_argument("--work-wires", type=int, metavar="N", help="use at most N work wires")
        sub.add_argument("--verbose", action="store_true", help="show each route's CNOTs and time")
        sub.add_argument("--qasm", metavar="FILE", help="write the circuit as OpenQASM 2")
        sub.add_argument("--save", metavar="FILE", help="write the template as JSON, for nand.load")

    evaluate = command("evaluate", _evaluate, "evaluate a formula by a quantum walk")
    evaluate.add_argument(
        "bits",
        nargs="*",
        help="the bits, as 0110 or a=1 b=0; a file of them; or - for standard input",
    )
    evaluate.add_argument("--file", help="a file of bits, even if its name looks like bits")
    evaluate.add_argument(
        "--formula",
        help="an expression, or a file with one or with DIMACS CNF (default: a NAND tree)",
    )
    _add_encoding(evaluate)
    evaluate.add_argument("--success", type=float, help="least chance per shot (default 2/3)")
    methods = evaluate.add_mutually_exclusive_group()
    methods.add_argument(
        "--method", choices=METHODS, help="(default span, but scattering for bare bits)"
    )
    methods.add_argument("--evaluator", metavar="FILE", help="a saved evaluator to use as method")
    _add_device(evaluate, "", seed=None)
    return parser


def _graph_parsers(parent: argparse.ArgumentParser) -> dict[str, argparse.ArgumentParser]:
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


def _add_reading(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--format", choices=FORMATS, help="(default: told from the file)")
    parser.add_argument(
        "--columns",
        type=lambda text: [int(c) if c.isdecimal() else c for c in map(str.strip, text.split(","))],
        metavar="SOURCE,TARGET[,WEIGHT]",
        help="an edge list's columns, by name or by number from 0",
    )
    _add_encoding(parser)
    weights = parser.add_mutually_exclusive_group()
    weights.add_argument(
        "--weight", default="weight", metavar="NAME", help="the column or attribute of the weights"
    )
    weights.add_argument("--unweighted", action="store_true", help="ignore any weights")


def _add_encoding(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--encoding", help="such as cp1252 (default: UTF-8, UTF-16 or UTF-32)")


def _add_device(parser: argparse.ArgumentParser, alternative: str, seed: int | None) -> None:
    summary = f"a PennyLane device (default lightning.qubit){alternative}"
    parser.add_argument("--device", default="lightning.qubit", help=summary)
    parser.add_argument("--shots", type=int, help="shots per circuit (default: exact)")
    parser.add_argument("--seed", type=int, default=seed, help="makes the run repeatable")
