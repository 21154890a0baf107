"""Checks of one template at many sizes."""

import numpy as np
import pytest

import pl_nand as nand
from tests.references import error_from_gates, lowered_cnots

WORK = range(100, 140)


def random(*shape):
    return np.random.default_rng(shape).normal(size=shape)


def check(op):
    """The small matrices, the gates and the count all describe one circuit."""
    assert nand.operator_error(op, 0.4) == pytest.approx(error_from_gates(op, 0.4), abs=1e-10)
    assert nand.count_cnots(op) == lowered_cnots(op)


def observed_order(make, time):
    return (
        np.log2(error_from_gates(make(time), time) / error_from_gates(make(time / 2), time / 2)) - 1
    )
