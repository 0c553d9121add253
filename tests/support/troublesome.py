"""Readers that misbehave, for a child process to import."""

import os
import time
from pathlib import Path

from app.language.messages import _


def where_and_how():
    return os.getpid(), _("Choose a file.")


def endless(note=None):
    if note:
        Path(note).write_text(str(os.getpid()))
    time.sleep(600)


def greedy():
    return len(b"x" * 2**29)


def crashing():
    os._exit(1)


def faulty():
    return 1 / 0
