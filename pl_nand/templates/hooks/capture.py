"""Templates under PennyLane's program capture."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

import pennylane as qp


def capturing() -> bool:
    return bool(qp.capture.enabled())


@contextmanager
def untraced() -> Iterator[None]:
    """Make operators that are neither queued nor captured."""
    # PennyLane's pause switches capture on when it ends, even if it was off.
    with qp.QueuingManager.stop_recording(), qp.capture.pause() if capturing() else nullcontext():
        yield


def register_primitive(kind: Any) -> None:
    """Tell JAX how to rebuild a template from what `bind` gave it."""
    if kind._primitive is None:
        return

    def rebuild(*args: Any, n_wires: int, num_work: int, num_oracle: int, **keywords: Any) -> Any:
        wires = [wire if qp.math.is_abstract(wire) else int(wire) for wire in args[-n_wires:]]
        end = n_wires - num_oracle
        own, work = wires[: end - num_work], wires[end - num_work : end]
        if num_oracle:
            keywords["oracle_wires"] = wires[end:]
        return type.__call__(kind, *args[:-n_wires], wires=own, work_wires=work, **keywords)

    kind._primitive.def_impl(rebuild)


def bind(op: Any) -> Any:
    """Capture a template: its angles and wires are traced, and its keywords are constants."""
    keywords = dict(op.hyperparameters)
    sizes = {"n_wires": len(op.wires), "num_work": len(keywords.pop("work_wires"))}
    sizes["num_oracle"] = len(keywords.pop("oracle_wires", ()))
    return op._primitive.bind(*op.data, *op.wires, **sizes, **keywords)


def bind_controlled(*args: Any, **keywords: Any) -> Any:
    """Capture a subclass of PennyLane's controlled operation as that operation itself."""
    return qp.ops.Controlled._primitive_bind_call(*args, **keywords)


def recapture(operations: list[Any]) -> list[Any]:
    """Capture operations that were made `untraced`."""
    return [qp.pytrees.unflatten(*qp.pytrees.flatten(op)) for op in operations]
