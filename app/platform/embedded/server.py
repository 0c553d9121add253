"""One run of Postgres: create the cluster, clear what a crash left, start and stop."""

import os
import secrets
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from app.platform.embedded.address import ROLE, listen, make_runtime_dir
from app.platform.embedded.folder import Folder
from app.platform.embedded.programs import Account, choose_account, find_binaries, path_for

START_SECONDS = 300  # Replaying the journal after a crash can be slow.
STOP_SECONDS = 30
MAX_LOG_BYTES = 5_000_000


@contextmanager
def running(folder: Folder, *, durable: bool) -> Iterator[psutil.Process]:
    """Run Postgres and publish its URL. Only the holder of the supervisor lock may call this."""
    end_leftovers(folder)
    account = choose_account(folder)
    shutil.rmtree(make_runtime_dir(folder, account))  # A crash leaves a socket and its lock file there.
    runtime = make_runtime_dir(folder, account)
    try:
        binaries = find_binaries(account, runtime)
        log = _open_log(folder)
        if not folder.cluster.exists():
            _create_cluster(folder, account, binaries, log, durable=durable)
        url, settings = listen(folder, account, runtime)
        settings["max_connections"] = "200"
        if not durable:
            settings |= {"fsync": "off", "synchronous_commit": "off", "full_page_writes": "off"}
            settings |= {"wal_level": "minimal", "max_wal_senders": "0", "io_method": "sync"}
        postmaster = _start(folder, account, binaries, log, settings)
        try:
            _wait_until_ready(folder, postmaster)
            _write_private(folder.url, url)
            yield postmaster
        finally:
            _stop(postmaster, binaries)
    finally:
        end_leftovers(folder)
        shutil.rmtree(runtime, ignore_errors=True)


def has_ended(process: psutil.Process, *, within: float) -> bool:
    try:
        process.wait(within)
    except psutil.TimeoutExpired:
        return False
    return True


def end_leftovers(folder: Folder) -> None:
    """End any Postgres process that outlived its supervisor. The next start replays the journal."""
    pid_file = folder.cluster / "postmaster.pid"
    if not pid_file.exists():
        return
    deadline = time.monotonic() + STOP_SECONDS
    while leftovers := list(_processes_in(folder.cluster)):
        if time.monotonic() > deadline:
            raise folder.failure(f"An earlier Postgres (process {leftovers[0].pid}) does not stop.")
        for process in leftovers:
            with suppress(psutil.Error):
                process.kill()
        time.sleep(0.05)
    # Postgres would refuse to start if the pid in this file now belonged to something else.
    pid_file.unlink(missing_ok=True)


def _processes_in(cluster: Path) -> Iterator[psutil.Process]:
    """Postgres's processes, known by name and working folder, since a recorded pid may have been reused."""
    for process in psutil.process_iter():
        with suppress(psutil.Error, OSError):
            if process.name() in ("postgres", "postgres.exe") and _works_in(process, cluster):
                yield process


def _works_in(process: psutil.Process, cluster: Path) -> bool:
    # The link in /proc is right for a process in another container too, where the same path is elsewhere.
    return cluster.samefile(f"/proc/{process.pid}/cwd" if sys.platform == "linux" else process.cwd())


def _open_log(folder: Folder) -> int:
    with suppress(OSError):
        if folder.log.stat().st_size > MAX_LOG_BYTES:
            folder.log.replace(folder.log.with_suffix(".log.old"))
    return os.open(folder.log, os.O_WRONLY | os.O_CREAT | os.O_APPEND, 0o600)


def _write_private(path: Path, text: str) -> None:
    path.touch(mode=0o600)
    path.write_text(text, "ascii")


def _create_cluster(folder: Folder, account: Account, binaries: Path, log: int, *, durable: bool) -> None:
    """Build the cluster under another name, so that it exists whole or not at all."""
    for unfinished in folder.state.glob("unfinished-*"):
        shutil.rmtree(unfinished, ignore_errors=True)
    draft = Path(tempfile.mkdtemp(prefix="unfinished-", dir=folder.state))
    account.own(draft)
    path, keep_open = path_for(account, draft)
    command = [str(binaries / "initdb"), "--pgdata", path, "--username", ROLE, "--no-instructions"]
    # The built-in locale knows Unicode's cases, and does not change with the operating system.
    command += ["--encoding=UTF8", "--locale=C", "--locale-provider=builtin", "--builtin-locale=C.UTF-8"]
    if sys.platform == "win32":
        _write_private(folder.password, secrets.token_hex(24))
        command += ["--auth=scram-sha-256", f"--pwfile={folder.password}"]
    else:
        command += ["--auth-local=trust", "--auth-host=reject"]  # The socket's folder keeps others out.
    if not durable:
        command.append("--no-sync")
    if account.spawn(command, output=log, keep_open=keep_open).wait() != 0:
        raise folder.failure("Postgres could not create its database.")
    draft.rename(folder.cluster)


def _start(
    folder: Folder, account: Account, binaries: Path, log: int, settings: dict[str, str]
) -> psutil.Process:
    path, keep_open = path_for(account, folder.cluster)
    options = [f"--{name}={value}" for name, value in settings.items()]
    if sys.platform == "win32":
        # Postgres refuses an administrator's rights, and pg_ctl knows how to shed them.
        command = [str(binaries / "pg_ctl"), "start", "-D", path, "-t", str(START_SECONDS)]
        if account.spawn([*command, "-o", subprocess.list2cmdline(options)], output=log).wait() != 0:
            raise folder.failure("Postgres did not start.")
        return psutil.Process(int(_status(folder)[0]))
    child = account.spawn([str(binaries / "postgres"), "-D", path, *options], output=log, keep_open=keep_open)
    return psutil.Process(child.pid)


def _status(folder: Folder) -> list[str]:
    """The lines of Postgres's pid file: the first is its pid, the eighth its state."""
    try:
        return [line.strip() for line in (folder.cluster / "postmaster.pid").read_text("latin-1").split("\n")]
    except FileNotFoundError:
        return []


def _wait_until_ready(folder: Folder, postmaster: psutil.Process) -> None:
    deadline = time.monotonic() + START_SECONDS
    while "ready" not in _status(folder):
        if has_ended(postmaster, within=0.02) or time.monotonic() > deadline:
            raise folder.failure("Postgres did not start.")


def _stop(postmaster: psutil.Process, binaries: Path) -> None:
    if not postmaster.is_running():
        return
    # A fast shutdown: it closes the connections and writes a checkpoint.
    if sys.platform == "win32":
        Account().can_run(str(binaries / "pg_ctl"), "kill", "INT", str(postmaster.pid))
    else:
        postmaster.send_signal(signal.SIGINT)
    if not has_ended(postmaster, within=STOP_SECONDS):
        postmaster.kill()
