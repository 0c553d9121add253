"""The `parapet` command. Commands import what they need when they run, so that `--help` is quick."""

import atexit
import gc
import io
import sys

import typer

from app import __version__
from app.cli import accounts, backup, convert, files, pool, report, serving

cli = typer.Typer(
    help=f"Parapet {__version__}: collaborative risk studies.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
cli.command()(serving.serve)
cli.command()(serving.worker)
cli.command()(serving.migrate)
cli.command()(serving.health)
cli.command()(files.calc)
cli.command()(convert.convert)
cli.command()(pool.pool)
cli.command()(report.report)
cli.command()(backup.backup)
cli.command()(backup.restore)
cli.add_typer(accounts.user, name="user")
cli.add_typer(accounts.token, name="token")


def main() -> None:
    # Walking the freshly imported libraries for garbage would take a third of a short command.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A console with a narrow code page must not turn a study's accents into a crash.
        sys.stdout.reconfigure(errors="replace")
    cli(prog_name="parapet")
