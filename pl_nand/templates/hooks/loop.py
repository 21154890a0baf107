"""Repeats as a compiled loop.

PennyLane's transforms cannot see into a Catalyst loop: they move gates across it, or leave it out.
Some that Catalyst runs as compiler passes crash on it. So a loop is given only to Catalyst's own
decomposer, and only if no pass will follow. Any other caller, and a Catalyst whose decomposer has
moved, gets plain gates.
"""

import sys
import traceback

import pennylane as qp

from pl_nand.templates.hooks.capture import capturing
from pl_nand.templates.operations import Operator, queue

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


def compiled_loop(operations: list[Operator], repeats: int) -> list[Operator]:
    def body(_: int) -> None:
        queue(operations)

    with qp.queuing.AnnotatedQueue() as recorded:
        qp.for_loop(0, repeats, 1)(body)()
    return list(recorded.queue)
