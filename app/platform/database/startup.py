"""Getting a database that is running and up to date."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import psycopg
from sqlalchemy.exc import DBAPIError

from app.language.errors import InputError
from app.platform.backup import back_up_before_upgrade
from app.platform.database import Database
from app.platform.database.migrations import known_revisions, lock_schema, revision_of, upgrade
from app.platform.embedded import EmbeddedError, Folder, default_data_dir, embedded_postgres, single_instance
from app.platform.errors import StartError
from app.platform.settings import Settings

OLDEST_POSTGRES = 15

log = logging.getLogger(__name__)


def embedded_folder(settings: Settings) -> Folder | None:
    return None if settings.database_url else Folder(settings.data_dir or default_data_dir())


@contextmanager
def open_database(settings: Settings, *, serving: bool = False, migrating: bool = True) -> Iterator[Database]:
    """The outside Postgres if one is set, or else the embedded one, started or joined."""
    with ExitStack() as stack:
        url = settings.database_url or ""
        if folder := embedded_folder(settings):
            try:
                if serving:
                    stack.enter_context(single_instance(folder.path))
                url = stack.enter_context(embedded_postgres(folder.path))
            except EmbeddedError as error:
                raise StartError(str(error)) from None
        database = Database(url)
        stack.callback(database.engine.dispose)
        _check_server(database)
        if migrating:
            try:
                migrate(database, folder.backups if folder else None)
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


def migrate(database: Database, backups: Path | None = None) -> None:
    """With a folder for `backups`, the database is saved there before it is changed."""
    known = known_revisions()
    # The first look shares the lock, so that a start does not wait for a backup that is under way.
    # Of two processes that start together, the second waits and then finds nothing to do.
    for shared in (True, False):
        with database.engine.begin() as connection:
            lock_schema(connection, shared=shared)
            if (current := revision_of(connection)) == known[0]:
                return
            if current is not None and current not in known:
                raise StartError(
                    "A newer Parapet has upgraded this database. Install that version to open it, "
                    "or restore a backup from before the upgrade."
                )
            if not shared:
                if backups and current:
                    _save_first(database, backups, current)
                upgrade(connection)


def _save_first(database: Database, folder: Path, revision: str) -> None:
    try:
        path = back_up_before_upgrade(database, folder, revision)
    except (OSError, InputError) as error:
        raise StartError(
            f"The database needs an upgrade, but its backup cannot be written in {folder}. "
            f"Nothing was changed.\n{error}"
        ) from None
    log.warning("Upgrading the database. It is saved as it was in %s.", path)
