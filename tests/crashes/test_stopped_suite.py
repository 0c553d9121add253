"""However the tests are stopped, no Postgres, server, worker or Chromium stays."""

import os
import signal
import subprocess
import sys
from contextlib import suppress

import psutil
import pytest

from tests.support.browser import find_chromium
from tests.support.processes import start_tied
from tests.support.server import is_alive, wait_until

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals")

UNDER_WAY = """
import os, pathlib, time
from tests.conftest import PLUGINS as pytest_plugins

def test_that_is_stopped(server, browse):
    browse(server).goto("/sign-in")
    pathlib.Path(__file__).with_name("pid").write_text(str(os.getpid()))
    time.sleep(900)
"""
STARTED = ("postgres", "app serve", "app worker", "app.runs.calculator", "upload_child", "--headless")
STOPS = {
    "Ctrl-C": lambda suite, _tester: os.killpg(suite, signal.SIGINT),
    "SIGTERM to pytest": lambda suite, _tester: os.kill(suite, signal.SIGTERM),
    "SIGKILL to pytest": lambda suite, _tester: os.kill(suite, signal.SIGKILL),
    "SIGKILL to its worker": lambda _suite, tester: os.kill(tester, signal.SIGKILL),
    "SIGKILL to its group": lambda suite, _tester: os.killpg(suite, signal.SIGKILL),
}


def commands(processes):
    found = []
    for process in filter(is_alive, processes):
        with suppress(psutil.Error):
            found.append(" ".join(process.cmdline()))
    return found


@pytest.mark.parametrize("stop", STOPS)
def test_a_stopped_suite_leaves_no_process(stop, tmp_path, pytestconfig):
    find_chromium()
    test, note = tmp_path / "test_under_way.py", tmp_path / "pid"
    test.write_text(UNDER_WAY)
    command = [sys.executable, "-m", "pytest", "-c", "pyproject.toml", "-n1", test]
    suite = start_tied(
        [*command, "--max-worker-restart=0", "-p", "no:cacheprovider", f"--basetemp={tmp_path / 'inner'}"],
        cwd=pytestconfig.rootpath,
        stdin=subprocess.DEVNULL,
        start_new_session=True,
        # A test run in the background of a shell inherits an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    family = {root := psutil.Process(suite.pid)}

    def is_under_way():
        assert suite.poll() is None
        is_ready = note.exists() and note.read_text()
        family.update(root.children(recursive=True))
        return is_ready and all(name in "\n".join(commands(family)) for name in STARTED)

    try:
        wait_until(is_under_way, 600, every=1)
        STOPS[stop](suite.pid, int(note.read_text()))
        with suppress(AssertionError):
            wait_until(lambda: not commands(family), every=0.25)
        assert commands(family) == []
    finally:
        for process in family:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        suite.wait()
