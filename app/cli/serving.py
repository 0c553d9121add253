"""`parapet serve` and `parapet worker`."""

import logging
import signal
import socket
from contextlib import suppress
from typing import Annotated

import typer

from app.cli.common import DataDir, connected, fail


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
    logging.basicConfig(level=logging.WARNING, format="%(asctime)s %(levelname)s %(name)s: %(message)s")


def serve(
    host: Annotated[str, typer.Option(help="0.0.0.0 lets phones on your network join.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 picks a free one.")] = 8000,
    data_dir: DataDir = None,
) -> None:
    """Run the database, the web server and a worker."""
    import uvicorn

    from app.accounts.service import issue_link, needs_first_administrator
    from app.library.missions import install_missions
    from app.server import create_app
    from app.studies.service import install_examples
    from app.worker import worker_beside

    _start_logging()
    # Being told to stop unwinds like Ctrl-C, so the worker and the database are stopped in order.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), connected(data_dir, serving=True) as (database, settings):
        with database.transaction() as session:
            install_examples(session)
            install_missions(session)
        app = create_app(database, settings)
        with _listen(host, port) as listener, worker_beside(database):
            shown = "localhost" if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
            address = (settings.public_url or f"http://{shown}:{listener.getsockname()[1]}").rstrip("/")
            with database.transaction() as session:
                link = issue_link(session, None) if needs_first_administrator(session) else None
            typer.echo(f"Parapet is at {address} (Ctrl-C stops it).")
            if link:
                typer.echo(f"Create the first administrator, once, at {address}{link}")
            config = uvicorn.Config(app, log_config=None, server_header=False, timeout_graceful_shutdown=3)
            uvicorn.Server(config).run([listener])


def worker(
    data_dir: DataDir = None, until_input_ends: Annotated[bool, typer.Option(hidden=True)] = False
) -> None:
    """Run one more worker, which calculates for the server."""
    from app.worker import run_worker

    _start_logging()
    with connected(data_dir) as (database, settings):
        run_worker(database, settings, until_input_ends=until_input_ends)
