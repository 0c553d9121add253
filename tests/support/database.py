"""A real Postgres, built by the migrations. Each test works in a transaction that is rolled back."""

import itertools
from contextlib import contextmanager

import psycopg
import pytest
from psycopg.conninfo import make_conninfo
from sqlalchemy import event, text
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


@pytest.fixture(scope="session")
def shared_database(cluster):
    database = Database(cluster.new_database())
    yield database
    database.engine.dispose()


@pytest.fixture
def database(shared_database, monkeypatch):
    with shared_database.engine.connect() as connection:
        sessions = sessionmaker(connection, expire_on_commit=False, join_transaction_mode="create_savepoint")

        @event.listens_for(sessions, "before_commit")
        def check_deferred_constraints(session):
            # A real commit would; releasing a savepoint does not.
            if not session.in_nested_transaction():
                session.flush()
                session.execute(text("SET CONSTRAINTS ALL IMMEDIATE; SET CONSTRAINTS ALL DEFERRED"))

        monkeypatch.setattr(shared_database, "sessions", sessions)
        connection.begin()
        yield shared_database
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
