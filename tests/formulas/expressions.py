"""Formulas as nested tuples, with their text and their value from the definition."""

import numpy as np

RULES = {
    "and": all,
    "or": any,
    "nand": lambda values: not all(values),
    "nor": lambda values: not any(values),
    "xor": lambda values: sum(values) % 2,
    "not": lambda values: not values[0],
}


def random_tree(rng, num_leaves, names, gates=("and", "or", "nand", "nor")):
    if rng.random() < 0.2:
        return ("not", random_tree(rng, num_leaves, names, gates))
    if num_leaves == 1:
        return str(rng.choice(names))
    cuts = np.unique([0, *rng.integers(1, num_leaves, rng.integers(1, 4)), num_leaves])
    return (str(rng.choice(gates)), *(random_tree(rng, n, names, gates) for n in np.diff(cuts)))


def text_of(tree):
    if isinstance(tree, str):
        return tree
    return f"{tree[0].title()}({', '.join(map(text_of, tree[1:]))})"


def value_of(tree, values):
    if isinstance(tree, str):
        return int(tree) if tree in "01" else values[tree]
    return int(RULES[tree[0]]([value_of(child, values) for child in tree[1:]]))


def hard_bits(formula, value, rng):
    """An input on which each gate is decided by as few children as can be. No variable repeats."""
    wanted = {len(formula.nodes) - 1: value}
    for place, (gate, inputs, _) in reversed(list(enumerate(formula.nodes))):
        inner = wanted[place] ^ (gate in ("not", "nand", "nor"))
        idle = int(gate not in ("or", "nor"))
        wanted |= dict.fromkeys(inputs, idle)
        if inputs and inner != idle:
            wanted[inputs[rng.integers(len(inputs))]] = inner
    return {node.name: wanted[k] for k, node in enumerate(formula.nodes) if not node.inputs}


def shaped(shape, size):
    """The text of a formula of about ``size`` leaves, each a variable of its own."""
    names = [f"v{k}" for k in range(size)]
    if shape in ("and", "or"):
        return f" {shape} ".join(names)
    if shape == "cnf":
        return " & ".join(f"(~{' | '.join(names[k : k + 3])})" for k in range(0, size, 3))
    if shape == "nested":
        opened = "".join(f"{name} {'&|'[k % 2]} (" for k, name in enumerate(names[:-1]))
        return opened + names[-1] + ")" * (size - 1)

    def split(names):
        cut = max(1, len(names) // {"balanced": 2, "lopsided": 5}[shape])
        return f"nand({split(names[:cut])}, {split(names[cut:])})" if names[1:] else names[0]

    return split(names)


def check(result, value, success=2 / 3):
    assert 1 - abs(result.probability - value) >= result.guarantee - 1e-9 >= success - 1e-9
