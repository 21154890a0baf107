"""The ``pl-nand`` command."""

import argparse
import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pennylane as qp

import pl_nand as nand
from pl_nand.arguments import integer
from pl_nand.files import decode, writable, write_text
from pl_nand.formulas.evaluation import METHODS
from pl_nand.refinement.error import error_bound
from pl_nand.templates.counting import lowered
from pl_nand.templates.template import Template

_MAX_CNOTS_FOR_DEPTH = 200_000


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    args = _parser().parse_args(argv)
    try:
        args.run(args)
    except (ImportError, OSError, TypeError, ValueError, qp.exceptions.DeviceError) as error:
        message = str(error).replace("without a device", "with --device none")
        print(f"pl-nand: error: {message}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0


def _refine(args: argparse.Namespace) -> None:
    graph, destination = _graph(args), args.save and writable(args.save)
    op: Template
    if isinstance(graph, nand.Tree):
        angles = nand.tree_angles(graph.depth, args.time)
        op = nand.TreeEvolution(*angles, range(graph.num_wires), layout=graph.layout)
    else:
        steps = nand.trotter_steps(args.time, num_steps=integer("--steps", args.steps, 1))
        layout, closed = graph.layout, graph.closed
        op = nand.LineEvolution(steps, range(graph.num_wires), args.nodes, layout, closed)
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


def _compile(args: argparse.Namespace) -> None:
    graph, destination = _graph(args), args.qasm and writable(args.qasm)
    size = graph.num_wires
    allowed = size if args.work_wires is None else integer("--work-wires", args.work_wires, 0)
    work = range(size, size + min(allowed, size))
    op = nand.evolve(graph, args.time, error=args.error, work_wires=work)
    while op.work_wires:
        fewer = op._with(work_wires=op.work_wires[:-1])
        if nand.count_cnots(fewer) > nand.count_cnots(op):
            break
        op = fewer
    _report(
        graph=graph,
        template=op.name,
        wires=f"{size} + {len(op.work_wires)} work wires",
        CNOTs=nand.count_cnots(op),
        depth=_depth(op),
        error=_error(op, args.time),
    )
    if destination:
        write_text(destination, nand.to_qasm(op))


def _evaluate(args: argparse.Namespace) -> None:
    method = nand.Evaluator.load(args.evaluator) if args.evaluator else args.method
    result = nand.evaluate(
        _bits(args), method=method, device=args.device, shots=args.shots, seed=args.seed
    )
    _report(value=result.value, probability=f"{result.probability:.4f}", queries=result.queries)
    if result.counts:
        _report(counts=result.counts, confidence=f"{result.confidence:.4f}")


def _bits(args: argparse.Namespace) -> str:
    if args.file and args.bits:
        raise ValueError("give the bits or --file, not both")
    text = " ".join(args.bits)
    if text and not text.strip("01,_ \t\r\n"):
        return text
    source = args.file or text
    if source == "-" or not (source or sys.stdin.isatty()):
        return decode(sys.stdin.buffer.read(), "standard input")
    if not source:
        raise ValueError("give the bits, a file of them, or - to read standard input")
    # What is no file and looks like mistyped bits is left for the message that names the bad one.
    if args.file or os.path.exists(source) or not re.fullmatch(r"\d[^./\\]*", source):
        return decode(Path(source).read_bytes(), source)
    return text


def _graph(args: argparse.Namespace) -> Any:
    layout = {"layout": args.layout} if args.layout else {}
    if args.graph == "tree":
        return nand.Tree(args.depth, **layout)
    return (nand.Line if args.graph == "line" else nand.Loop)(args.nodes, **layout)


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
    except ValueError:
        # A long walk on a long line is beyond the dense limit, but one repeat of it is not.
        return f"at most {error_bound(op, time):.3e}"


def _report(**lines: object) -> None:
    for name, value in lines.items():
        print(f"{name.replace('_', ' ') + ':':<14}{value}")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="pl-nand", description="Circuits for quantum walks, and NAND formulas run on them."
    )
    parser.add_argument("--version", action="version", version=nand.__version__)
    commands = parser.add_subparsers(required=True)

    def command(name: str, run: Any, summary: str) -> Any:
        sub = commands.add_parser(name, help=summary, description=summary)
        sub.set_defaults(run=run)
        return sub

    refine = command("refine", _refine, "train a circuit towards the exact evolution")
    for name, sub in _graph_parsers(refine).items():
        if name != "tree":
            sub.add_argument("--steps", type=int, default=5, help="second-order steps (default 5)")
        _add_device(sub, ", or none for least squares on small matrices", seed=0)
        sub.add_argument("--save", metavar="FILE", help="write the result as JSON")

    compile_ = command("compile", _compile, "find the cheapest circuit for an error")
    for sub in _graph_parsers(compile_).values():
        sub.add_argument("--error", type=float, default=1e-3, help="largest error (default 1e-3)")
        sub.add_argument("--work-wires", type=int, metavar="N", help="use at most N work wires")
        sub.add_argument("--qasm", metavar="FILE", help="write the circuit as OpenQASM 2")

    evaluate = command("evaluate", _evaluate, "evaluate a NAND formula by a quantum walk")
    evaluate.add_argument(
        "bits", nargs="*", help="the bits, a file of them, or - for standard input"
    )
    evaluate.add_argument("--file", help="a file of bits, even if its name looks like bits")
    methods = evaluate.add_mutually_exclusive_group()
    methods.add_argument(
        "--method", choices=METHODS, default="scattering", help="(default scattering)"
    )
    methods.add_argument("--evaluator", metavar="FILE", help="a saved evaluator to use as method")
    _add_device(evaluate, "", seed=None)
    return parser


def _graph_parsers(parent: argparse.ArgumentParser) -> dict[str, argparse.ArgumentParser]:
    graphs, parsers = parent.add_subparsers(dest="graph", required=True), {}
    for name in ("tree", "line", "loop"):
        parsers[name] = sub = graphs.add_parser(
            name, help=f"a walk on a {name}", description=parent.description
        )
        if name == "tree":
            sub.add_argument("--depth", type=int, required=True, help="edges from root to leaf")
        else:
            sub.add_argument("--nodes", type=int, required=True, help="the number of nodes")
        layouts = ("heap", "inorder") if name == "tree" else ("gray", "binary")
        sub.add_argument(
            "--layout",
            choices=layouts,
            help=f"how nodes are encoded (default {layouts[name == 'loop']})",
        )
        sub.add_argument("--time", type=float, default=0.5, help="time to evolve (default 0.5)")
    return parsers


def _add_device(parser: argparse.ArgumentParser, alternative: str, seed: int | None) -> None:
    summary = f"a PennyLane device (default lightning.qubit){alternative}"
    parser.add_argument("--device", default="lightning.qubit", help=summary)
    parser.add_argument("--shots", type=int, help="shots per circuit (default: exact)")
    parser.add_argument("--seed", type=int, default=seed, help="makes the run repeatable")
