import gc
import os

pytest_plugins = ["tests.support.database", "tests.support.clients", "tests.support.browser"]

# Each test process has a core at most, and an idle thread of OpenBLAS spins.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# As the program does: frequent walks of all that is imported would only slow the tests.
gc.set_threshold(100_000)


def pytest_collection_finish():
    gc.freeze()
