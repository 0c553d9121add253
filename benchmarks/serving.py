"""A throwaway `parapet serve` on loopback, with an account, for benchmarks to measure."""

import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import httpx2
import psutil

from app.accounts import credentials
from app.accounts.service import add_user
from app.platform.database.startup import open_database
from app.platform.settings import Settings
from app.platform.web import cookies


@dataclass(frozen=True)
class Served:
    url: str
    pid: int
    token: str
    cookies: dict[str, str]  # a browser session of the token's user
    api: httpx2.Client  # sends the token, and takes paths below /api/v1
    data_dir: Path

    def colleague(self, name: str) -> httpx2.Client:
        """As `api`, for a new account."""
        return _api_client(self.url, _account(self.data_dir, name)[0])

    def signed_in(self, name: str, *, is_admin: bool = False) -> dict[str, str]:
        """As `cookies`, for a new account."""
        return {cookies.SESSION: _account(self.data_dir, name, is_admin=is_admin)[1]}

    def add_study(self, document: bytes) -> str:
        """Upload a study, wait for its figures, and return its path."""
        path = f"/studies/{self.api.post('/studies', content=document).raise_for_status().json()['id']}"
        deadline = time.monotonic() + 300
        while (run := self.api.get(f"{path}/runs").json()["items"][0])["status"] != "done":
            if run["finished_at"] or time.monotonic() > deadline:
                raise RuntimeError(f"The study was not calculated: {run}")
            time.sleep(0.1)
        return path


class Meter:
    """The CPU time of the web process and of Postgres."""

    def __init__(self, served: Served) -> None:
        self.web = psutil.Process(served.pid)
        first_line = next(served.data_dir.rglob("postmaster.pid")).read_text().split()[0]
        self.postgres = psutil.Process(int(first_line))

    def seconds(self) -> tuple[float, float]:
        # The postmaster's own figures include its children that have ended.
        database = sum(self.postgres.cpu_times()[:4])
        for child in self.postgres.children():
            with suppress(psutil.NoSuchProcess):
                database += sum(child.cpu_times()[:2])
        return sum(self.web.cpu_times()[:2]), database

    @contextmanager
    def measuring(self, what: str, count: int = 1) -> Iterator[None]:
        before = self.seconds()
        yield
        web, database = (
            1e3 * (end - start) / count for start, end in zip(before, self.seconds(), strict=True)
        )
        print(f"CPU for {what}: {web:.2f} ms in the web process, {database:.2f} ms in Postgres")

    def megabytes(self) -> float:
        return self.web.memory_info().rss / 2**20


@contextmanager
def serving() -> Iterator[Served]:
    """The server as a user starts it: embedded Postgres with fsync on, and one worker."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PARAPET_")}
    with tempfile.TemporaryDirectory(prefix="parapet-benchmark-") as folder:
        command = [sys.executable, "-m", "app", "serve", "--port", "0", "--data-dir", folder]
        with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as process:
            try:
                assert process.stdout is not None
                if not (address := re.search(r"http://\S+", process.stdout.readline())):
                    raise RuntimeError("The server did not start.")
                url = address[0]
                token, session = _account(Path(folder))
                with _api_client(url, token) as api:
                    api.get(f"{url}/healthz").raise_for_status()
                    yield Served(url, process.pid, token, {cookies.SESSION: session}, api, Path(folder))
            finally:
                process.terminate()


def _api_client(url: str, token: str) -> httpx2.Client:
    return httpx2.Client(base_url=f"{url}/api/v1", headers={"Authorization": f"Bearer {token}"}, timeout=60)


def _account(data_dir: Path, name: str = "Analyst", *, is_admin: bool = False) -> tuple[str, str]:
    settings = Settings(data_dir=data_dir, database_url=None)
    with open_database(settings) as database, database.transaction() as session:
        email = f"{name.lower().replace(' ', '.')}@example.org"
        user = add_user(session, email=email, name=name, is_admin=is_admin)
        token = credentials.add_token(session, user, name="Benchmark")
        return token, credentials.start_session(session, user)
