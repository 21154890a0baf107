"""Repeats as a compiled loop.

PennyLane's transforms cannot see into a Catalyst loop: they move gates across it, or leave it out.
So a loop is given only to Catalyst's own last pass, after which no transform runs. Any other
caller, and a Catalyst whose pass has moved, gets plain gates.
"""

import sys

import pennylane as qp

from pl_nand.templates.hooks.capture import capturing
from pl_nand.templates.operations import Operator, queue

_LAST_PASS = ("catalyst.device.decomposition", "catalyst_decomposer")


def asked_by_catalyst() -> bool:
    """Whether the function that calls this was itself called by Catalyst's last pass."""
    caller = sys._getframe(2)
    if (caller.f_globals.get("__name__"), caller.f_code.co_name) != _LAST_PASS:
        return False
    return qp.compiler.active() and not capturing()


def compiled_loop(operations: list[Operator], repeats: int) -> list[Operator]:
    def body(_: int) -> None:
        queue(operations)

    with qp.queuing.AnnotatedQueue() as recorded:
        qp.for_loop(0, repeats, 1)(body)()
    return list(recorded.queue)
