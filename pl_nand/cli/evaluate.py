"""``pl-nand evaluate``."""

import argparse
import os
import re
import sys
from pathlib import Path

import pl_nand as nand
from pl_nand.cli.common import add_device, add_encoding, report
from pl_nand.files import decode
from pl_nand.formulas.evaluation import METHODS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Give the subcommand its arguments."""
    parser.add_argument(
        "bits",
        nargs="*",
        help="the bits, as 0110 or a=1 b=0; a file of them; or - for standard input",
    )
    parser.add_argument("--file", help="a file of bits, even if its name looks like bits")
    parser.add_argument(
        "--formula",
        help="an expression, or a file with one or with DIMACS CNF (default: a NAND tree)",
    )
    add_encoding(parser)
    parser.add_argument("--success", type=float, help="least chance per shot (default 2/3)")
    methods = parser.add_mutually_exclusive_group()
    methods.add_argument(
        "--method", choices=METHODS, help="(default span, but scattering for bare bits)"
    )
    methods.add_argument("--evaluator", metavar="FILE", help="a saved evaluator to use as method")
    add_device(parser, "", seed=None)


def run(args: argparse.Namespace) -> None:
    """Evaluate a formula on the bits, and report its value."""
    method = nand.Evaluator.load(args.evaluator) if args.evaluator else args.method
    formula = None if args.formula is None else _formula(args.formula, args.encoding)
    options = {key: getattr(args, key) for key in ("success", "device", "shots", "seed")}
    result = nand.evaluate(_bits(args), formula=formula, method=method, **options)
    report(value=result.value, probability=f"{result.probability:.4f}", queries=result.queries)
    if result.guarantee is not None:
        report(guarantee=f"{result.guarantee:.4f}")
    if result.counts:
        report(counts=result.counts, confidence=f"{result.confidence:.4f}", kept=result.kept)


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
