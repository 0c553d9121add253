"""The data folder: what lies where, whether it can work, and the locks that processes share in it."""

import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import platformdirs
from filelock import BaseFileLock, FileLock, Timeout

MAJOR_VERSION = "18"


class EmbeddedError(Exception):
    """Why the embedded database cannot work and what to do, as one plain message."""


def is_root() -> bool:
    return sys.platform != "win32" and os.geteuid() == 0


def is_mine(path: Path) -> bool:
    return sys.platform == "win32" or path.lstat().st_uid == os.geteuid()


def default_data_dir() -> Path:
    if not is_root():
        return platformdirs.user_data_path("parapet", appauthor=False)
    # Postgres runs as another user, who cannot enter root's home.
    return Path("/Library/Application Support/parapet" if sys.platform == "darwin" else "/var/lib/parapet")


def file_lock(path: Path) -> BaseFileLock:
    return FileLock(path, mode=0o600, thread_local=False)


def is_held(path: Path) -> bool:
    try:
        with file_lock(path).acquire(blocking=False):
            return False
    except Timeout:
        return True


def make_dir(path: Path) -> None:
    """Create a private folder, which as root the Postgres user may cross but not list."""
    try:
        path.mkdir(mode=0o700, parents=True)
    except FileExistsError:
        return
    if is_root():
        path.chmod(0o711)


class Folder:
    def __init__(self, data_dir: Path) -> None:
        self.path = Path(os.path.realpath(data_dir.expanduser()))
        self.log = self.path / "postgres.log"
        self.backups = self.path / "backups"
        self.state = self.path / "postgres"
        self.cluster = self.state / "cluster"
        self.leases = self.state / "leases"
        self.url = self.state / "url"
        self.password = self.state / "password"
        self.instance_lock = self.state / "instance.lock"
        self.supervisor_lock = self.state / "supervisor.lock"

    def has_database(self) -> bool:
        """True of a folder that we may not look into, for which `prepare` has the better message."""
        try:
            return self.cluster.exists()
        except PermissionError:
            return True

    def gate(self) -> BaseFileLock:
        """The lock for joining, leaving, starting and stopping, so that nobody sees one half done."""
        return file_lock(self.state / "gate.lock")

    def is_supervised(self) -> bool:
        """Ask inside the gate only: probing a lock holds it for an instant."""
        return is_held(self.supervisor_lock)

    def is_in_use(self) -> bool:
        """Whether a live process holds a lease. Ask inside the gate only."""
        for lease in self.leases.glob("*"):
            if is_held(lease):
                return True
            lease.unlink(missing_ok=True)
        return False

    def prepare(self) -> None:
        """Create the folder, or say why it cannot work."""
        with self.plain_errors():
            make_dir(self.path)
            if not self.path.is_dir():
                raise EmbeddedError(f"{self.path} is a file, not a folder. Choose another data folder.")
            make_dir(self.state)
            if not is_mine(self.state):
                raise EmbeddedError(
                    f"The database in {self.path} belongs to another user. "
                    "Run Parapet as that user, or choose another data folder."
                )
            tempfile.TemporaryFile(dir=self.state).close()
            self.leases.mkdir(mode=0o700, exist_ok=True)
            self._check_version()

    def _check_version(self) -> None:
        if not self.cluster.exists():
            return
        version = (self.cluster / "PG_VERSION").read_text("ascii", "replace").strip()
        if version != MAJOR_VERSION:
            raise EmbeddedError(
                f"The database in {self.path} was made by Postgres {version}, and this Parapet runs "
                f"Postgres {MAJOR_VERSION}. Export your studies with the Parapet that made it, or convert "
                f"{self.cluster} with pg_upgrade, or choose another data folder."
            )

    @contextmanager
    def plain_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            where = f" ({error.filename})" if error.filename else ""
            raise EmbeddedError(
                f"Parapet cannot use the data folder {self.path}: {error.strerror or error}{where}. "
                "Make it a folder that you can write to, or choose another data folder."
            ) from error

    def failure(self, what: str) -> EmbeddedError:
        log = self.log.read_text("utf-8", "replace") if self.log.exists() else ""
        tail = "\n".join(f"    {line}" for line in log.strip().splitlines()[-12:])
        return EmbeddedError(
            f"{what} Fix the cause below, or choose another data folder. "
            f"The log {self.log} ends with:\n{tail}"
        )
