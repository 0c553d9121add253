"""The detached process that runs Postgres until no lease is held, or until Postgres dies.

Its output is empty after a good start and holds the message after a bad one.
"""

import os
import signal
import sys
import time
from contextlib import ExitStack
from pathlib import Path

from app.platform.embedded import server
from app.platform.embedded.folder import EmbeddedError, Folder, file_lock


def supervise(folder: Folder, *, durable: bool) -> None:
    gate = folder.gate()
    with gate, ExitStack() as stack:
        if folder.is_supervised() or not folder.is_in_use():
            return
        stack.enter_context(file_lock(folder.supervisor_lock))
        postmaster = stack.enter_context(server.running(folder, durable=durable))
        _close_output()
        while True:
            # The gate is open only here, so whoever is inside it sees no start or stop under way.
            gate.release()
            # Left to wait by itself, psutil would look a dozen times.
            time.sleep(0.25)
            ended = server.has_ended(postmaster, within=0)
            gate.acquire()
            if ended or not folder.is_in_use():
                return


def _close_output() -> None:
    """Tell the process that reads our output that the start is over."""
    null = os.open(os.devnull, os.O_WRONLY)
    os.dup2(null, sys.stdout.fileno())
    os.dup2(null, sys.stderr.fileno())


def main(data_dir: str, mode: str) -> None:
    # A service manager signals every process at once, and Postgres has to outlast its users.
    signal.signal(signal.SIGTERM, lambda *_: None)
    folder = Folder(Path(data_dir))
    try:
        with folder.plain_errors():
            supervise(folder, durable=mode == "durable")
    except EmbeddedError as error:
        sys.stdout.buffer.write(str(error).encode("utf-8", "replace"))
        sys.exit(1)


if __name__ == "__main__":
    main(*sys.argv[1:])
