"""What the child process that reads uploads runs. `uploads.py` is the other end."""

import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module

import psutil

from app.language.errors import InputError
from app.language.messages import LANGUAGES, speaking, translate

# Any other reader is imported when it is first needed.
_USUAL_READERS = ("app.formats.models", "app.formats.worksheets.importing", "app.formats.experience")


def warm_up() -> None:
    for module in _USUAL_READERS:
        import_module(module)
    for language in LANGUAGES:
        with speaking(language):
            translate("")


@contextmanager
def _capped(megabytes: int) -> Iterator[None]:
    """The parent looks at our size a few times a second. Linux can also refuse what is asked for between."""
    if sys.platform != "linux":
        yield
        return
    import resource

    before, memory = resource.getrlimit(resource.RLIMIT_DATA), psutil.Process().memory_info()
    # Libraries reserve memory that they never touch.
    cap = megabytes * 2**20 + max(memory.data - memory.rss, 0)
    if before[0] == resource.RLIM_INFINITY or cap < before[0]:
        resource.setrlimit(resource.RLIMIT_DATA, (cap, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_DATA, before)


def read(call: bytes, language: str, megabytes: int, *, progress: Callable[[float], None]) -> bytes | None:
    """The pickled value and refusal, of which one is None; or nothing if memory ran out."""
    function = pickle.loads(call)
    try:
        with speaking(language), _capped(megabytes):
            return pickle.dumps((function(), None))
    except InputError as error:
        # In parts, since pickle would call a subclass's constructor with the base class's arguments.
        return pickle.dumps((None, (type(error), error.args, vars(error))))
    except MemoryError:
        return None
