"""The README, the docs, the docstrings and the tutorials all run, and the reference is whole."""

import doctest
import importlib
import inspect
import pkgutil
import re
import runpy
import shlex
from pathlib import Path

import numpy as np
import pennylane as qp
import pytest

import pl_nand as nand
from pl_nand.cli import main

ROOT = Path(__file__).parent.parent
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]
MODULES = [
    module.name
    for module in pkgutil.walk_packages(nand.__path__, "pl_nand.")
    if ">>>" in Path(importlib.util.find_spec(module.name).origin).read_text(encoding="utf-8")
]
PUBLIC = {name: getattr(nand, name) for name in nand.__all__} | {
    f"plot.{name}": getattr(nand.plot, name) for name in nand.plot.__all__
}
RESULTS = {"CoinedWalk", "Evaluation", "Evaluator", "Refinement", "Sample", "Summary"}
"""The package makes these, so their docstrings describe attributes and not arguments."""


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(page):
    return page.read_text(encoding="utf-8")


def samples(page, language="python"):
    """Return each sample, and the block of text right after it, which is what it prints."""
    return re.findall(rf"```{language}\n(.*?)```(?:\n\n```text\n(.*?)```)?", read(page), re.DOTALL)


def pages_with(language):
    return [pytest.param(page, id=page.name) for page in PAGES if samples(page, language)]


def run(sample, printed, names, capsys):
    for module in re.findall(r"^(?:import|from) (jax|torch|catalyst|qiskit)", sample, re.M):
        pytest.importorskip(module)
    capsys.readouterr()
    exec(sample, names)
    if printed:
        assert capsys.readouterr().out == printed


@pytest.mark.quick_cases(2)
@pytest.mark.parametrize("name", MODULES)
def test_docstrings(name):
    names = {"nand": nand, "np": np, "qp": qp}
    failed, attempted = doctest.testmod(importlib.import_module(name), extraglobs=names)
    assert attempted > 0 == failed


@pytest.mark.slow
@pytest.mark.parametrize("page", pages_with("python"))
def test_a_pages_first_sample_runs_as_it_stands(page, capsys):
    names = {"nand": nand, "np": np} if page.name == "architecture.md" else {}
    run(*samples(page)[0], names, capsys)


@pytest.mark.slow
@pytest.mark.parametrize("page", pages_with("python"))
def test_a_pages_samples_run_in_order(page, capsys):
    names = {"nand": nand, "np": np} if page.name == "architecture.md" else {}
    for sample, printed in samples(page):
        run(sample, printed, names, capsys)


@pytest.mark.slow
@pytest.mark.parametrize("page", pages_with("sh"))
def test_commands(page):
    commands = re.findall(r"pl-nand (.*)", "".join(block for block, _ in samples(page, "sh")))
    assert commands
    for command in commands:
        assert main(shlex.split(command, comments=True)) == 0


@pytest.mark.slow
@pytest.mark.parametrize("place", range(3), ids=["autograd", "torch", "jax"])
def test_the_training_loops_take_a_template_with_one_array(place, capsys):
    loops = [sample for sample, _ in samples(DOCS / "refinement.md")]
    line = "op = nand.LineEvolution([0.4, 0.7, 0.4], wires=range(2))"
    setup, autograd = re.sub("^op = .*", line, loops[0], flags=re.M).split("\nparams = ", 1)
    names = {}
    run(setup, "", names, capsys)
    run(["params = " + autograd, *loops[1:]][place], "", names, capsys)
    assert nand.operator_error(names["trained"], 1) < 0.7 * nand.operator_error(names["op"], 1)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_file_and_a_heading(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", prose(target).lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", line).replace(" ", "-") for line in headings]


def prose(page):
    return re.sub(r"```.*?```", "", read(page), flags=re.DOTALL)


def test_the_reference_has_every_public_name_once():
    overview = re.findall(r"^\| `(.*?)` \|", read(DOCS / "reference.md"), re.M)
    assert sorted(overview) == sorted(PUBLIC)
    pages = "".join(map(read, (DOCS / "reference").glob("*.rst")))
    entries = re.findall(r"^\.\. auto\w+:: (\w+)(?:\(\))?$", pages, re.M)
    assert sorted(entries) == sorted(name.removeprefix("plot.") for name in PUBLIC)


@pytest.mark.parametrize("name", sorted(PUBLIC.keys() - RESULTS))
def test_every_argument_is_described(name):
    described = re.findall(r"^    \*?(\w+): ", inspect.getdoc(PUBLIC[name]), re.M)
    assert set(inspect.signature(PUBLIC[name]).parameters) <= set(described)


@pytest.mark.filterwarnings("ignore:.*non-interactive")
@pytest.mark.parametrize("script", sorted((ROOT / "tutorials").glob("*.py")), ids=lambda p: p.stem)
@pytest.mark.slow
def test_tutorials(script):
    pyplot = pytest.importorskip("matplotlib.pyplot")
    pyplot.close("all")
    runpy.run_path(str(script))
    figures = list(map(pyplot.figure, pyplot.get_fignums()))
    assert figures
    assert all(figure.axes[0].has_data() for figure in figures)
    pyplot.close("all")
