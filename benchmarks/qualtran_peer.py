"""The T gates of walks that are put together from Qualtran's bloqs. long_times.py runs this.

Qualtran has no walk on a graph, so each step here is a list of its bloqs, counted by Qualtran. The
lists are kind to it, since only the reflection is controlled. A rotation takes 44 T gates, as in
PennyLane's estimator.
"""

import json
import sys

import numpy as np
from qualtran import QUInt
from qualtran.bloqs.arithmetic import AddK
from qualtran.bloqs.basic_gates import Ry, SU2RotationGate
from qualtran.bloqs.data_loading.qroam_clean import QROAMClean, QROAMCleanAdjoint
from qualtran.bloqs.mcmt import And, MultiAnd
from qualtran.bloqs.state_preparation import PrepareUniformSuperposition
from qualtran.linalg.polynomial.jacobi_anger_approximations import degree_jacobi_anger_approximation
from qualtran.resource_counting import QECGatesCost, get_cost_value


def sign_on(num_qubits):
    """A sign on one setting of three or more qubits."""
    ands = And() if num_qubits == 3 else MultiAnd((0,) * (num_qubits - 1))
    return [ands, ands.adjoint()]


def loop(num_wires):
    """One increment, which a direction qubit turns into a decrement by CNOTs."""
    return [AddK(QUInt(num_wires), 1)]


def marked_torus(num_wires):
    """An increment under a control for each axis, the mark, and the reflection on three qubits."""
    shift = [And(), AddK(QUInt(num_wires // 2), 1).controlled(), And().adjoint()]
    return [Ry(1.0), Ry(-1.0), *shift, *shift, *sign_on(num_wires + 1), *sign_on(4)]


def cubic(num_nodes, log_block):
    """One look-up of the reverse arc. Measurements erase it, and its junk too if it has any."""
    bits = (num_nodes - 1).bit_length() + 2
    rows = np.random.default_rng(0).integers(1, 2**bits, 3 * num_nodes)
    load = QROAMClean.build_from_data(rows, target_bitsizes=(bits,), log_block_sizes=(log_block,))
    erase = QROAMCleanAdjoint.build_from_data(rows, target_bitsizes=(bits,))
    spread = PrepareUniformSuperposition(3)
    return [spread, load, *[erase] * (2 if log_block else 1), spread.adjoint(), *sign_on(3)]


def t_gates(bloq):
    return int(get_cost_value(bloq, QECGatesCost()).total_t_count(ts_per_rotation=44))


if __name__ == "__main__":
    kind, arguments, span, error = json.loads(sys.argv[1])
    step = {"loop": loop, "torus": marked_torus, "cubic": cubic}[kind](*arguments)
    # These are the steps and rotations of its HamiltonianSimulationByGQSP.
    steps = 2 * degree_jacobi_anger_approximation(span, precision=error / 2)
    print(json.dumps([steps, sum(map(t_gates, [*step, SU2RotationGate(0.3, 0.5, 0.7)]))]))
