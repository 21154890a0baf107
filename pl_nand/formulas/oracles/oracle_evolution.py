"""The walk along the edges between leaves and their input nodes."""

from pl_nand.arguments import Tensor
from pl_nand.formulas.oracles.bits import Bands, BitsLike, addressed_bands
from pl_nand.formulas.oracles.gates import (
    banded_rotation,
    multiplexed_rotation,
    queried_rotation,
    worth_multiplexing,
)
from pl_nand.gates.circuit import Circuit, parameter
from pl_nand.templates.inputs import (
    WiresLike,
    angle_array,
    check_oracle,
    count_wires,
    split_oracle_wires,
)
from pl_nand.templates.oracle import Oracle
from pl_nand.templates.template import Template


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
