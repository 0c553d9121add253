"""`parapet backup` and `parapet restore`."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from app.cli.common import DataDir, connected, fail, reading, settings_for


@contextmanager
def _database_errors(outcome: str) -> Iterator[None]:
    import psycopg
    from sqlalchemy.exc import DBAPIError

    try:
        yield
    except (psycopg.Error, DBAPIError) as error:
        fail(f"{outcome} The database said: {getattr(error, 'orig', error)}", 1)


def backup(
    file: Annotated[Path, typer.Argument(help="To write, such as parapet.zip.", readable=False)],
    data_dir: DataDir = None,
) -> None:
    """Save the whole database in one file. The server may go on running."""
    from app.platform.backup import back_up
    from app.platform.database.startup import embedded_folder

    # A mistyped folder must not give the backup of a new, empty database.
    if (folder := embedded_folder(settings_for(data_dir))) and not folder.has_database():
        fail(f"There is no database in {folder.path}. Check --data-dir.", 1)
    with connected(data_dir, migrating=False) as (database, _settings):
        with reading(file), _database_errors("No backup was written."):
            back_up(database, file)
        typer.echo(f"Saved the database in {file}.")


def restore(
    file: Annotated[Path, typer.Argument(help="Written by parapet backup.", readable=False)],
    data_dir: DataDir = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Replace a database that is not empty, after a backup of it.")
    ] = False,
) -> None:
    """Bring back a backup, whole or not at all. Stop the server and its workers first."""
    from app.platform.backup import archive, restoring
    from app.platform.database.startup import embedded_folder

    with (
        reading(file),
        archive.opened(file) as saved,
        connected(data_dir, migrating=False) as (database, settings),
        reading(file),
        _database_errors("The backup was not restored."),
    ):
        folder = embedded_folder(settings)
        aside = (folder.backups if folder else file.parent) if replace else None
        restored = restoring.restore(database, saved, replace_into=aside)
    typer.echo(f"Restored the backup of {saved.manifest.taken_at:%Y-%m-%d %H:%M} UTC.")
    if restored.replaced:
        typer.echo(f"What the database held before is in {restored.replaced}.")
    if restored.left_out:
        typer.echo(f"These tables are not Parapet's, and were left out: {', '.join(restored.left_out)}.")
