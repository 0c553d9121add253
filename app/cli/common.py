"""What the commands share: how they fail, and how they reach the database."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

from app.language.errors import InputError

if TYPE_CHECKING:
    from app.platform.database import Database
    from app.platform.settings import Settings

BAD_INPUT = 2

DataDir = Annotated[Path | None, typer.Option(help="Where the embedded database lives.", show_default=False)]


def fail(message: object, status: int = BAD_INPUT) -> NoReturn:
    typer.echo(str(message), err=True)
    raise typer.Exit(status)


@contextmanager
def reading(*paths: Path) -> Iterator[None]:
    """Bad input in the block ends the command with one message that names the file."""
    try:
        yield
    except InputError as error:
        fail(f"{', '.join(map(str, paths))}: {error}")
    except OSError as error:
        fail(f"{error.filename or paths[0]}: {error.strerror}.")


def settings_for(data_dir: Path | None) -> "Settings":
    from pydantic import ValidationError

    from app.platform.settings import Settings

    try:
        return Settings(data_dir=data_dir) if data_dir else Settings()
    except ValidationError as error:
        problem = error.errors()[0]
        fail(f"PARAPET_{str(problem['loc'][0]).upper()}: {problem['msg']}.")


@contextmanager
def connected(
    data_dir: Path | None, *, serving: bool = False, migrating: bool = True
) -> Iterator[tuple["Database", "Settings"]]:
    from app.platform.database.startup import open_database
    from app.platform.errors import StartError

    settings = settings_for(data_dir)
    try:
        with open_database(settings, serving=serving, migrating=migrating) as database:
            yield database, settings
    except StartError as error:
        fail(error, 1)
    except InputError as error:
        fail(error)
