"""A real Postgres, built by the migrations. Each test works in a transaction that is rolled back."""

import itertools
from contextlib import contextmanager

import psycopg
import pytest
from psycopg.conninfo import make_conninfo
from psycopg.errors import error_from_result
from psycopg.pq import ExecStatus
from sqlalchemy import event
from sqlalchemy.exc import DBAPIError
from sqlalchemy.orm import sessionmaker

from app.platform.database import Database
from app.platform.database.startup import migrate
from app.platform.embedded import embedded_postgres


class Cluster:
    def __init__(self, url):
        self.url = url
        self._numbers = itertools.count()
        template = Database(self.new_database(name="migrated", empty=True))
        migrate(template)
        template.engine.dispose()

    def new_database(self, *, name=None, empty=False):
        """The address of a database of the test's own, for whatever must really commit."""
        name = name or f"test_{next(self._numbers)}"
        with psycopg.connect(self.url, autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name} TEMPLATE {'template0' if empty else 'migrated'}")
        return make_conninfo(self.url, dbname=name)


@pytest.fixture(scope="session")
def cluster(tmp_path_factory):
    with embedded_postgres(tmp_path_factory.mktemp("postgres"), durable=False) as url:
        yield Cluster(url)


def _unseen_step(statement):
    """Straight to Postgres. A request's savepoint stands for its transaction, and is no query of its own."""

    def step(connection, name):
        driver = connection.connection.driver_connection
        with driver.lock:
            answer = driver.pgconn.exec_(statement.format(name).encode())
        if answer.status != ExecStatus.COMMAND_OK:
            raise DBAPIError.instance(statement, None, error_from_result(answer), psycopg.Error)

    return step


@pytest.fixture(scope="session")
def shared_database(cluster):
    database = Database(cluster.new_database())
    dialect = database.engine.dialect
    dialect.do_savepoint = _unseen_step("SAVEPOINT {}")
    dialect.do_release_savepoint = _unseen_step("RELEASE {}")
    dialect.do_rollback_to_savepoint = _unseen_step("ROLLBACK TO {0}; RELEASE {0}")
    yield database
    database.engine.dispose()


@pytest.fixture(scope="session")
def sessions_within_a_test():
    sessions = sessionmaker(expire_on_commit=False, join_transaction_mode="create_savepoint")
    check = _unseen_step("SET CONSTRAINTS ALL IMMEDIATE; SET CONSTRAINTS ALL DEFERRED")

    @event.listens_for(sessions, "before_commit")
    def check_deferred_constraints(session):
        # A real commit would; releasing a savepoint does not.
        if not session.in_nested_transaction():
            session.flush()
            check(session.bind, None)

    return sessions


@pytest.fixture
def database(shared_database, sessions_within_a_test, monkeypatch):
    with shared_database.engine.connect() as connection:
        sessions_within_a_test.configure(bind=connection)
        monkeypatch.setattr(shared_database, "sessions", sessions_within_a_test)
        connection.begin()
        # The driver begins its own transaction only with the first statement.
        connection.exec_driver_sql("SELECT")
        connection.connection.driver_connection.prepared_max = 2000
        yield shared_database
        # If the driver knew of it, it would forget its prepared statements.
        _unseen_step("ROLLBACK")(connection, None)
        connection.rollback()


@pytest.fixture
def counting_queries(database):
    @contextmanager
    def counting():
        statements = []

        def count(_connection, _cursor, statement, *_rest):
            statements.append(statement)

        event.listen(database.engine, "before_cursor_execute", count)
        try:
            yield statements
        finally:
            event.remove(database.engine, "before_cursor_execute", count)

    return counting
