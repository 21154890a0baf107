"""Checks of the wires and angles that templates are given."""

from collections.abc import Hashable, Iterable
from typing import Any, Protocol, TypeAlias

import pennylane as qp

from pl_nand.arguments import Tensor
from pl_nand.templates.operations import Operator
from pl_nand.templates.tensors import real_tensor

WiresLike: TypeAlias = Any
"""Whatever PennyLane takes as wires."""


class Encoded(Protocol):
    """A graph or a formula."""

    @property
    def num_wires(self) -> int: ...


class WorkWires(tuple[Hashable, ...]):
    """Work wires, or an oracle's wires, as a template stores them.

    PennyLane rebuilds an operation from its ``wires`` and hyperparameters, and so passes these
    wires in both. This type tells that apart from a user's mistake.
    """


def split_wires(wires: WiresLike, work_wires: WiresLike) -> tuple[list[Any], list[Any]]:
    """Return the labels of a template's own wires and of its work wires."""
    if wires is None:
        raise ValueError("wires must be given, got None")
    system = _labels("wires", wires)
    work = [] if work_wires is None else _labels("work_wires", work_wires)
    if isinstance(work_wires, WorkWires) and work and system[-len(work) :] == work:
        system = system[: -len(work)]
    if shared := [wire for wire in work if wire in system]:
        hint = "; it takes labels, not a count" if isinstance(work_wires, int) else ""
        raise ValueError(f"work_wires must differ from wires, got {shared} in both{hint}")
    return system, work


def split_oracle_wires(wires: WiresLike, oracle_wires: WiresLike) -> tuple[WiresLike, list[Any]]:
    """Return ``wires`` as the user gave them, and the labels of the oracle's further wires."""
    labels = [] if oracle_wires is None else _labels("oracle_wires", oracle_wires)
    if isinstance(oracle_wires, WorkWires) and labels:
        given = split_wires(wires, None)[0]
        if given[-len(labels) :] == labels:
            return given[: -len(labels)], labels
    return wires, labels


def count_wires(
    wires: WiresLike, work_wires: WiresLike, *, at_least: int, at_most: int | None = None
) -> int:
    """Return the number of a template's own wires, which must be within the bounds."""
    count = len(split_wires(wires, work_wires)[0])
    if count < at_least:
        raise ValueError(f"wires must hold at least {at_least} labels, got {count}")
    if at_most is not None and count > at_most:
        raise ValueError(f"wires must hold at most {at_most} labels, got {count}")
    return count


def check_wires_fit(graph: Encoded, wires: WiresLike, work_wires: WiresLike) -> None:
    labels = split_wires(wires, work_wires)[0]
    if len(labels) != graph.num_wires:
        raise ValueError(
            f"wires must hold {graph.num_wires} labels for {graph!r}, got {len(labels)}: {labels}"
        )


def check_work_wires(graph: Encoded, wires: WiresLike, work_wires: WiresLike, needed: int) -> None:
    if len(split_wires(wires, work_wires)[1]) < needed:
        raise ValueError(f"work_wires must hold at least {needed} wires for {graph!r}")


def check_oracle(oracle: Any, wires: WiresLike, work_wires: WiresLike) -> None:
    if not callable(oracle):
        raise TypeError(f"oracle must be a function of wires, got {oracle!r:.60}")
    if not split_wires(wires, work_wires)[1]:
        raise ValueError("work_wires must hold at least 1 wire for your oracle's answer, got none")


def angle_array(name: str, value: Tensor, shape: tuple[int | None, ...], why: str = "") -> Tensor:
    """Return real, finite angles of the given shape, or a batch of them.

    ``None`` in ``shape`` stands for any length from 1 up.
    """
    angles = real_tensor(name, value)
    actual = tuple(qp.math.shape(angles))
    batch = len(actual) - len(shape)
    if batch in (0, 1) and all(
        length > 0 if wanted is None else length == wanted
        for length, wanted in zip(actual, (None,) * batch + shape, strict=True)
    ):
        return angles
    expected = f"have shape {shape}".replace("None", "n") if shape else "be one number"
    raise ValueError(
        f"{name} must {expected}{why}, with or without a leading batch axis, got shape {actual}"
    )


def _labels(name: str, wires: WiresLike) -> list[Any]:
    if hasattr(wires, "tolist"):
        wires = wires.tolist()
    labels = list(wires) if isinstance(wires, Iterable) and not isinstance(wires, str) else [wires]
    if repeated := [wire for k, wire in enumerate(labels) if wire in labels[:k]]:
        raise ValueError(f"{name} must all differ, got {repeated[0]!r} twice in {labels}")
    return labels


def check_unbatched(op: Operator) -> None:
    if op.batch_size is not None:
        raise ValueError(
            f"op must have one set of angles, got a batch of {op.batch_size}; for the first, pass "
            "op.with_angles(*(angles[0] for angles in op.data))"
        )
