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
    if not config.getoption("--slow"):
        config.hook.pytest_deselected(items=[i for i in items if i.get_closest_marker("slow")])
        items[:] = [item for item in items if not item.get_closest_marker("slow")]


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
