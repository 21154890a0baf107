import itertools
import math
import os

import pennylane as qp
import pytest

from pl_nand import effort

os.environ.setdefault("MPLBACKEND", "Agg")
# Test workers would otherwise fight over the cores with each other's threads.
os.environ.setdefault("OMP_NUM_THREADS", "1")


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="fail if any test is skipped")
    parser.addoption("--slow", action="store_true", help="run the slow tests too")


def pytest_collection_modifyitems(config, items):
    if config.getoption("--slow"):
        return
    quick, kept = (item for item in items if not item.get_closest_marker("slow")), []
    for _, group in itertools.groupby(quick, lambda item: item.function):
        cases = list(group)
        marker = cases[0].get_closest_marker("quick_cases")
        kept += cases[:: math.ceil(len(cases) / marker.args[0])] if marker else cases
    config.hook.pytest_deselected(items=list(set(items) - set(kept)))
    items[:] = kept


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if session.config.getoption("--no-skips") and reporter and reporter.stats.get("skipped"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


@pytest.fixture
def graph_decomposition():
    qp.decomposition.enable_graph()
    yield
    qp.decomposition.disable_graph()


@pytest.fixture
def fresh_search():
    effort.forget()
    yield
    effort.forget()
