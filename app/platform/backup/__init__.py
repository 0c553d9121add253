"""Taking a backup. COPY's text reads the same in every Postgres, which a dump by pg_dump does not."""

from pathlib import Path
from typing import Any

from psycopg import Connection, sql

from app import __version__
from app.platform.backup.archive import FORMAT, Manifest, SavedTable, writing
from app.platform.database import Database, now
from app.platform.database.migrations import lock_schema
from app.platform.errors import StartError

REVISION_TABLE = "alembic_version"
KEPT_UPGRADES = 3

# Whatever the server's own settings, values are written in full, in one way, and with no time limit.
COPY_SETTINGS = """
    SET LOCAL datestyle = 'ISO, YMD'; SET LOCAL intervalstyle = postgres; SET LOCAL timezone = 'UTC';
    SET LOCAL extra_float_digits = 3; SET LOCAL bytea_output = hex;
    SET LOCAL statement_timeout = 0; SET LOCAL idle_in_transaction_session_timeout = 0
"""
# A condition on a catalogue's row: the object is in our schema, and no extension's.
_OURS = """{0}namespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema())
    AND o.oid NOT IN (SELECT objid FROM pg_depend WHERE deptype = 'e')"""
OUR_RELATION, OUR_FUNCTION, OUR_TYPE = map(_OURS.format, ("rel", "pro", "typ"))


def tables_of(connection: Connection[Any]) -> dict[str, list[str]]:
    """With their columns. From the catalogue, since the schema may be older or newer than the models."""
    query = f"""
        SELECT relname, array_agg(attname::text ORDER BY attnum)
        FROM pg_class o JOIN pg_attribute ON attrelid = o.oid
        WHERE relkind = 'r' AND {OUR_RELATION} AND attnum > 0 AND NOT attisdropped AND attgenerated = ''
        GROUP BY relname ORDER BY relname
    """
    return dict(connection.execute(query).fetchall())


def copy_statement(table: str, columns: list[str], direction: str) -> sql.Composed:
    names = sql.SQL(", ").join(map(sql.Identifier, columns))
    return sql.SQL("COPY {} ({}) {}").format(sql.Identifier(table), names, sql.SQL(direction))


def back_up(database: Database, path: Path) -> None:
    """The database as it is at one instant. Others go on reading and writing; only a migration waits."""
    with database.engine.begin() as guard:
        guard.exec_driver_sql(COPY_SETTINGS)
        lock_schema(guard, shared=True)
        write_backup(database, path)


def write_backup(database: Database, path: Path) -> None:
    """For a caller that holds the schema's lock."""
    with database.connect() as connection:
        connection.execute(f"SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY; {COPY_SETTINGS}")
        tables = tables_of(connection)
        if tables.pop(REVISION_TABLE, None) is None:
            raise StartError("This database holds nothing of Parapet's. Check PARAPET_DATABASE_URL.")
        [(revision,)] = connection.execute(f"SELECT version_num FROM {REVISION_TABLE}")
        # Read after the snapshot is taken, so none is behind a number in the tables.
        sequences = connection.execute("""
            SELECT sequencename, last_value FROM pg_sequences
            WHERE schemaname = current_schema() AND last_value IS NOT NULL
        """).fetchall()
        manifest = Manifest(
            format=FORMAT,
            parapet=__version__,
            revision=revision,
            taken_at=now(),
            tables={},
            sequences=dict(sequences),
        )
        with writing(path) as writer, connection.cursor() as cursor:
            for name, columns in tables.items():
                with cursor.copy(copy_statement(name, columns, "TO STDOUT")) as rows:
                    checksum = writer.add_table(name, map(bytes, rows))
                manifest.tables[name] = SavedTable(columns=columns, sha256=checksum)
            writer.add_manifest(manifest)


def back_up_before_upgrade(database: Database, folder: Path, revision: str) -> Path:
    """Named by revision, so that an upgrade that fails again and again pushes no earlier backup out."""
    folder.mkdir(mode=0o700, exist_ok=True)
    path = folder / f"before-upgrade-from-{revision}.zip"
    write_backup(database, path)
    others = sorted(set(folder.glob("before-upgrade-from-*.zip")) - {path}, key=_written_at, reverse=True)
    for old in others[KEPT_UPGRADES - 1 :]:
        old.unlink()
    return path


def _written_at(path: Path) -> float:
    return path.stat().st_mtime
