"""Grover's algorithm as a walk."""

from collections.abc import Sequence

import numpy as np

from pl_nand.arguments import Tensor, integer
from pl_nand.gates.circuit import Circuit, Gate, conjugate, h, parameter, phase, spelling
from pl_nand.templates.inputs import WiresLike, angle_array, count_wires
from pl_nand.templates.template import Template


class GroverWalk(Template):
    """Fractional powers of Grover's two reflections, in turn.

    Row ``(a, b)`` applies ``exp(iπ a P)``, then ``exp(iπ b (1 + μ))``. ``P`` projects on the marked
    states and ``μ`` on the uniform superposition. At ``(1, 1)`` that is Grover's iteration, phase
    included. Each reflection takes about ``6n`` CNOTs on ``n`` wires with work wires.

    Args:
        powers: The rows ``(a, b)``, in the shape ``(num_steps, 2)``.
        marked: The marked basis state, as an integer, or several.
        wires: The wires that hold the state, the most significant bit first.
        repeats: How often the rows are repeated.
        work_wires: Labels of spare wires in ``|0>``, which save CNOTs and return to ``|0>``.

    Example:
        >>> op = nand.GroverWalk([[1, 1]], marked=2, wires=range(2))
        >>> print(abs(qp.matrix(op) @ np.full(4, 0.5)).round(6))
        [0. 0. 1. 0.]
    """

    short_name = "Grover"
    ndim_params = (2,)

    def __init__(
        self,
        powers: Tensor,
        marked: int | Sequence[int],
        wires: WiresLike,
        *,
        repeats: int = 1,
        work_wires: WiresLike = None,
    ):
        size = count_wires(wires, work_wires, at_least=1)
        name = f"marked, on {size} wires,"
        states = {integer(name, state, 0, 2**size - 1) for state in np.ravel(marked).tolist()}
        super().__init__(
            angle_array("powers", powers, (None, 2)),
            wires=wires,
            work_wires=work_wires,
            marked=tuple(sorted(states)),
            repeats=integer("repeats", repeats, 1),
        )

    def _circuits(self) -> list[Circuit]:
        qubits = range(len(self.system_wires))[::-1]
        core: list[Gate] = []
        for row in range(np.shape(self.data[0])[-2]):
            oracle, bulk = (parameter(2 * row + column, -np.pi / 2) for column in (0, 1))
            for state in self.hyperparameters["marked"]:
                core += phase(oracle, spelling(state, qubits))
            core += conjugate(map(h, qubits), phase(bulk, spelling(0, qubits))) + phase(bulk, [])
        return [Circuit.of(core, repeats=self.hyperparameters["repeats"])]
