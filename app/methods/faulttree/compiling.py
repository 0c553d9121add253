"""Compile a kernel with numba, keeping the machine code on disk where that is possible.

Numba compiles a kernel again only when the kernel's own file changes, yet builds into it the functions and
constants of other files. So the cache's files are named after all the sources. An older and a newer Parapet
that share the folder then share no file either.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TypeVar, cast

import numba

from app.methods import FINGERPRINT
from app.methods.sources import fingerprint

Function = TypeVar("Function", bound=Callable[..., object])


@cache
def _is_of_one_version(_module: str) -> bool:
    """A module that is read after an upgrade meets older ones, and what they make together is not kept."""
    return fingerprint() == FINGERPRINT


@cache
def _forget_other_versions(folder: str) -> None:
    for path in Path(folder).glob("*.nb[ic]"):
        if FINGERPRINT not in path.name:
            with suppress(OSError):
                path.unlink()


def kernel(function: Function) -> Function:
    # No fastmath: NaN stands for an unknown probability and has to spread.
    if _is_of_one_version(function.__module__):
        # Numba names its files by this.
        function.__qualname__ += f"_{FINGERPRINT}"
        # It raises if it can write neither beside the source nor in the user's cache folder.
        with suppress(RuntimeError):
            compiled = numba.njit(cache=True, nogil=True)(function)
            if compiled is not function:  # It is, under NUMBA_DISABLE_JIT.
                _forget_other_versions(compiled.stats.cache_path)
            return cast(Function, compiled)
    return cast(Function, numba.njit(nogil=True)(function))
