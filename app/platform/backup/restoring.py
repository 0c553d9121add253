"""Restoring a backup, in one transaction: build the schema that it had, fill it, and migrate it."""

import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psycopg
from psycopg import Connection, sql

from app.language.errors import refusal
from app.language.messages import Message
from app.platform import backup
from app.platform.backup.archive import NEWER, Backup
from app.platform.database import APPLICATION, Database, now
from app.platform.database.migrations import known_revisions, lock_schema, upgrade
from app.platform.errors import StartError

_MISFIT = Message("This backup's tables are not those of the Parapet that it names. Nothing was changed.")


@dataclass(frozen=True)
class Restored:
    # The backup of what was there before, unless there was nothing.
    replaced: Path | None
    # Tables that somebody else had put into the database.
    left_out: list[str]


def restore(database: Database, saved: Backup, *, replace_into: Path | None = None) -> Restored:
    """A database that is not empty is replaced only if there is a folder to back it up into first."""
    if saved.manifest.revision not in known_revisions():
        raise refusal(NEWER)
    with database.engine.begin() as transaction:
        connection = transaction.connection.driver_connection
        assert connection is not None
        connection.execute(backup.COPY_SETTINGS)
        # A Parapet that starts from now on waits for this lock.
        lock_schema(transaction)
        _check_alone(connection)
        replaced = None if _is_empty(connection) else _set_aside(database, replace_into)
        _drop_everything(connection)
        upgrade(transaction, saved.manifest.revision)
        try:
            left_out = _fill(connection, saved)
        except (psycopg.DataError, psycopg.IntegrityError):
            raise refusal(_MISFIT) from None
        upgrade(transaction)
        connection.execute("ANALYZE " + ", ".join(map(_quoted, backup.tables_of(connection))))
    return Restored(replaced, left_out)


def _quoted(name: str) -> str:
    return sql.Identifier(name).as_string()


def _check_alone(connection: Connection[Any]) -> None:
    others = """
        SELECT FROM pg_stat_activity WHERE datname = current_database()
        AND starts_with(application_name, %s) AND application_name <> current_setting('application_name')
    """
    # Postgres takes a moment to notice that a process has left.
    for _look in range(10):
        connection.execute("SELECT pg_stat_clear_snapshot()")
        if not connection.execute(others, [APPLICATION]).rowcount:
            return
        time.sleep(0.1)
    raise StartError("Parapet is running on this database. Stop its servers and workers, then restore.")


def _is_empty(connection: Connection[Any]) -> bool:
    """With no account, nobody has stored anything: there is only what a first start puts in."""
    tables = backup.tables_of(connection)
    if tables and backup.REVISION_TABLE not in tables:
        raise StartError("This database holds another program's tables. Give Parapet a database of its own.")
    return not tables or ("users" in tables and not connection.execute("SELECT FROM users LIMIT 1").rowcount)


def _set_aside(database: Database, folder: Path | None) -> Path:
    if folder is None:
        raise StartError(
            "This database is not empty. Restore into a new one, or add --replace, "
            "which first takes a backup of what is there."
        )
    folder.mkdir(mode=0o700, exist_ok=True)
    path = folder / f"before-restore-{now():%Y%m%d-%H%M%S-%f}.zip"
    backup.write_backup(database, path)
    return path


def _drop_everything(connection: Connection[Any]) -> None:
    """The schema itself stays, with its owner, its grants and any extension."""
    for kind, query in {
        "TABLE": f"SELECT oid::regclass::text FROM pg_class o WHERE relkind = 'r' AND {backup.OUR_RELATION}",
        "ROUTINE": f"SELECT oid::regprocedure::text FROM pg_proc o WHERE {backup.OUR_FUNCTION}",
        "TYPE": f"SELECT oid::regtype::text FROM pg_type o WHERE typtype IN ('e', 'c') AND {backup.OUR_TYPE}"
        " AND typrelid NOT IN (SELECT oid FROM pg_class WHERE relkind <> 'c')",
    }.items():
        if names := [name for (name,) in connection.execute(query)]:
            connection.execute(f"DROP {kind} {', '.join(names)} CASCADE")


def _fill(connection: Connection[Any], saved: Backup) -> list[str]:
    tables, manifest = backup.tables_of(connection), saved.manifest
    del tables[backup.REVISION_TABLE]
    for name, columns in tables.items():
        if name not in manifest.tables or set(manifest.tables[name].columns) != set(columns):
            raise refusal(_MISFIT)
    # Keys may go round in a circle, so they are taken off, and checked as they are put back.
    keys = connection.execute(f"""
        SELECT conrelid::regclass::text, quote_ident(conname), pg_get_constraintdef(k.oid)
        FROM pg_constraint k JOIN pg_class o ON o.oid = conrelid WHERE contype = 'f' AND {backup.OUR_RELATION}
    """).fetchall()
    for table, key, _definition in keys:
        connection.execute(f"ALTER TABLE {table} DROP CONSTRAINT {key}")
    for name in tables:
        # What a trigger or a migration wrote is in the backup already.
        connection.execute(f"ALTER TABLE {_quoted(name)} DISABLE TRIGGER USER; TRUNCATE {_quoted(name)}")
        statement = backup.copy_statement(name, manifest.tables[name].columns, "FROM STDIN")
        with connection.cursor().copy(statement) as copy:
            for block in saved.blocks(name):
                copy.write(block)
        connection.execute(f"ALTER TABLE {_quoted(name)} ENABLE TRIGGER USER")
    for table, key, definition in keys:
        connection.execute(f"ALTER TABLE {table} ADD CONSTRAINT {key} {definition}")
    for name, value in manifest.sequences.items():
        connection.execute("SELECT setval(to_regclass(%s), %s)", [_quoted(name), value])
    return sorted(manifest.tables.keys() - tables.keys())
