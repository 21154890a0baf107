"""`coined_walk` and `szegedy_walk`."""

import itertools
from collections.abc import Hashable, Iterable
from typing import Any

import networkx as nx

from pl_nand.arguments import Tensor, integer
from pl_nand.chips.chip import Chip, ChipLike, spare_labels
from pl_nand.chips.placement import on_chip
from pl_nand.chips.routed import Routed
from pl_nand.coined.chains import read_chain
from pl_nand.coined.coins import read_coin
from pl_nand.coined.layout import Layout
from pl_nand.coined.templates import CoinedWalk, layout_for
from pl_nand.effort import budget
from pl_nand.graphs.graph import Graph
from pl_nand.limits import refusing_as
from pl_nand.networks.network import GraphLike, as_graph
from pl_nand.templates.hooks.capture import untraced
from pl_nand.templates.inputs import WiresLike, split_wires
from pl_nand.templates.template import Template


def coined_walk(
    graph: GraphLike,
    steps: int,
    coin: Any = "grover",
    shift: str = "flipflop",
    marked: Iterable[Hashable] = (),
    *,
    wires: WiresLike = None,
    work_wires: WiresLike = None,
    cost: str = "cnots",
    chip: ChipLike = None,
) -> Template:
    """Apply ``(S C)**steps``: a coin ``C`` among each node's arcs, and a shift ``S`` along them.

    The walker is on an *arc*: it stands on a node, and points to a neighbour. This returns a
    `CoinedWalk`, and in a QNode also applies it. The gates are exact. The steps are repeated and
    not written out, so `summary` counts any number of them at once.

    A self-loop, or a potential, is an arc from a node to itself, with that weight. A node without
    edges gets such an arc, and so keeps its walker. The end of a line has one arc, which any coin
    leaves as it is, and the moving shift turns round there.

    Args:
        graph: Any graph of this package, or what `Network` takes. No weight may be negative.
        steps: The number of steps.
        coin: ``"grover"`` reflects about the square roots of the weights of a node's arcs. If all
            nodes have one degree, or on a line, it may also be ``"hadamard"``, ``"fourier"`` or a
            unitary matrix; those ignore the weights. On a line or a loop it may be the three
            angles of ``qp.Rot``, with shape ``(3,)`` or ``(steps, 3)``, which are trainable.
        shift: ``"flipflop"`` reverses each arc. ``"moving"`` keeps its direction, on lines, loops
            and their products. There, the coin's state ``2k`` points up axis ``k``, and ``2k + 1``
            down. On other graphs, the coin counts the neighbours in the order of ``graph.nodes``.
        marked: The nodes on which the coin is ``-1``.
        wires: The wires of the node, the most significant bit first, and then those of the coin.
            Those that you leave out are labelled by the first integers that are free.
        work_wires: Labels of spare wires in ``|0>``, which save CNOTs and return to ``|0>``. The
            default is as few as it needs, mostly none, or with a ``chip`` as many as help.
        cost: What to make least, as in `evolve`.
        chip: A chip on which to place and route it, as in `evolve`.

    Example:
        >>> op = nand.coined_walk(nand.Loop(8), 2, coin="hadamard", shift="moving")
        >>> @qp.qnode(qp.device("default.qubit"))
        ... def walk():
        ...     nand.prepare(op, 4, coin=[1, 0])
        ...     qp.apply(op)
        ...     return qp.probs(wires=op.wires)
        >>> nand.on_nodes(op, walk()).probabilities.round(2)
        array([0.  , 0.  , 0.25, 0.  , 0.5 , 0.  , 0.25, 0.  ])
    """
    if isinstance(graph, nx.DiGraph) and any(not graph.has_edge(v, u) for u, v in graph.edges()):
        raise ValueError(
            "a coined walk needs each arc's way back; for a directed graph, use szegedy_walk"
        )
    graph, steps = as_graph(graph), integer("steps", steps, 0)
    with refusing_as(graph), untraced():
        layout = layout_for(graph, isinstance(coin, str) and coin == "grover", shift, None)
        coin, angles = read_coin(coin, layout, steps)
    settings = {"steps": steps, "coin": coin, "shift": shift, "cost": cost}
    return _placed(angles, layout, marked, settings, wires, work_wires, chip)


def szegedy_walk(
    transitions: Any,
    steps: int,
    marked: Iterable[Hashable] = (),
    *,
    wires: WiresLike = None,
    work_wires: WiresLike = None,
    cost: str = "cnots",
    chip: ChipLike = None,
) -> Template:
    """Apply steps of Szegedy's quantum walk for a Markov chain ``P``.

    One step is two of `coined_walk`, with the flip-flop shift and a coin that reflects about
    ``√P[u, v]`` on the arcs from ``u``. Its eigenphases are ``±2 arccos(λ)``, for the eigenvalues
    ``λ`` of the discriminant ``√(P[u, v] P[v, u])``. In place of a second copy of the nodes, the
    coin's wires count a node's neighbours in either direction, which takes fewer wires.

    Args:
        transitions: A matrix whose rows sum to 1, of NumPy, SciPy or pandas. Or a graph, directed
            or not, which is left along each edge in proportion to its ``weight``. A node of a
            graph that has no way out keeps its walker. Or the path of a graph's file, whose links
            lead one way unless the file calls them undirected.
        steps: The number of steps.
        marked: The nodes on which the coin is ``-1``.
        wires: As in `coined_walk`.
        work_wires: As in `coined_walk`.
        cost: What to make least, as in `evolve`.
        chip: A chip on which to place and route it, as in `evolve`.

    Example:
        >>> op = nand.szegedy_walk([[0.5, 0.5, 0], [0, 0, 1], [1, 0, 0]], steps=3)
        >>> op.arcs[:3], op.node_wires.tolist(), op.coin_wires.tolist()
        ([(0, 0), (0, 1), (0, 2)], [0, 1], [2, 3])
    """
    (graph, weights), steps = read_chain(transitions), integer("steps", steps, 0)
    settings = {"steps": 2 * steps, "weights": weights, "cost": cost}
    layout = layout_for(graph, True, "flipflop", weights)
    return _placed((), layout, marked, settings, wires, work_wires, chip)


def _placed(
    angles: tuple[Tensor, ...],
    layout: Layout,
    marked: Iterable[Hashable],
    settings: dict[str, Any],
    wires: WiresLike,
    work_wires: WiresLike,
    chip: ChipLike,
) -> Template:
    """Make and queue the template, with labels for the wires that the user has left out."""
    graph = layout.graph
    if isinstance(marked, str) or not isinstance(marked, Iterable) or _is_one_node(marked, graph):
        raise TypeError(f"marked must be a list of nodes, got {marked!r:.60}; put one in a list")
    settings |= {"graph": graph, "marked": sorted(set(map(graph.index, marked)))}
    taken = split_wires([] if wires is None else wires, work_wires)
    free = (label for label in itertools.count() if label not in [*taken[0], *taken[1]])
    wires, work = taken[0] or list(itertools.islice(free, graph.num_wires)), taken[1]
    if len(wires) == graph.num_wires:
        wires = wires + list(itertools.islice(free, layout.width))
    if chip is None:
        work = list(itertools.islice(free, layout.fewest_ancillas)) if work_wires is None else work
        return CoinedWalk(*angles, wires=wires, work_wires=work, **settings)

    chip = Chip.of(chip)
    spare = chip.spare_qubits(graph, len(wires) + layout.fewest_ancillas) + layout.fewest_ancillas
    work = (spare_labels(wires, chip) if work_wires is None else work)[:spare]
    with untraced(), budget("normal"):
        op = on_chip(
            [CoinedWalk(*angles, wires=wires, work_wires=work, **settings)], chip, len(work)
        )
    placed = {"wires": wires, "work_wires": work[: len(op.work_wires)]}
    return Routed(*op.data, **op.hyperparameters | placed)


def _is_one_node(marked: Iterable[Hashable], graph: Graph) -> bool:
    """Whether this is the coordinates of one node, and not several nodes."""
    return (
        isinstance(marked, tuple)
        and bool(marked)
        and not all(map(graph.has_node, marked))
        and graph.has_node(marked)
    )
