import gc

pytest_plugins = ["tests.support.database", "tests.support.clients", "tests.support.browser"]

# As the program does: frequent walks of all that is imported would only slow the tests.
gc.set_threshold(100_000)


def pytest_collection_finish():
    gc.freeze()
