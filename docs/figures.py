"""Draw the figures of circuits.md and hardware.md from the package's own graphs and gates.

Run it from the top of the repository: python docs/figures.py
"""

from pathlib import Path

import numpy as np
import pennylane as qp
from matplotlib import pyplot as plt
from qiskit_ibm_runtime.fake_provider import FakeTorino
from scipy.linalg import expm

import pl_nand as nand

DEPTH = 3
RHO, THETA, PLAIN = "#fdd0a2", "#c6dbef", "#f0f0f0"


def encodings() -> plt.Figure:
    """Draw small graphs, with each node's basis state on it."""
    graphs = {
        'Tree(2, layout="heap")': nand.Tree(2),
        'Tree(2, layout="inorder")': nand.Tree(2, layout="inorder"),
        "Tree(2, branching=(2, 3))": nand.Tree(2, branching=(2, 3)),
        'Loop(8, layout="binary")': nand.Loop(8),
        'Loop(8, layout="gray")': nand.Loop(8, layout="gray"),
        'Lattice((3, 3), "square")': nand.Lattice((3, 3), "square"),
    }
    figure, axes = plt.subplots(2, 3, figsize=(9.5, 5), layout="constrained")
    for ax, (title, graph) in zip(axes.flat, graphs.items(), strict=True):
        draw_graph(ax, graph, [f"{state:0{graph.num_wires}b}" for state in graph.basis_states])
        ax.set_title(title, family="monospace", size=10)
    return figure


def strands() -> plt.Figure:
    """Draw a tree beside the paths that it becomes in the basis of sums and differences."""
    figure, (left, right) = plt.subplots(1, 2, figsize=(8, 2.8), sharey=True, layout="constrained")
    tree = nand.Tree(DEPTH)
    draw_graph(left, tree, [str(node) for node in tree.nodes])
    heights = np.unique(tree.positions()[:, 1])[::-1]
    # The root starts a strand, and so does the difference of each two siblings.
    for column in range(2**DEPTH):
        path = heights[column.bit_length() :]
        right.plot([column] * len(path), path, "o-", color="0.5", mfc=RHO, markersize=14)
    left.set_title("the tree")
    right.set_title("its strands, with the weight √2 on each edge")
    right.margins(0.12)
    right.set_axis_off()
    return figure


def tree_circuit() -> plt.Figure:
    """Draw the rotations of TreeEvolution, and its change of basis as a box."""
    rho, theta = nand.tree_angles(DEPTH, 0.5)
    # Each angle gets a whole number of its own, by which its gates are found again.
    names = [f"ρ{k}" for k in range(len(rho))] + [f"θ{k}" for k in range(len(theta))]
    numbers = np.arange(1.0, len(names) + 1)
    wires = list(range(DEPTH + 1))
    op = nand.TreeEvolution(*np.split(numbers, [len(rho)]), wires=wires)
    gates = [gate for gate in op.decomposition() if gate.data and gate.data[0] % 2 == 0]

    drawer = qp.drawer.MPLDrawer(len(gates) + 2, {wire: wire for wire in wires})
    drawer.label(
        list(map(str, wires)), text_options={"fontsize": 18, "ha": "right", "va": "center"}
    )
    for layer, text in [(0, "into the strands' basis"), (len(gates) + 1, "back to the nodes")]:
        label = {"rotation": 90, "fontsize": 18}
        drawer.box_gate(layer, wires, text, {"facecolor": PLAIN}, label, autosize=False)
    for layer, gate in enumerate(gates, start=1):
        number, target = round(gate.data[0] / -2), gate.wires[-1]
        name = names[abs(number) - 1]
        if len(gate.wires) > 1:
            values = [bool(value) for value in gate.control_values]
            drawer.ctrl(layer, list(gate.control_wires), [target], control_values=values)
        colour = {"facecolor": RHO if name.startswith("ρ") else THETA}
        text = name if number > 0 else f"−{name}"
        drawer.box_gate(layer, target, text, colour, {"fontsize": 18}, autosize=False)
    return drawer.fig


def mitigation() -> plt.Figure:
    """Draw a walk on a fake chip: as it was measured, after mitigation, and exact."""
    line, backend = nand.Line(64), FakeTorino()
    result = nand.sample(nand.evolve(line, 2, chip=backend), 32, backend, 20_000, seed=0)
    exact = np.abs(expm(2j * line.adjacency().toarray())[:, 32]) ** 2
    figure, ax = plt.subplots(figsize=(7.5, 2.8), layout="constrained")
    ax.bar(line.nodes, exact, color="0.85", label="exact")
    ax.plot(line.nodes, result.measured, "x", color="C1", markersize=5, label="measured")
    errors = result.uncertainties
    ax.errorbar(line.nodes, result.probabilities, errors, fmt=".", color="C0", label="mitigated")
    ax.set(xlabel="node", ylabel="probability", xlim=(-1, 64))
    ax.legend(frameon=False)
    return figure


def draw_graph(ax: plt.Axes, graph, labels: list[str]) -> None:
    points = graph.positions()
    for edge in graph.edges:
        ax.plot(*points[[graph.index(node) for node in edge]].T, color="0.5")
    box = {"boxstyle": "round", "facecolor": THETA, "edgecolor": "0.5"}
    for point, label in zip(points, labels, strict=True):
        ax.text(*point, label, ha="center", va="center", family="monospace", size=9, bbox=box)
    ax.margins(0.12)
    ax.set_axis_off()


if __name__ == "__main__":
    plt.rcParams["lines.color"] = "0.2"
    for draw, dpi in [(encodings, 100), (strands, 100), (tree_circuit, 65), (mitigation, 100)]:
        draw().savefig(Path(__file__).with_name(f"{draw.__name__}.png"), dpi=dpi)
