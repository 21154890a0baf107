"""The cheapest template for a graph, a time, an error and a use."""

import warnings
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import numpy as np

from pl_nand.arguments import Tensor, choice, positive
from pl_nand.chips.chip import Chip, ChipLike, CouplingLike, spare_labels
from pl_nand.compiler.coupling import for_chip, for_coupling
from pl_nand.compiler.following import checked_max_time, walk_at, warn_of_rounding
from pl_nand.effort import EFFORTS, budget, is_interrupted
from pl_nand.gates.cost import COSTS
from pl_nand.graphs.starts import StartLike, Starts
from pl_nand.limits import refusing_as
from pl_nand.networks.network import GraphLike, as_graph
from pl_nand.progress import ProgressBar
from pl_nand.search.request import Request
from pl_nand.templates.hooks.capture import untraced
from pl_nand.templates.inputs import WiresLike, check_wires_fit, split_wires
from pl_nand.templates.tensors import real_times
from pl_nand.templates.walk_template import WalkTemplate, moved

_USUAL_ERROR = 1e-3


def evolve(
    graph: GraphLike,
    time: Tensor,
    wires: WiresLike = None,
    *,
    error: float | None = None,
    work_wires: WiresLike = None,
    coupling: CouplingLike | None = None,
    max_time: float | None = None,
    controlled: bool = False,
    starts: Iterable[StartLike] | None = None,
    cost: str = "cnots",
    effort: str = "normal",
    chip: ChipLike = None,
) -> WalkTemplate:
    """Apply ``exp(i * time * A)`` within ``error``, by the cheapest circuit that the search finds.

    ``A`` is the graph's adjacency matrix. This returns a template, and in a QNode also applies it.
    The search is deterministic and its result is kept, so a QNode pays for it once. At the level
    ``INFO``, the logger ``pl_nand`` tells what was recognised, and what became of each
    construction that was tried. Ctrl-C ends the search, and returns the best circuit so far.

    Args:
        graph: Any graph of this package. A networkx graph or a matrix is taken as `Network` takes
            it, so that node ``k`` is the basis state ``k``.
        time: The time to evolve for. It may be trainable or traced, or an array for a batch. A
            graph with an exact template then gets that, and any other on up to 5 wires a circuit
            that is exact at any time. A larger one needs ``max_time``, unless it gets an array.
        wires: ``graph.num_wires`` wires, the most significant bit first. The default is
            ``0, 1, ...``.
        error: The largest `operator_error` allowed. The default is 1e-3, or on a ``chip`` with
            error rates the one at which the approximation and the noise add up to least.
        work_wires: Labels of spare wires in ``|0>``, which save gates. Any amplitude that is
            left on them counts as error. A long time can use three for each of ``wires``.
            With a ``chip``, the default is as many as help, labelled by the next integers, and the
            template keeps only those that it uses.
        coupling: The pairs of wires that may share a CNOT, as a list, a networkx graph or a Qiskit
            ``CouplingMap``. Pairs with other wires than ``wires`` and ``work_wires`` are ignored.
        max_time: Makes one circuit keep the error for every ``abs(time) <= max_time``. A larger
            time is refused, unless it is traced and so has no value yet. ``math.inf`` asks for a
            circuit that is exact at any time, which any graph on up to 8 wires has.
        controlled: Whether to count the cost under one ``qp.ctrl``, as for a Hadamard test or
            phase estimation. The template itself is not controlled.
        starts: A list of nodes, of dicts ``{node: amplitude}`` or of arrays with an amplitude for
            each node. The template is then right only on superpositions of these states. It may
            simply prepare a result that was computed classically, which is cheap but no speed-up.
        cost: What to make least: ``"cnots"``, ``"depth"`` in layers of CNOTs, or ``"t"`` for the T
            gates that ``qp.estimator.estimate`` counts by default. `summary` gives all three.
        effort: How long to improve on the first valid circuit: ``"quick"`` for a few seconds at
            most, ``"normal"`` for up to half a minute, or ``"thorough"`` for ten times that. It is
            counted in operations and not by a clock, so it gives the same circuit on every run.
        chip: A Qiskit backend or ``Target``, or pairs of qubits as for ``coupling``. The walk is
            placed on the chip's best qubits, which ``op.chip_qubits`` lists, and routed there.
            Every wire ends where it began. `sample` and `refine` run it on those very qubits.

    Example:
        >>> op = nand.evolve(nand.Line(128), 0.5, work_wires=range(7, 14))
        >>> nand.count_cnots(op), nand.operator_error(op, 0.5) < 1e-3
        (53, True)
        >>> nand.evolve(nand.Loop(5), np.linspace(0, 10, 50)).batch_size
        50
    """
    graph, time = as_graph(graph), real_times(time)
    wires, work = split_wires(range(graph.num_wires) if wires is None else wires, work_wires)
    check_wires_fit(graph, wires, work)
    if not isinstance(controlled, bool | np.bool_):
        raise TypeError(
            f"controlled must be True or False, got {controlled!r:.60}; give the control wire to "
            "qp.ctrl"
        )
    if chip is not None and coupling is not None:
        raise ValueError("give chip= to have the qubits chosen, or coupling= to fix them, not both")
    use = Request(
        time=1.0,
        error=_USUAL_ERROR if error is None else positive("error", error),
        num_work=len(work),
        controlled=bool(controlled),
        starts=None if starts is None else Starts.of(graph, starts),
        cost=choice("cost", cost, COSTS),
        effort=choice("effort", effort, EFFORTS),
    )
    max_time = checked_max_time(max_time, time)
    warn_of_rounding(graph, time, max_time, use.error)
    walk = partial(walk_at, graph, time, max_time)
    with untraced(), refusing_as(graph), ProgressBar("searching"), budget(effort):
        if chip is not None:
            chip = Chip.of(chip)
            work = spare_labels(wires, chip) if work_wires is None else work
            op = for_chip(graph, walk, replace(use, num_work=len(work)), chip, error is None)
            work = work[: len(op.work_wires)]
        elif coupling is not None:
            op, work = for_coupling(graph, walk, use, Chip.of(coupling, "coupling"), wires, work)
        else:
            op = walk(use)
        if is_interrupted():
            warnings.warn("interrupted; this is the best circuit so far", RuntimeWarning, 2)
    # The kept result may hold an equal graph with other labels, such as 0 for False.
    return moved(op, graph, wires, work)
