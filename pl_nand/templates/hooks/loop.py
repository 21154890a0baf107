"""Repeats as a compiled loop.

PennyLane's transforms cannot see into a Catalyst loop: they move gates across it, or leave it out.
Some that Catalyst runs as compiler passes crash on it. So a loop is given only to Catalyst's own
decomposer, and only if no pass will follow. Any other caller, and a Catalyst whose decomposer has
moved, gets plain gates.
"""

import sys
import traceback
from collections.abc import Sequence

import pennylane as qp

from pl_nand.gates.circuit import Section
from pl_nand.templates.hooks.capture import capturing
from pl_nand.templates.operations import Builder, Operator, queue

_DECOMPOSER = ("catalyst.device.decomposition", "catalyst_decomposer")


def asked_by_catalyst() -> bool:
    """Whether the function that calls this was called by Catalyst, with no transform to come."""
    caller = sys._getframe(2)
    if (caller.f_globals.get("__name__"), caller.f_code.co_name) != _DECOMPOSER:
        return False
    passes = (
        frame.f_locals.get("pass_pipeline")
        for frame, _ in traceback.walk_stack(caller)
        if frame.f_globals.get("__name__") == "catalyst.qfunc"
    )
    return qp.compiler.active() and not capturing() and not any(passes)


def with_loops(sections: Sequence[Section], builder: Builder) -> list[Operator]:
    """Return the operations, with a loop for each section that repeats the same angles."""
    operations = []
    for gates, repeats, stride in sections:
        if repeats > 1 and not stride:
            operations += _compiled_loop(builder.operations(gates), repeats)
        else:
            for repeat in range(repeats):
                operations += builder.operations(gates, repeat * stride)
    return operations


def _compiled_loop(operations: list[Operator], repeats: int) -> list[Operator]:
    def body(_: int) -> None:
        queue(operations)

    with qp.queuing.AnnotatedQueue() as recorded:
        qp.for_loop(0, repeats, 1)(body)()
    return list(recorded.queue)
