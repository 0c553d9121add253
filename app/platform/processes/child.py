"""A child process that calls functions for its parent, and ends when its standard input closes."""

import gc
import os
import pickle
import sys
import threading
import traceback
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from queue import SimpleQueue
from typing import Any, BinaryIO


def take_input() -> BinaryIO:
    """Our standard input, moved to where no library finds it.

    On Windows, numpy and scipy look at standard input as they load, and hang if a thread is reading it.
    """
    taken = os.fdopen(os.dup(0), "rb")
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    return taken


def main(modules: list[str]) -> None:
    requests, replies = take_input(), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # A stray print must not end up among the replies.
    with suppress(OSError):
        # When Linux runs out of memory it is to kill this process, not Postgres or the server.
        Path("/proc/self/oom_score_adj").write_text("1000", "ascii")
    calls: SimpleQueue[Any] = SimpleQueue()

    def reply(*message: Any) -> None:
        replies.write(pickle.dumps(message))
        replies.flush()

    def listen() -> None:
        try:
            while True:
                calls.put(pickle.load(requests))
        finally:
            # The parent is gone, and this may be in the middle of a long calculation.
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    # The libraries stay for good, so the collector need not walk them.
    gc.disable()
    for module in modules:
        import_module(module).warm_up()
    gc.freeze()
    gc.enable()
    while True:
        module, function, arguments = calls.get()
        reply("progress", 0.0, os.getpid())
        try:
            call = getattr(import_module(module), function)
            reply("done", call(*arguments, progress=lambda share: reply("progress", share)))
        except Exception:
            reply("failed", traceback.format_exc())


if __name__ == "__main__":
    main(sys.argv[1:])
