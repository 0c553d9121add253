"""Processes that end with the test process that started them, even if that is killed.

Postgres, workers, calculations and Chromium each watch their parent. A web server rightly does not.
"""

import subprocess
import sys
from contextlib import suppress
from functools import cache

import psutil

GRACE_SECONDS = 10


def start_tied(command, **options):
    """As `subprocess.Popen`."""
    lifeline = _watcher().stdin
    process = subprocess.Popen(command, **options)
    print(process.pid, file=lifeline, flush=True)
    return process


@cache
def _watcher():
    # A session of its own, so that a signal to all our processes spares it.
    command = [sys.executable, "-P", __file__]
    return subprocess.Popen(command, stdin=subprocess.PIPE, text=True, start_new_session=True)


def _watch():
    tied = []
    for line in sys.stdin:
        # psutil will not signal another process that is given the same id later.
        with suppress(psutil.NoSuchProcess):
            tied.append(psutil.Process(int(line)))
    for end in (psutil.Process.terminate, psutil.Process.kill):
        tied = [process for process in tied if process.is_running()]
        for process in tied:
            with suppress(psutil.NoSuchProcess):
                end(process)
        psutil.wait_procs(tied, GRACE_SECONDS)


if __name__ == "__main__":
    _watch()
