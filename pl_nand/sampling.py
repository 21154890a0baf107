"""One call from a template and a noisy device to where the walker is."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import networkx as nx
import numpy as np
import pennylane as qp
from numpy.typing import ArrayLike

from pl_nand.arguments import Array, integer, optional_integer
from pl_nand.chips.mitigation import Mitigated, Runs, mitigated
from pl_nand.chips.pinning import pinned
from pl_nand.chips.routed import Routed, beside
from pl_nand.graphs.starts import StartLike
from pl_nand.outcomes import NodeDistribution, by_node, on_nodes, valid_states
from pl_nand.preparation import start_gates
from pl_nand.refinement.device import Device, DeviceLike
from pl_nand.templates.hooks.capture import untraced
from pl_nand.templates.inputs import check_unbatched
from pl_nand.templates.lowering import count_cnots, lowered
from pl_nand.templates.operations import Operator
from pl_nand.templates.template import Template

_SHARES = (1, 1, 5, 3)
"""The tenths of the shots for each of `Runs`. Other divisions did no better on a fake chip."""

_FEWEST_SHOTS = 100


@dataclass(frozen=True, eq=False, repr=False)
class Sample(NodeDistribution):
    """What `sample` returns: all that `on_nodes` does, and more. Printing it tells what was done.

    Attributes:
        uncertainties: A standard error for each of ``probabilities``. It covers the shots, the
            calibration and the choice of extrapolation, but not the template's own error.
        measured: The probabilities with only the visibly wrong shots dropped.
        steps: What was done, in sentences.
    """

    uncertainties: Array
    measured: Array
    steps: tuple[str, ...]

    def __repr__(self) -> str:
        return "\n".join([f"Sample on {self.graph!r}", *(f"- {step}" for step in self.steps)])


def sample(
    op: Template,
    start: StartLike | None,
    device: DeviceLike,
    shots: int = 4000,
    mitigate: bool = True,
    *,
    coin: ArrayLike | None = None,
    seed: int | None = None,
) -> Sample:
    """Run a walk on a device, and return the nodes' probabilities with its noise mitigated.

    Four circuits go to the device as one batch. Two calibrate the read-out, one is the walk, and
    one is the walk with three times the noise. The read-out is corrected, shots that are on no node
    or have a work wire at 1 are dropped, and the rest are extrapolated to zero noise as far as
    their number allows. On a Qiskit backend, all circuits run on ``op.chip_qubits``; a template
    that was not compiled for the chip is first placed and routed.

    Args:
        op: A template for a walk, with one set of angles.
        start: A node, or any other start that `prepare` takes.
        device: A PennyLane device with the template's wires, the name of one, or a Qiskit backend.
        shots: The shots of all circuits together.
        mitigate: If False, all shots go to the walk, and only the visibly wrong ones are dropped.
        coin: For a walk with a coin, its first state, as in `prepare`.
        seed: Seeds a simulator that is given by name or as a backend.

    Example:
        >>> op = nand.evolve(nand.Line(3), 1.0)
        >>> result = nand.sample(op, 1, "default.qubit", seed=0)
        >>> print(abs(result[0] - 0.488) < 3 * result.uncertainties[0] < 0.07)
        True
    """
    states, shots = valid_states(op), integer("shots", shots, 1)
    check_unbatched(op)
    if not isinstance(mitigate, bool | np.bool_):
        raise TypeError(f"mitigate must be True or False, got {mitigate!r:.60}")
    if mitigate and shots < _FEWEST_SHOTS:
        raise ValueError(
            f"mitigation needs at least {_FEWEST_SHOTS} shots, got {shots}; or pass mitigate=False"
        )
    with untraced():
        starting = start_gates(op, start, coin)
        sent, device = pinned(op, device, optional_integer("seed", seed, 0))
        walk = [gate for part in (*beside(sent, starting), sent) for gate in lowered(part)]
        circuits = _with_calibration(walk, sent.wires) if mitigate else [walk]
    counts = [shots // 10 * share for share in _SHARES] if mitigate else [shots]
    measured = Device(device, sent.wires, shots=shots, seed=seed).samples(
        circuits, counts, sent.wires
    )

    bits = Runs(*measured).plain if mitigate else measured[0]
    raw, size = on_nodes(sent, bits), len(sent.system_wires)
    place = (
        f"the qubits {sent.chip_qubits}" if isinstance(sent, Routed) else f"{len(sent.wires)} wires"
    )
    steps = [
        f"Ran {sum(counts):,} shots on {place}, with {count_cnots(sent):,} CNOTs in the walk.",
        f"Dropped {1 - raw.kept:.1%} of the walk's shots, which were visibly wrong.",
    ]
    if not mitigate:
        kept, seen = raw.kept * shots, raw.probabilities
        errors = np.sqrt((seen * (1 - seen) + 1 / kept) / kept)
        return Sample(seen, raw.kept, op.graph, errors, seen, tuple(steps))

    runs, groups = Runs(*measured), _independent_groups(walk, sent.wires)
    result = mitigated(runs, states, size, groups, np.random.default_rng(0))
    chances, resampled, rivals = (by_node(op, own) for own in result[:3])
    spread = np.abs(rivals - chances).max(axis=0)
    errors = np.sqrt(resampled.var(axis=0) + spread**2 + (raw.kept * len(bits)) ** -2.0)
    steps += _mitigation_steps(runs, result, sum(min(group) < size for group in groups))
    return Sample(chances, raw.kept, op.graph, errors, raw.probabilities, tuple(steps))


def _with_calibration(walk: list[Operator], wires: Sequence[Hashable]) -> list[list[Operator]]:
    back = [gate.adjoint() for gate in reversed(walk)]
    zeros, ones = ([kind([wire]) for wire in wires] for kind in (qp.Identity, qp.PauliX))
    return [zeros, ones, walk, [*walk, *back, *walk]]


def _independent_groups(gates: Sequence[Operator], wires: qp.wires.Wires) -> list[list[int]]:
    joined = nx.empty_graph(wires)
    joined.add_edges_from(gate.wires for gate in gates if len(gate.wires) == 2)
    return [
        wires.indices([w for w in wires if w in own]) for own in nx.connected_components(joined)
    ]


def _mitigation_steps(runs: Runs, result: Mitigated, num_groups: int) -> list[str]:
    misread = (runs.zeros.mean() + 1 - runs.ones.mean()) / 2
    steps = [f"Corrected the read-out, which gets {misread:.1%} of the bits wrong."]
    if num_groups > 1:
        steps.append(f"Mitigated {num_groups} groups of wires apart, since no gate joins them.")
    if not result.reach:
        return [
            *steps,
            "Did not extrapolate, since tripled gates changed too little for these shots.",
        ]
    return [
        *steps,
        f"Extrapolated from tripled gates, {result.reach:.0%} of the way to zero noise.",
    ]
