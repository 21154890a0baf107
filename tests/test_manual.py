"""The README, the docs, the docstrings and the tutorials all run."""

import doctest
import importlib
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
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MODULES = [
    module.name
    for module in pkgutil.walk_packages(nand.__path__, "pl_nand.")
    if ">>>" in Path(importlib.util.find_spec(module.name).origin).read_text(encoding="utf-8")
]


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def samples(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize("name", MODULES)
def test_docstrings(name):
    names = {"nand": nand, "np": np, "qp": qp}
    failed, attempted = doctest.testmod(importlib.import_module(name), extraglobs=names)
    assert attempted > 0 == failed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_pages(page):
    """A page's samples run in order. Those that need a missing extra end the test."""
    names = {"nand": nand, "np": np, "qp": qp} if page.parent.name == "docs" else {}
    for command in re.findall(r"pl-nand (.*)", "".join(samples(page, "sh"))):
        assert main(shlex.split(command, comments=True)) == 0
    for sample in samples(page, "python"):
        for module in re.findall(r"^(?:import|from) (jax|torch|catalyst|qiskit)", sample, re.M):
            pytest.importorskip(module)
        exec(sample, names)
    for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists()


def test_every_public_name_is_in_the_docs():
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES[1:])
    names = nand.__all__ + [f"plot.{name}" for name in nand.plot.__all__]
    assert [name for name in names if not re.search(rf"`(nand\.)?{name}\b", text)] == []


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
