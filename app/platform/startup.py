"""Getting a database that is running and up to date."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import psycopg
from alembic import command
from alembic.config import Config
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, func, select
from sqlalchemy.exc import DBAPIError

from app.platform.bundled import MIGRATIONS
from app.platform.database import Database
from app.platform.embedded import EmbeddedError, default_data_dir, embedded_postgres, single_instance
from app.platform.errors import StartError
from app.platform.settings import Settings

OLDEST_POSTGRES = 15
_MIGRATION_LOCK = 0x70617261


@contextmanager
def open_database(settings: Settings, *, serving: bool = False, migrating: bool = True) -> Iterator[Database]:
    """The outside Postgres if one is set, or else the embedded one, started or joined."""
    with ExitStack() as stack:
        url = settings.database_url
        if url is None:
            data_dir = settings.data_dir or default_data_dir()
            try:
                if serving:
                    stack.enter_context(single_instance(data_dir))
                url = stack.enter_context(embedded_postgres(data_dir))
            except EmbeddedError as error:
                raise StartError(str(error)) from None
        database = Database(url)
        stack.callback(database.engine.dispose)
        _check_server(database)
        if migrating:
            try:
                migrate(database)
            except DBAPIError as error:
                if settings.database_url is None:
                    raise
                raise StartError(
                    "Cannot set up Parapet's tables. It needs a database of its own, "
                    f"owned by the user in PARAPET_DATABASE_URL.\n{error.orig}"
                ) from None
        yield database


def _check_server(database: Database) -> None:
    try:
        with database.connect() as connection:
            version = connection.info.server_version // 10_000
            encoding = connection.info.parameter_status("server_encoding")
    except psycopg.OperationalError as error:
        raise StartError(f"Cannot connect to the database. Check PARAPET_DATABASE_URL.\n{error}") from None
    except psycopg.ProgrammingError:
        # Its own message would quote the address, password and all.
        raise StartError(
            "PARAPET_DATABASE_URL must look like postgresql://user:password@host/name."
        ) from None
    if version < OLDEST_POSTGRES:
        raise StartError(f"The database runs Postgres {version}. Parapet needs {OLDEST_POSTGRES} or later.")
    if encoding != "UTF8":
        raise StartError(f"The database's encoding is {encoding}. Create it with ENCODING 'UTF8'.")


def alembic_config(connection: Connection) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    return config


def migrate(database: Database) -> None:
    with database.engine.begin() as connection:
        # Of two processes that start together, the second waits and then finds nothing to do.
        connection.execute(select(func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
        config = alembic_config(connection)
        known = [script.revision for script in ScriptDirectory.from_config(config).walk_revisions()]
        current = MigrationContext.configure(connection).get_current_revision()
        if current is not None and current not in known:
            raise StartError("A newer Parapet has upgraded this database. Install that version to open it.")
        if current not in known[:1]:
            command.upgrade(config, "head")
