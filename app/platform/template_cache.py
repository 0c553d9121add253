"""Compiled templates, kept between starts: compiling one can take several times as long as its page."""

from contextlib import suppress

import jinja2
from jinja2.bccache import Bucket

from app import __version__


class _Optional(jinja2.FileSystemBytecodeCache):
    def dump_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            super().dump_bytecode(bucket)


def template_cache() -> jinja2.BytecodeCache | None:
    """In a temporary folder that Jinja checks is this user's alone. With no such folder, none."""
    try:
        return _Optional(pattern=f"parapet-{__version__}-jinja-{jinja2.__version__}-%s")
    except (OSError, RuntimeError):
        return None
