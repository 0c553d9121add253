"""Keeps scripts working that import from where things were in an earlier release. See `table.py`."""

import sys
import warnings
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType
from typing import Any

from app.moved.table import MODULES, NAMES


def _warn(old: str, new: str) -> None:
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith((__name__, "importlib", "_frozen")):
        # The warnings module passes over the import system's own frames by itself.
        frame, level = frame.f_back, level + ("importlib._bootstrap" not in frame.f_code.co_filename)
    words = f"{old} is now {new}. Scripts are best written against the package `parapet`."
    warnings.warn(words, DeprecationWarning, stacklevel=level)


def _find(old: str, name: str) -> tuple[str, str]:
    """The module and the name that it has now."""
    module, _, new_name = NAMES.get(old, {}).get(name, f"{MODULES.get(old, old)}:{name}").partition(":")
    return module, new_name


class _Moved(ModuleType):
    """Stands for the module in its new place, even to a script that patches it."""

    def __getattr__(self, name: str) -> Any:
        if name == "__all__":
            return [one for one in dir(self) if not one.startswith("_")]
        if name.startswith("__"):
            raise AttributeError(name)
        module, new_name = _find(self.__name__, name)
        return getattr(import_module(module), new_name)

    def __setattr__(self, name: str, value: Any) -> None:
        if name.startswith("__") or isinstance(value, _Moved):
            super().__setattr__(name, value)
        else:
            module, new_name = _find(self.__name__, name)
            setattr(import_module(module), new_name, value)

    def __dir__(self) -> list[str]:
        return sorted({*dir(import_module(MODULES[self.__name__])), *NAMES.get(self.__name__, ())})


class _MovedLoader(Loader):
    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _Moved(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        import_module(MODULES[module.__name__])
        _warn(module.__name__, MODULES[module.__name__])


def _lost_name(owner: ModuleType, name: str) -> Any:
    """For a module that is still there, or has become a package, but no longer has the name."""
    old = owner.__name__
    module, new_name = _find(old, name)
    is_inside = hasattr(owner, "__path__") if name != "__path__" else False
    if (module == old and new_name == name) or name.startswith("__"):
        raise AttributeError(f"module {old!r} has no attribute {name!r}")
    if is_inside and PathFinder.find_spec(f"{old}.{name}", owner.__path__):
        raise AttributeError(f"{old}.{name} is not imported yet")
    found = getattr(import_module(module), new_name)
    _warn(f"{old}.{name}", f"{module}.{new_name}")
    return found


class _KeepingLoader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        vars(module)["__getattr__"] = partial(_lost_name, module)


class _Finder(MetaPathFinder):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name not in MODULES and name not in NAMES:
            return None
        # A folder that an upgrade has left with nothing but compiled files has no origin.
        if (spec := PathFinder.find_spec(name, path)) and spec.origin:
            spec.loader = _KeepingLoader(name, spec.origin)
            return spec
        return ModuleSpec(name, _MovedLoader(), is_package=any(old.startswith(f"{name}.") for old in MODULES))


def install() -> None:
    sys.meta_path.insert(0, _Finder())
