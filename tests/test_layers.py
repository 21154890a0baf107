"""Imports run only downward."""

import ast
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parent.parent / "pl_nand"
LAYERS = [
    ["arguments", "files"],
    ["graphs"],
    ["gates", "angles"],
    ["templates"],
    ["refinement"],
    ["evolve"],
    ["formulas"],
    ["export", "plot"],
    ["__init__"],
    ["cli"],
    ["__main__"],
]
HEIGHTS = {name: height for height, layer in enumerate(LAYERS) for name in layer}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, "relative imports would escape this test"
            yield node.module


@pytest.mark.parametrize("part", HEIGHTS)
def test_a_part_imports_only_lower_ones(part):
    files = [*PACKAGE.glob(f"{part}.py"), *PACKAGE.glob(f"{part}/*.py")]
    assert files
    for path in files:
        for top, other, *_ in ([*name.split("."), "__init__"] for name in imports(path)):
            if top == "pl_nand" and other != part:
                assert HEIGHTS[other] < HEIGHTS[part], f"{path.name} imports {other}"
            assert top != "pennylane" or HEIGHTS[part] > HEIGHTS["graphs"]


def test_every_part_has_a_layer():
    assert {
        path.relative_to(PACKAGE).parts[0].removesuffix(".py") for path in PACKAGE.rglob("*.py")
    } == set(HEIGHTS)
