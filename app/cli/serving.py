"""The commands that run Parapet: `serve`, `worker`, `migrate`, and `health` to check on the first two."""

import logging
import signal
import socket
from contextlib import closing, nullcontext, suppress
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from app.cli.common import DataDir, connected, fail, settings_for

if TYPE_CHECKING:
    from app.platform.database import Database

log = logging.getLogger(__name__)


def _listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        fail(f"Cannot listen on {host}:{port}: {error.strerror}. Choose another --host or --port.", 1)
    # Accepted connections inherit this; without it a kept-alive one waits 40 ms for each answer.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _start_logging() -> None:
    from app.platform.logs import start_logging

    start_logging(settings_for(None))


def _install_contents(database: "Database") -> None:
    from app.library.built_in import install_library
    from app.studies.service import install_examples

    with database.transaction() as session:
        install_examples(session)
        install_library(session)


def _first_link(database: "Database") -> str | None:
    from app.accounts.service import issue_link, needs_first_administrator

    with database.transaction() as session:
        return issue_link(session, None) if needs_first_administrator(session) else None


def serve(
    host: Annotated[str, typer.Option(help="0.0.0.0 lets phones on your network join.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 picks a free one.")] = 8000,
    data_dir: DataDir = None,
    no_worker: Annotated[
        bool, typer.Option("--no-worker", help="Only serve: `parapet migrate` and `worker` do the rest.")
    ] = False,
) -> None:
    """Run the database, the web server and a worker."""
    import uvicorn

    from app.platform.open_files import allow_many_connections
    from app.server import create_app
    from app.worker import worker_beside

    _start_logging()
    allow_many_connections()
    # Being told to stop unwinds like Ctrl-C, so the worker and the database are stopped in order.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), connected(data_dir, serving=True) as (database, settings):
        if not no_worker:
            _install_contents(database)
        app = create_app(database, settings)
        with _listen(host, port) as listener, nullcontext() if no_worker else worker_beside(database):
            shown = "localhost" if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
            port = listener.getsockname()[1]
            address = (settings.public_url or f"http://{shown}:{port}").rstrip("/")
            # One of several web servers must not void the link that `migrate` printed.
            link = None if no_worker else _first_link(database)
            if settings.log_format == "json":
                log.info("Parapet is at %s", address, extra={"fields": {"host": host, "port": port}})
            else:
                typer.echo(f"Parapet is at {address} (Ctrl-C stops it).")
            if link:
                typer.echo(f"Create the first administrator, once, at {address}{link}")
            config = uvicorn.Config(
                app,
                log_config=None,
                # Its lines would hold whole paths, and the application decides which proxies to believe.
                access_log=False,
                proxy_headers=False,
                ws="none",
                server_header=False,
                timeout_graceful_shutdown=3,
            )
            uvicorn.Server(config).run([listener])


def worker(
    data_dir: DataDir = None, until_input_ends: Annotated[bool, typer.Option(hidden=True)] = False
) -> None:
    """Run one more worker, which calculates for the server."""
    from psycopg.conninfo import make_conninfo

    from app.administration.workers import this_process
    from app.worker import run_worker

    _start_logging()
    with connected(data_dir) as (database, settings):
        database.options["application_name"] = name = this_process()
        database.url = make_conninfo(database.url, application_name=name)
        run_worker(database, settings, until_input_ends=until_input_ends)


def migrate(data_dir: DataDir = None) -> None:
    """Bring the database, the examples and the built-in library up to date."""
    _start_logging()
    with connected(data_dir) as (database, settings):
        _install_contents(database)
        typer.echo("The database is up to date.")
        if link := _first_link(database):
            typer.echo(f"Create the first administrator, once, at {settings.link_to(link)}")


def health(
    part: Annotated[Literal["web", "worker"], typer.Argument(help="What to check.")],
    port: Annotated[int, typer.Option(min=1, max=65535, help="The web server's.")] = 8000,
    data_dir: DataDir = None,
) -> None:
    """End with status 0 if this machine's web server, or a worker on it, is well, and 1 if not."""
    if part == "web":
        _check_web_server(port)
        return
    from app.administration.workers import all_workers, this_host

    with connected(data_dir, migrating=False) as (database, settings), database.transaction() as session:
        if not any(found.is_alive and found.host == this_host() for found in all_workers(session, settings)):
            fail(f"No worker on {this_host()} has been heard from lately.", 1)


def _check_web_server(port: int) -> None:
    from http.client import HTTPConnection, HTTPException

    try:
        with closing(HTTPConnection("127.0.0.1", port, timeout=10)) as connection:
            connection.request("GET", "/healthz")
            status = connection.getresponse().status
    except (OSError, HTTPException) as error:
        fail(f"The web server does not answer on port {port}: {error}.", 1)
    if status != 200:
        fail(f"The web server answers with status {status}.", 1)
