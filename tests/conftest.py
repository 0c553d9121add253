pytest_plugins = ["tests.support.database", "tests.support.clients", "tests.support.browser"]
