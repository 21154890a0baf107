"""An order of the nodes in which as many edges as can be join neighbours."""

import networkx as nx
import numpy as np

_ROTATIONS_PER_NODE = 20


def along_paths(edges: nx.Graph) -> list[int]:
    """Return the nodes path by path. As a Gray code, two matchings are then a line's layers."""
    rng, order = np.random.default_rng(0), []
    for component in sorted(nx.connected_components(edges), key=len, reverse=True):
        left = set(component)
        while left:
            order += _long_path(edges, left, rng)
    return order


def _long_path(edges: nx.Graph, left: set[int], rng: np.random.Generator) -> list[int]:
    """Take a long path out of ``left``, by Pósa's rotations and extensions."""

    def options(node: int) -> tuple[int, int]:
        return sum(other in left for other in edges[node]), node

    path, patience = [min(left, key=options)], 0
    left.remove(path[0])
    places = {path[0]: 0}
    while left and patience < _ROTATIONS_PER_NODE * len(path):
        if ahead := left.intersection(edges[path[-1]]):
            path.append(min(ahead, key=options))
            left.remove(path[-1])
            places[path[-1]], patience = len(path) - 1, 0
            continue
        # An edge from the end back into the path gives it another end. So does turning it round.
        back = [
            places[node] + 1
            for node in edges[path[-1]]
            if places.get(node, len(path)) < len(path) - 2
        ]
        cut = 0 if not back or rng.random() < 0.1 else back[rng.integers(len(back))]
        path[cut:] = path[cut:][::-1]
        places.update(zip(path[cut:], range(cut, len(path)), strict=True))
        patience += 1 if back else len(path)
    return path
