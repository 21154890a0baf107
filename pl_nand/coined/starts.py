"""The gates that put a walker on the arcs."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from pl_nand.arguments import Array, constant
from pl_nand.coined.layout import Layout
from pl_nand.gates.circuit import Gate, conjugate
from pl_nand.gates.program import estimated_cnots
from pl_nand.gates.states import state_gates


def on_arcs(
    layout: Layout, amplitudes: Mapping[int, complex], coin: ArrayLike | None
) -> dict[int, complex]:
    """Return the amplitudes of the basis states, from those of some nodes' places."""
    vector, joint = None if coin is None else _vector(coin), dict[int, complex]()
    for place, amplitude in amplitudes.items():
        own = layout.amplitudes(place) if vector is None else _on_one_node(layout, place, vector)
        state = layout.graph.basis_state(place) << layout.width
        joint |= {state | slot: amplitude * value for slot, value in own.items()}
    return joint


def coin_start(layout: Layout, coin: ArrayLike | None) -> list[Gate]:
    """Return the gates that prepare the coin on every node."""
    if coin is None:
        spread = min(layout.spreads(), key=estimated_cnots)
        return conjugate(layout.entry, spread)
    if layout.degree is None or layout.ends:
        raise ValueError(
            f"the nodes of {layout.graph!r} differ in their arcs, so no one state of the coin fits "
            "all of them; name the nodes to start on, or leave coin= out"
        )
    return state_gates(_on_one_node(layout, 0, _vector(coin)), layout.width)


def _vector(coin: ArrayLike) -> Array:
    try:
        vector = np.array(constant("coin", coin), dtype=complex)
    except ValueError:
        vector = np.zeros(0)
    if vector.ndim != 1 or not 0 < np.linalg.norm(vector) < np.inf:
        raise ValueError(f"coin must be a row of finite amplitudes, not all 0, got {coin!r:.60}")
    return np.asarray(vector / np.linalg.norm(vector))


def _on_one_node(layout: Layout, place: int, vector: Array) -> dict[int, complex]:
    slots = sorted(layout.arcs_from(place))
    if len(vector) != len(slots):
        raise ValueError(
            f"coin must have an amplitude for each arc of the node that the walker starts on, "
            f"which has {len(slots)}, got {len(vector)}"
        )
    return {slot: value for slot, value in zip(slots, vector.tolist(), strict=True) if value}
