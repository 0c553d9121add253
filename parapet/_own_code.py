"""Parapet's code is in a package named `app`. Says so plainly if the user's own `app.py` is found first."""

import sys
from importlib.util import find_spec
from pathlib import Path

_ours = Path(__file__).resolve().parents[1] / "app" / "__init__.py"
if (_imported := sys.modules.get("app")) is not None:
    _found = getattr(_imported, "__file__", None)
else:
    _found = _spec.origin if (_spec := find_spec("app")) else None
if _found is None or Path(_found).resolve() != _ours:
    raise ImportError(
        f"Parapet keeps its code in a package named “app”, but {_found or 'another module of that name'} "
        "is in the way. Rename that one, or work from another folder, and start Python again."
    )
