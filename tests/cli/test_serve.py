"""`parapet serve` and the account commands, as real processes."""

import os
import re
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager

import httpx2
import psutil
import psycopg
import pytest
from psycopg.conninfo import make_conninfo
from typer.testing import CliRunner

from app.cli import cli
from tests.support.clients import PASSWORD
from tests.support.processes import start_tied
from tests.support.server import is_alive, wait_until

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals")


@pytest.fixture(autouse=True)
def own_settings(monkeypatch):
    for name in ("PARAPET_DATABASE_URL", "PARAPET_DATA_DIR", "PARAPET_PUBLIC_URL"):
        monkeypatch.delenv(name, raising=False)


def parapet(*arguments, **options):
    return CliRunner().invoke(cli, list(map(str, arguments)), catch_exceptions=False, **options)


def serve_command(*options):
    return [sys.executable, "-m", "app", "serve", *map(str, options)]


@contextmanager
def in_a_terminal(command):
    """With a process group of its own, and without the ignored SIGINT of a background job."""
    with start_tied(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            yield process
        finally:
            process.terminate()


def submit(browser, path, **fields):
    csrf = re.search(r'name="csrf" value="(\w+)"', browser.get(path).text)[1]
    return browser.post(path, data={"csrf": csrf} | fields)


def test_from_the_first_start_to_ctrl_c(tmp_path):
    folder = ("--data-dir", tmp_path / "my data")
    with in_a_terminal(serve_command("--port", 0, *folder)) as process:
        url = re.search(r"http://127\.0\.0\.1:\d+", process.stdout.readline())[0]
        link = process.stdout.readline().split()[-1]
        assert link.startswith(f"{url}/welcome/")
        with httpx2.Client(base_url=url, timeout=60, follow_redirects=True) as browser:
            submit(browser, link, email="first@example.org", name="First", password=PASSWORD)
            assert "first@example.org" in browser.get("/admin/people").text
        assert httpx2.get(link).status_code == 404

        added = parapet("user", "add", "b@example.org", "--password-stdin", *folder, input=f"{PASSWORD}\r\n")
        assert added.stdout == "Added b@example.org.\n"
        with httpx2.Client(base_url=url, timeout=60, follow_redirects=True) as browser:
            submit(browser, "/sign-in", email="b@example.org", password=PASSWORD)
            assert "b@example.org" in browser.get("/account").text
        (token,) = parapet("token", "add", "b@example.org", *folder).stdout.split()
        assert httpx2.get(f"{url}/api/v1/studies", headers={"Authorization": f"Bearer {token}"}).is_success

        server = psutil.Process(process.pid)
        wait_until(lambda: any("app.runs.calculator" in command_of(p) for p in server.children(True)))
        family = server.children(recursive=True)
        assert any("postgres" in command_of(member) for member in family)
        os.killpg(process.pid, signal.SIGINT)
        assert process.communicate(timeout=60) == ("", "")
        assert process.returncode == 0
        wait_until(lambda: not any(map(is_alive, family)), seconds=5)


def command_of(process):
    try:
        return " ".join(process.cmdline())
    except psutil.Error:
        return ""


def test_a_taken_port_is_named(cluster, monkeypatch):
    monkeypatch.setenv("PARAPET_DATABASE_URL", cluster.new_database())
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        ended = subprocess.run(
            serve_command("--no-worker", "--port", port), capture_output=True, text=True, timeout=60
        )
    assert ended.returncode == 1
    assert ended.stderr.startswith(f"Cannot listen on 127.0.0.1:{port}")


def test_account_commands_refuse_bad_input(cluster, monkeypatch):
    monkeypatch.setenv("PARAPET_DATABASE_URL", cluster.new_database())
    assert "/welcome/" in parapet("user", "add", "a@example.org").stdout
    assert "/welcome/" in parapet("user", "reset", "A@example.org").stdout
    for arguments, cause in [
        (("user", "add", "a@example.org"), "already has an account"),
        (("user", "add", "nobody"), "is not an email address"),
        (("user", "add", "b@example.org", "--password-stdin"), "characters"),
        (("token", "add", "b@example.org"), "Nobody has the address b@example.org"),
    ]:
        refused = parapet(*arguments, input="\n")
        assert (refused.exit_code, refused.stdout) == (2, "")
        assert cause in refused.stderr


def test_a_malformed_database_url_is_refused_without_its_password():
    refused = parapet("user", "add", "a@example.org", env={"PARAPET_DATABASE_URL": "me:secret@place"})
    assert refused.exit_code == 1
    assert "must look like" in refused.stderr
    assert "secret" not in refused.stderr


def test_a_database_of_another_owner_is_explained(cluster):
    url = cluster.new_database(empty=True)
    with psycopg.connect(url, autocommit=True) as connection:
        connection.execute("CREATE ROLE guest")
    as_guest = make_conninfo(url, options="-c role=guest")
    refused = parapet("user", "add", "a@example.org", env={"PARAPET_DATABASE_URL": as_guest})
    assert refused.exit_code == 1
    assert "owned by the user in PARAPET_DATABASE_URL" in refused.stderr
