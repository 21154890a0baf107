"""The ``pl-nand`` command. Each subcommand is a module with ``add_arguments`` and ``run``."""

import argparse
import re
import shlex
import sys
import warnings
from collections.abc import Sequence

import pennylane as qp

import pl_nand as nand
from pl_nand.cli import compile, evaluate, refine

_COMMANDS = {
    "refine": (refine, "train a circuit towards the exact evolution"),
    "compile": (compile, "find the cheapest circuit for an error"),
    "evaluate": (evaluate, "evaluate a formula by a quantum walk"),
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


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="pl-nand", description="Circuits for quantum walks, and formulas evaluated on them."
    )
    parser.add_argument("--version", action="version", version=nand.__version__)
    commands = parser.add_subparsers(required=True)
    for name, (module, summary) in _COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary)
        command.set_defaults(run=module.run)
        module.add_arguments(command)
    return parser


def _with_flags(message: str) -> str:
    """Reword a message's advice for the command line."""
    message = message.replace("without a device", "with --device none")
    message = re.sub(r"\b(chip|coupling|starts)=", r"--\1", message)
    message = message.replace("max_time=", "--max-time ").replace("max_time", "--max-time")
    message = message.replace("weight=None", "--unweighted")
    message = message.replace("undirected=True", "--undirected")
    message = re.sub(
        r"\bcolumns=\(([\d, ]+)\)", lambda m: f"--columns {m[1].replace(' ', '')}", message
    )
    keyword = r"""\b(format|encoding|weight)=(['"])(.*?)\2"""
    return re.sub(keyword, lambda m: f"--{m[1]} {shlex.quote(m[3])}", message)
