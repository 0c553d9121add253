import gc
import os

import pytest

PLUGINS = ["tests.support.database", "tests.support.clients", "tests.support.browser"]
pytest.register_assert_rewrite(*PLUGINS)

# Each test process has a core at most, and an idle thread of OpenBLAS spins.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# As the program does: frequent walks of all that is imported would only slow the tests.
gc.set_threshold(200_000, 50, 100)


def pytest_configure(config):
    # The process that only hands out tests need not import the program.
    if hasattr(config, "workerinput") or not config.getoption("numprocesses", None):
        for name in PLUGINS:
            config.pluginmanager.import_plugin(name)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A file's tests share a process. So do all those that need a server or a browser, which go first."""
    served = {item.path for item in items if {"server", "chromium"} & set(item.fixturenames)}
    items.sort(key=lambda item: item.path not in served)
    for item in items:
        group = "served" if item.path in served else item.nodeid.partition("::")[0]
        item.add_marker(pytest.mark.xdist_group(group))


def pytest_collection_finish():
    gc.freeze()


def pytest_sessionfinish():
    gc.freeze()
