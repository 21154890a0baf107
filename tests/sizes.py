"""Checks of one template at many sizes."""

import numpy as np
import pytest

import pl_nand as nand
from tests.references import error_from_gates, exact, lowered_cnots, on_nodes

WORK = range(100, 140)


def random(*shape):
    return np.random.default_rng(shape).normal(size=shape)


def check(op):
    """The small matrices, the gates and the count all describe one circuit."""
    error = np.linalg.norm(on_nodes(op) - exact(op.graph, 0.4), 2)
    assert nand.operator_error(op, 0.4) == pytest.approx(error, abs=1e-10)
    assert nand.count_cnots(op) == lowered_cnots(op)


def observed_order(make, time):
    return (
        np.log2(error_from_gates(make(time), time) / error_from_gates(make(time / 2), time / 2)) - 1
    )
