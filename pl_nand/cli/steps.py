"""The flags of ``pl-nand compile`` for the discrete-time walks."""

import argparse
from functools import partial
from typing import Any

import pl_nand as nand
from pl_nand.arguments import integer
from pl_nand.cli.chips import named_chip
from pl_nand.cli.graphs import chosen_chain, chosen_graph, named_nodes, numbers_in
from pl_nand.coined.coins import NAMED_COINS
from pl_nand.coined.templates import SHIFTS
from pl_nand.templates.template import Template

_CONTINUOUS = ("error", "max_time", "starts", "coupling")
_COINED = ("coin", "shift")


def add_steps(parser: argparse.ArgumentParser) -> None:
    """Add ``--steps`` and the flags that go with it."""
    group = parser.add_argument_group("a walk in discrete steps, in place of one for --time")
    group.add_argument("--steps", type=int, metavar="N", help="take N steps of a coined walk")
    group.add_argument(
        "--coin", help=f"{', '.join(NAMED_COINS)}, or three angles as in 0,1.5,3 (default grover)"
    )
    group.add_argument("--shift", choices=SHIFTS, help="(default flipflop)")
    group.add_argument(
        "--marked", nargs="+", action="extend", metavar="NODE", help="nodes with the coin -1"
    )
    group.add_argument(
        "--szegedy", action="store_true", help="take Szegedy's steps; a file may then be directed"
    )


def check_steps(args: argparse.Namespace) -> None:
    """Refuse a flag that has no meaning for the kind of walk."""
    names: tuple[str, ...]
    if args.steps is None:
        names, fault = (*_COINED, "marked", "szegedy"), "needs --steps"
    elif args.szegedy:
        names, fault = _CONTINUOUS + _COINED, "has no meaning with --szegedy"
    else:
        names, fault = _CONTINUOUS, "has no meaning with --steps"
    if given := [name for name in names if getattr(args, name) not in (None, False)]:
        raise ValueError(f"--{given[0].replace('_', '-')} {fault}")


def discrete_walk(args: argparse.Namespace) -> Template:
    """Return the walk that the flags describe, with all the work wires that they allow."""
    source = chosen_chain(args) if args.szegedy else chosen_graph(args)
    walk: Any = nand.szegedy_walk
    if not args.szegedy:
        coin = args.coin or "grover"
        coin = numbers_in(coin) if "," in coin else coin
        walk = partial(nand.coined_walk, coin=coin, shift=args.shift or "flipflop")
    bare = walk(source, args.steps)
    marked = [node for text in args.marked or () for node in named_nodes(text, bare.graph)]
    size = len(bare.system_wires)
    allowed = 3 * size if args.work_wires is None else integer("--work-wires", args.work_wires, 0)
    chip, work = args.chip and named_chip(args.chip), range(size, size + allowed)
    op: Template = walk(
        source, args.steps, marked=marked, work_wires=work, cost=args.cost, chip=chip
    )
    return op
