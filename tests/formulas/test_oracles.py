import numpy as np
import pennylane as qp
import pytest
from scipy.linalg import expm

import pl_nand as nand
from tests.references import gate_matrix, lowered_cnots
from tests.sizes import WORK, random


@pytest.mark.parametrize(
    "bits", [[1] * 110 + [0] * 146, [0] * 4, [1] * 4, (random(32) > 0).astype(int)], ids=len
)
def test_oracles(bits):
    """The first is the paper's example: the inputs 0 to 109."""
    wires, flips = range(len(bits).bit_length()), np.kron([[0, 1], [1, 0]], np.diag(bits))
    evolution = nand.OracleEvolution(0.3, bits, wires, work_wires=WORK[:1])
    np.testing.assert_allclose(gate_matrix(evolution), expm(0.3j * flips), atol=1e-12)
    query = gate_matrix(nand.BitOracle(bits, wires))
    np.testing.assert_allclose(query, flips + np.diag(1 - np.tile(bits, 2)), atol=1e-12)


def test_the_oracle_takes_its_cheaper_form():
    banded = nand.OracleEvolution(1, nand.Bands(range(110)), range(9), work_wires=WORK)
    assert nand.count_cnots(banded) < 50
    assert (
        nand.count_cnots(nand.OracleEvolution(1, random(256) > 0, range(9), work_wires=WORK)) == 256
    )


@pytest.mark.parametrize(
    "band", [(1, 2**30 - 1), (0x15555555, 0x2AAAAAAB), (0x0AAAAAAB, 0x35555555)]
)
def test_one_band_over_a_billion_leaves(band):
    options = {"bits": nand.Bands(band), "wires": range(31), "work_wires": WORK}
    for op in (nand.OracleEvolution(1, **options), nand.BitOracle(**options)):
        assert nand.count_cnots(op) == lowered_cnots(op) <= 1000


def test_grover_at_power_one_is_grovers_iteration():
    oracle = np.diag([1 - 2 * (state in (3, 9)) for state in range(16)])
    iteration = qp.matrix(qp.GroverOperator(range(4))) @ oracle
    op = nand.GroverWalk([[1, 1]], [3, 9], range(4), repeats=2)
    np.testing.assert_allclose(gate_matrix(op), iteration @ iteration, atol=1e-12)
