"""The templates of the discrete-time walks."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

from pl_nand.arguments import Array, Tensor, choice, integer
from pl_nand.chips.routed import Routed
from pl_nand.coined.coins import NAMED_COINS, NEW_ANGLES, SAME_ANGLES, Coin, check_coin, coin_gates
from pl_nand.coined.directions import directions_of
from pl_nand.coined.layout import Layout, Neighbours
from pl_nand.gates.circuit import Circuit, Section, qubits_of
from pl_nand.gates.cost import COSTS
from pl_nand.graphs.graph import Graph, checked_graph
from pl_nand.templates.inputs import WiresLike, angle_array, check_work_wires, split_wires
from pl_nand.templates.recipe import Recipe
from pl_nand.templates.template import Template

SHIFTS = ("flipflop", "moving")


class CoinedWalk(Template):
    """What `coined_walk` and `szegedy_walk` return: steps of a coin and then a shift.

    Its ``system_wires`` are the ``node_wires`` and then the ``coin_wires``.

    Attributes:
        graph: The graph. That of a Markov chain joins two nodes if either can lead to the other.
    """

    short_name = "Coined"

    def __init__(
        self,
        *angles: Tensor,
        wires: WiresLike,
        graph: Graph,
        steps: int,
        coin: Coin = "grover",
        shift: str = "flipflop",
        marked: Sequence[int] = (),
        weights: Sequence[float] | None = None,
        cost: str = "cnots",
        work_wires: WiresLike = None,
    ):
        self.graph, steps = checked_graph(graph), integer("steps", steps, 0)
        weights = None if weights is None else tuple(weights)
        self._layout = layout = layout_for(graph, coin == "grover", shift, weights)
        check_coin(coin, layout)
        self._shapes: list[tuple[int, ...]] = []
        if coin in (SAME_ANGLES, NEW_ANGLES):
            self._shapes = [(3,) if coin == SAME_ANGLES else (steps, 3)]
        angles = tuple(angle_array("coin", *own) for own in zip(angles, self._shapes, strict=True))
        if len(own := split_wires(wires, work_wires)[0]) != graph.num_wires + layout.width:
            raise ValueError(
                f"wires must hold {graph.num_wires} labels for the nodes of {graph!r}, and may go "
                f"on with {layout.width} for the coin, got {len(own)}"
            )
        check_work_wires(graph, wires, work_wires, layout.fewest_ancillas)
        super().__init__(
            *angles,
            wires=wires,
            work_wires=work_wires,
            graph=graph,
            steps=steps,
            coin=coin,
            shift=shift,
            marked=tuple(integer("each mark", k, 0, graph.count_nodes() - 1) for k in marked),
            weights=weights,
            cost=choice("cost", cost, COSTS),
        )

    @property
    def ndim_params(self) -> tuple[int, ...]:
        return tuple(map(len, self._shapes))

    @property
    def node_wires(self) -> Any:
        """The wires that hold the node, as one of ``graph.basis_states``."""
        return self.wires[: self.graph.num_wires]

    @property
    def coin_wires(self) -> Any:
        """The wires that tell which of the node's arcs the walker is on."""
        return self.system_wires[self.graph.num_wires :]

    @property
    def arcs(self) -> list[tuple[Hashable, Hashable]]:
        """Each arc, as the node that the walker is on and the node to which it points."""
        nodes = self.graph.nodes
        return [(nodes[start], nodes[end]) for start, end, _ in self._layout.listed.tolist()]

    @property
    def arc_states(self) -> Array:
        """The basis state of each of ``arcs``, on ``system_wires``."""
        return self._layout.listed[:, 2].copy()

    @property
    def _recipe(self) -> Recipe:
        return replace(super()._recipe, cost=self.hyperparameters["cost"])

    def _details(self) -> list[str]:
        own = self.hyperparameters
        if own["weights"] is not None:
            return [f"Szegedy's, {own['steps'] // 2} steps"]
        coin = [f"coin={own['coin']!r}"] if own["coin"] in NAMED_COINS else []
        return [f"{own['steps']} steps", *coin, f"shift={own['shift']!r}"]

    def _circuits(self) -> Iterator[Circuit]:
        own, layout = self.hyperparameters, self._layout
        stride = 3 * (own["coin"] == NEW_ANGLES)
        for coin in coin_gates(own["coin"], layout, own["marked"]):
            sees_nodes = any(qubit >= layout.width for gate in coin for qubit in qubits_of(gate))
            shifts = layout.shifts(
                is_moving=own["shift"] == "moving",
                sees_nodes=sees_nodes,
                num_work=len(self.work_wires),
            )
            for shift, entry, num_ancillas in shifts:
                steps = Section([*coin, *shift], own["steps"], stride)
                yield Circuit([steps], [*layout.entry, *entry] * bool(own["steps"]), num_ancillas)


@lru_cache(maxsize=16)
def layout_for(
    graph: Graph, is_grover: bool, shift: str, weights: tuple[float, ...] | None
) -> Layout:
    """Return the layout of a walk, or refuse weights or a shift that it cannot have."""
    is_moving = choice("shift", shift, SHIFTS) == "moving"
    if weights is not None:
        return Neighbours(graph, weights)
    directions = directions_of(graph)
    loops = () if directions else graph.potential().tolist()
    if wrong := [own for own in (*graph.distinct_weights(), *loops) if own.imag or own.real < 0]:
        raise ValueError(
            f"a coin takes the square roots of the weights, so those of the edges and self-loops "
            f"of {graph!r} must be real and not negative, got {wrong[0]:g}"
        )
    if directions and (is_grover or is_moving or directions.degree):
        return directions
    if is_moving:
        raise ValueError(
            f"the moving shift keeps a direction, which only lines, loops and their products have, "
            f"got {graph!r}; use shift='flipflop'"
        )
    return Neighbours(graph)


def layout_of(op: Template) -> Layout | None:
    """Return the layout of a discrete-time walk, which may be routed, and None for any other."""
    inner = op.hyperparameters["of"].blank if isinstance(op, Routed) else op
    return inner._layout if isinstance(inner, CoinedWalk) else None
