"""Imports run only downward, and each folder keeps to itself."""

import ast
import graphlib
from pathlib import Path

import pytest

from pl_nand.files import Savable

PACKAGE = Path(__file__).parent.parent / "pl_nand"
LAYERS = [
    ["arguments", "limits"],
    ["effort", "files", "progress"],
    ["gates", "graphs"],
    ["ansatz"],
    ["errors"],
    ["templates"],
    ["chips"],
    ["refinement"],
    ["search"],
    ["trees", "lines", "lattices", "solvable"],
    ["networks"],
    ["methods"],
    ["compiler", "coined"],
    ["formulas"],
    ["export", "outcomes", "preparation", "resources"],
    ["plot", "sampling"],
    ["__init__"],
    ["cli"],
    ["__main__"],
]
HEIGHTS = {name: height for height, layer in enumerate(LAYERS) for name in layer}
MODULES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
}


def files_of(part):
    return [*PACKAGE.glob(f"{part}.py"), *PACKAGE.glob(f"{part}/**/*.py")]


def nodes_of(*paths):
    return [node for path in paths for node in ast.walk(ast.parse(path.read_text("utf-8")))]


def imports(path):
    for node in nodes_of(path):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, "relative imports would escape this test"
            inner = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from [name for name in inner if name in MODULES] or [node.module]


def reached_from(module):
    """The package's own modules that one imports, directly or through others."""
    found, waiting = set(), [module]
    while waiting:
        new = set(imports(MODULES[waiting.pop()])) & MODULES.keys() - found
        found |= new
        waiting += new
    return found


@pytest.mark.parametrize("part", HEIGHTS)
def test_a_part_imports_only_lower_ones(part):
    assert files_of(part)
    for path in files_of(part):
        for top, other, *_ in ([*name.split("."), "__init__"] for name in imports(path)):
            if top == "pl_nand" and other != part:
                assert HEIGHTS[other] < HEIGHTS[part], f"{path.name} imports {other}"
            assert top != "pennylane" or HEIGHTS[part] > HEIGHTS["errors"]


def test_no_import_stands_inside_a_function():
    for name, path in MODULES.items():
        top = ast.parse(path.read_text("utf-8")).body
        top += [node for block in top if isinstance(block, ast.Try) for node in block.body]
        found = [node for node in nodes_of(path) if isinstance(node, ast.Import | ast.ImportFrom)]
        assert {node.lineno for node in found} <= {node.lineno for node in top}, name


def test_there_is_no_circle_among_files():
    needs = {name: set(imports(path)) & MODULES.keys() for name, path in MODULES.items()}
    assert len(list(graphlib.TopologicalSorter(needs).static_order())) == len(MODULES)


def test_graphs_know_nothing_of_circuits():
    graphs = [name for name in MODULES if name.endswith(".graph") or ".networks." in name]
    assert len(graphs) > 10
    for name in graphs:
        heads = {other.split(".")[1] for other in reached_from(name)}
        assert not heads & {"gates", "ansatz", "templates", "search", "methods"}, name


def test_the_span_walk_does_not_need_the_runway():
    span = [name for name in MODULES if ".span." in name]
    assert span
    assert not [other for name in span for other in reached_from(name) if ".runway" in other]


def test_every_part_has_a_layer():
    assert {
        path.relative_to(PACKAGE).parts[0].removesuffix(".py") for path in PACKAGE.rglob("*.py")
    } == set(HEIGHTS)


@pytest.mark.parametrize(
    "part", [part for part in HEIGHTS if part not in ("templates", "chips", "coined")]
)
def test_no_private_name_is_used_from_outside(part):
    nodes = nodes_of(*files_of(part))
    own = {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
    attributes = [node for node in nodes if isinstance(node, ast.Attribute)]
    own |= {node.attr for node in attributes if isinstance(node.ctx, ast.Store)}
    own |= {node.target.id for node in nodes if isinstance(getattr(node, "target", 0), ast.Name)}
    private = {node.attr for node in attributes if node.attr[0] == "_" and node.attr[-1] != "_"}
    # A named tuple's method is public, and a subclass may use its own base's checks.
    assert private - own <= {"_replace", "_check_listable", "_placed_on"}


@pytest.mark.parametrize("part", ["templates", "refinement", "search", "compiler", "plot"])
def test_no_one_asks_for_a_graphs_class(part):
    calls = [node for node in nodes_of(*files_of(part)) if isinstance(node, ast.Call)]
    tested = [call.args[1] for call in calls if getattr(call.func, "id", "") == "isinstance"]
    names = {getattr(n, "id", getattr(n, "attr", "")) for test in tested for n in ast.walk(test)}
    assert not names & set(Savable.kinds) - {"Graph"}
