from dataclasses import replace

import numpy as np
import pytest

from pl_nand.ansatz.ansatz import ProductFormula
from pl_nand.templates.walk_template import ansatz_of, flat_angles
from tests.examples import each
from tests.refinement.test_refine import WALKS


@each(WALKS)
@pytest.mark.parametrize(("thin", "repeats"), [(False, 1), (False, 3), (True, 1)])
def test_the_jacobian_is_exact(example, thin, repeats):
    op = example.build()
    ansatz, angles = ansatz_of(op), flat_angles(op)
    if isinstance(ansatz, ProductFormula):
        ansatz = replace(ansatz, repeats=repeats)
    for model in ansatz.models(0.4):
        model._thin = thin
        unitary, tangents = model.linearize(angles)
        shifts = 1e-6 * np.eye(len(angles))[model.indices]
        slopes = np.array([model.unitary(angles + s) - model.unitary(angles - s) for s in shifts])
        expected = slopes / 2e-6
        flat, probe = expected.reshape(len(shifts), -1), model.target
        np.testing.assert_allclose(unitary, model.unitary(angles), atol=1e-12)
        states = probe[:, : probe.shape[2]]
        np.testing.assert_allclose(tangents.on(states), expected @ states, atol=1e-7)
        np.testing.assert_allclose(tangents.curvature(), (flat.conj() @ flat.T).real, atol=1e-6)
        overlaps = (flat.conj() @ probe.ravel()).real
        np.testing.assert_allclose(tangents.overlaps(probe), overlaps, atol=1e-6)
