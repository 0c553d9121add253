"""What a Parapet process does to use the embedded Postgres: join, keep it up, leave."""

import logging
import os
import subprocess
import sys
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from filelock import BaseFileLock, Timeout

from app.platform.embedded.address import DATABASE
from app.platform.embedded.folder import EmbeddedError, Folder, file_lock
from app.platform.embedded.server import end_leftovers

logger = logging.getLogger(__name__)

CONNECT_SECONDS = 30

# The supervisors that this process started, by data folder.
_supervisors: dict[Path, subprocess.Popen[bytes]] = {}


@contextmanager
def embedded_postgres(data_dir: Path, *, durable: bool = True) -> Iterator[str]:
    """Yield the URL of the database in `data_dir`, starting Postgres or joining the one that runs there.

    Postgres stops when its last user leaves or dies. `durable=False` turns fsync off, if this call is
    the one that starts it. Inside the block, the PG* variables are absent from the environment.
    """
    folder = Folder(data_dir)
    folder.prepare()
    with ExitStack() as stack:
        stack.enter_context(_without_pg_variables())
        with folder.plain_errors():
            lease = file_lock(folder.leases / uuid.uuid4().hex)
            with folder.gate():
                lease.acquire()
            stack.callback(_leave, folder, lease)
            url = _join(folder, durable)
        stack.enter_context(_restarting(folder, durable))
        yield url


@contextmanager
def single_instance(data_dir: Path) -> Iterator[None]:
    """Be the only web server on `data_dir`."""
    folder = Folder(data_dir)
    folder.prepare()
    lock = file_lock(folder.instance_lock)
    with folder.plain_errors():
        try:
            lock.acquire(blocking=False)
        except Timeout:
            raise EmbeddedError(
                f"Parapet already runs on the folder {folder.path}. "
                "Use that one, stop it first, or choose another data folder."
            ) from None
    try:
        yield
    finally:
        lock.release()


@contextmanager
def _without_pg_variables() -> Iterator[None]:
    # No URL can cancel them all: libpq would still obey PGSERVICE or PGHOSTADDR and go elsewhere.
    hidden = {name: os.environ.pop(name) for name in list(os.environ) if name.startswith("PG")}
    try:
        yield
    finally:
        os.environ.update(hidden)


def _join(folder: Folder, durable: bool) -> str:
    import psycopg  # Slow to import, and neither the supervisor nor `parapet --help` needs it.

    deadline = None
    while True:
        _ensure_supervisor(folder, durable)
        deadline = deadline or time.monotonic() + CONNECT_SECONDS
        try:
            with folder.gate():
                url = folder.url.read_text("ascii")
                with psycopg.connect(url, dbname="postgres", autocommit=True, connect_timeout=10) as admin:
                    if not admin.execute("SELECT FROM pg_database WHERE datname = %s", [DATABASE]).rowcount:
                        admin.execute(f"CREATE DATABASE {DATABASE}")
            return url
        except (psycopg.OperationalError, FileNotFoundError) as error:
            # Postgres may have died an instant ago, before its supervisor noticed.
            if time.monotonic() > deadline:
                raise folder.failure(f"Postgres runs but does not answer ({error}).") from error
            time.sleep(0.1)


def _ensure_supervisor(folder: Folder, durable: bool) -> None:
    with folder.gate():
        if folder.is_supervised():
            return
    # Its own session, or on Windows its own console, keeps the terminal's Ctrl-C away from Postgres.
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
    mode = "durable" if durable else "volatile"
    supervisor = subprocess.Popen(
        # -P and PYTHONPATH make it import the same code as we did, whatever the current folder holds.
        [sys.executable, "-P", "-W", "ignore", "-m", f"{__package__}.supervisor", str(folder.path), mode],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        start_new_session=True,
        creationflags=flags,
    )
    _supervisors[folder.path] = supervisor
    threading.Thread(target=supervisor.wait, name="postgres-reaper", daemon=True).start()
    assert supervisor.stdout is not None
    with supervisor.stdout as output:
        message = output.read().decode("utf-8", "replace").strip()
    with folder.gate():
        # Python itself may print a notice during a good start.
        if message and not folder.is_supervised():
            raise EmbeddedError(message)


@contextmanager
def _restarting(folder: Folder, durable: bool) -> Iterator[None]:
    """Start a new supervisor whenever there is none: that covers its death as well as Postgres's."""
    leaving = threading.Event()

    def watch() -> None:
        pause = 0.25
        # A folder that was deleted must not come back as an empty database.
        while not leaving.wait(pause) and folder.cluster.exists():
            # Trying the locks is much more work than looking at a child of our own.
            if (ours := _supervisors.get(folder.path)) and ours.returncode is None:
                continue
            try:
                _ensure_supervisor(folder, durable)
                pause = 0.25
            except (EmbeddedError, OSError) as error:
                logger.error("Could not restart Postgres, and will try again. %s", error)
                pause = min(pause * 4, 30)

    watcher = threading.Thread(target=watch, name="postgres-watcher", daemon=True)
    watcher.start()
    try:
        yield
    finally:
        leaving.set()
        watcher.join()


def _leave(folder: Folder, lease: BaseFileLock) -> None:
    """Give up the lease and, if it was the last, wait until Postgres is gone."""
    lease.release()
    while True:
        with folder.gate():
            if folder.is_in_use():
                return
            if not folder.is_supervised():
                end_leftovers(folder)
                return
        time.sleep(0.02)
