"""Whatever a script could name or call in version 0.1.0, it still can."""

import inspect
import re
from importlib import import_module
from pathlib import Path
from types import ModuleType

import pytest

from app.moved.table import MODULES

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")

ENTRY = re.compile(r"\.?(\w+)(?:\((.*)\))?")
MISSING = object()


def released():
    """Each module, with the words that describe each of its names."""
    modules = {}
    for line in (Path(__file__).parents[1] / "support/names-0.1.0.txt").read_text("ascii").splitlines():
        if line.startswith("app"):
            names = modules[line] = []
        elif not line.startswith("#"):
            names.append([ENTRY.fullmatch(word).groups() for word in line.split()])
    return modules


def broken_call(function, recorded):
    """Why some call that fitted the recorded parameters no longer means the same, if so."""
    old = [word for word in recorded.split(",") if word]
    signature = inspect.signature(getattr(function, "py_func", function))
    kinds = {one.kind for one in signature.parameters.values()}
    for stars, kind in (("*", inspect.Parameter.VAR_POSITIONAL), ("**", inspect.Parameter.VAR_KEYWORD)):
        if kind not in kinds and any(word.count("*") == len(stars) for word in old):
            return f"it takes no {stars}"
    old = [word for word in old if "*" not in word]
    for words in (old, [word for word in old if not word.endswith("?")]):
        for by_place in ("/", "/" + "".join(word[0] for word in words if word[0] != ":")):
            placed = [word.strip("/?") for word in words if word[0] in by_place]
            named = {word.strip(":?"): word.strip(":?") for word in words if word[0] not in by_place}
            try:
                bound = signature.bind(*placed, **named)
            except TypeError as error:
                return str(error)
            for name, given in bound.arguments.items():
                if isinstance(given, str) and name != given and f"/{given}" not in recorded:
                    return f"{given} is taken for {name}"
    return None


def has_member(owner, name):
    """A field with no default is only an annotation of its class."""
    return hasattr(owner, name) or any(name in vars(one).get("__annotations__", ()) for one in owner.__mro__)


def test_every_name_member_and_call_of_the_first_release_is_kept():
    modules, broken = released(), []
    for path, names in modules.items():
        module = import_module(path)
        for (name, parameters), *members in names:
            if (found := getattr(module, name, MISSING)) is MISSING or isinstance(found, ModuleType):
                broken.append(f"{path}.{name} is gone")
                continue
            if parameters is not None and (why := broken_call(found, parameters)):
                broken.append(f"{path}.{name}: {why}")
            for member, parameters in members:
                if not has_member(found, member):
                    broken.append(f"{path}.{name}.{member} is gone")
                elif parameters is not None and (why := broken_call(getattr(found, member), parameters)):
                    broken.append(f"{path}.{name}.{member}: {why}")
    assert not broken, "\n".join(broken)
    assert MODULES.keys() <= modules.keys()


@pytest.mark.parametrize(
    ("today", "is_kept"),
    [
        (lambda a, b=1, c=2, *, key=3, more=4: None, True),
        (lambda a, c=2, b=1, *, key=3: None, False),
        (lambda a, b, *, key=3: None, False),
        (lambda x, b=1, *, key=3: None, False),
        (lambda a, b=1, *, key=3, more: None, False),
        (lambda a, *, b=1, key=3: None, False),
        (lambda a, b=1: None, False),
    ],
)
def test_a_call_that_would_break_is_seen(today, is_kept):
    assert (broken_call(today, "a,b?,:key?") is None) == is_kept
