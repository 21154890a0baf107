"""The plain bit oracle."""

from pl_nand.formulas.oracles.bits import Bands, BitsLike, addressed_bands
from pl_nand.formulas.oracles.gates import bit_oracles
from pl_nand.gates.circuit import Circuit
from pl_nand.templates.inputs import WiresLike, count_wires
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
