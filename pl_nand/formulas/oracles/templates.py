"""The oracles as templates of their own, and Grover's algorithm as a walk."""

from collections.abc import Sequence

import numpy as np

from pl_nand.arguments import Tensor, integer
from pl_nand.formulas.oracles.bits import Bands, BitsLike, addressed_bands
from pl_nand.formulas.oracles.gates import (
    banded_rotation,
    bit_oracles,
    multiplexed_rotation,
    queried_rotation,
    worth_multiplexing,
)
from pl_nand.gates.circuit import Circuit, Gate, conjugate, h, parameter, phase, spelling
from pl_nand.templates.inputs import (
    WiresLike,
    angle_array,
    check_oracle,
    count_wires,
    split_oracle_wires,
)
from pl_nand.templates.operations import Oracle
from pl_nand.templates.template import Template


class BitOracle(Template):
    """The query ``|y>|k> -> |y XOR bits[k]>|k>``.

    It uses the cheaper of the two circuits that `OracleEvolution` describes.

    Args:
        bits: ``2**n`` bits, or `Bands`.
        wires: The target, then the address with its most significant bit first.
        work_wires: Labels of spare wires in ``|0>``, which save CNOTs and return to ``|0>``.

    Example:
        >>> op = nand.BitOracle("0001", wires=[2, 0, 1])
        >>> np.allclose(qp.matrix(op, wire_order=range(3)), qp.Toffoli.compute_matrix())
        True
    """

    short_name = "Query"
    ndim_params = ()

    def __init__(self, bits: BitsLike | Bands, wires: WiresLike, *, work_wires: WiresLike = None):
        bands = addressed_bands(bits, count_wires(wires, work_wires, at_least=2) - 1)
        super().__init__(wires=wires, work_wires=work_wires, bits=bands)

    def _circuits(self) -> list[Circuit]:
        target, *address = reversed(range(len(self.system_wires)))
        return [Circuit.of(g) for g in bit_oracles(self.hyperparameters["bits"], target, address)]


class OracleEvolution(Template):
    """The exact evolution ``exp(i * time * X ⊗ Σ_k bits[k] |k><k|)``.

    It uses the cheaper of two circuits. One works on the runs of ones in the bits, and takes O(n)
    CNOTs for each run, for ``n`` address wires and with work wires. The other is a uniformly
    controlled rotation, which takes ``2**n`` for any bits.

    Args:
        time: The time to evolve for.
        bits: ``2**n`` bits, or `Bands`, or your own bit oracle: a function of ``wires`` that
            applies ``|y>|k> -> |y XOR bits[k]>|k>``. That is queried twice, and needs a work wire.
        wires: The target, then the address with its most significant bit first.
        work_wires: Labels of spare wires in ``|0>``, which save CNOTs and return to ``|0>``.
        oracle_wires: Any further wires that your oracle touches, such as a register that it reads.
            They join ``wires``, and may hold any state.

    Example:
        >>> band = nand.Bands((123_456, 987_654_321))
        >>> op = nand.OracleEvolution(0.5, band, wires=range(31), work_wires=range(31, 62))
        >>> nand.count_cnots(op) < 400
        True
    """

    short_name = "Oracle"
    ndim_params = (0,)

    def __init__(
        self,
        time: Tensor,
        bits: BitsLike | Bands | Oracle,
        wires: WiresLike,
        *,
        work_wires: WiresLike = None,
        oracle_wires: WiresLike = None,
    ):
        wires, oracle_wires = split_oracle_wires(wires, oracle_wires)
        num_address_bits = count_wires(wires, work_wires, at_least=2) - 1
        if callable(bits):
            check_oracle(bits, wires, work_wires)
        else:
            bits = addressed_bands(bits, num_address_bits)
        super().__init__(
            angle_array("time", time, ()),
            wires=wires,
            work_wires=work_wires,
            oracle_wires=oracle_wires,
            bits=bits,
        )

    def _circuits(self) -> list[Circuit]:
        bits, size = self.hyperparameters["bits"], len(self.system_wires)
        target, *address = reversed(range(size))
        if callable(bits):
            return [
                Circuit.of(queried_rotation(target, address, size, parameter(0)), num_ancillas=1)
            ]
        forms = [banded_rotation] + [multiplexed_rotation] * worth_multiplexing(bits, size - 1)
        return [Circuit.of(form(bits, target, address, parameter(0))) for form in forms]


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
