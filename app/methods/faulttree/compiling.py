"""Compile a kernel with numba, keeping the machine code on disk where that is possible."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., object])


def kernel(function: Function) -> Function:
    # No fastmath: NaN stands for an unknown probability and has to spread.
    try:
        return cast(Function, numba.njit(cache=True, nogil=True)(function))
    except RuntimeError:
        # Numba could write neither beside the source nor in the user's cache folder.
        return cast(Function, numba.njit(nogil=True)(function))
