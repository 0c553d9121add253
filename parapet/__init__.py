"""Risk studies from Python: load one, calculate it, save it. It needs no server and no database.

>>> import parapet
>>> study = parapet.load(parapet.EXAMPLES["heater"])
>>> parapet.calculate(study).outcomes["fire"].exceeded.revised
False
"""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from parapet import _own_code  # noqa: F401

# isort: split
from app import __version__
from app.calculation.calculate import calculate as _calculate
from app.calculation.options import Options
from app.calculation.result import Result
from app.document.parsing import parse
from app.document.study import Study
from app.document.validation import parse_study
from app.examples import EXAMPLES
from app.formats.models import read_model, write_model
from app.formats.text import LARGEST_FILE
from app.language.errors import InputError, refusal
from app.language.messages import Message

__all__ = ["EXAMPLES", "InputError", "Result", "Study", "__version__", "calculate", "load", "save"]


def load(*paths: str | os.PathLike[str]) -> Study:
    """A study file, or Open-PSA, PNML or PNPRO files. Several make one study."""
    files = []
    for path in map(Path, paths):
        try:
            with path.open("rb") as file:
                files.append((str(path), file.read(LARGEST_FILE + 1)))
        except OSError as error:
            raise refusal(Message("{place}: {cause}", place=path, cause=error.strerror)) from error
    return read_model(files)


def calculate(study: Study | Mapping[str, Any], **options: Any) -> Result:
    """Its figures and verdicts. What cannot be calculated is `None`, and `problems` says why.

    It also takes a study's `data()`, changed or not. The options are those of a run in the API, such as
    `importance=True`, `cut_sets=True`, `measures=True`, `samples=2000` and `seed=1`.
    """
    return _calculate(_checked(study), parse(Options, options))


def save(study: Study | Mapping[str, Any], path: str | os.PathLike[str]) -> None:
    """In the format that the extension names: `.yaml`, `.json`, `.xml` for Open-PSA, or `.pnml`."""
    Path(path).write_bytes(write_model(_checked(study), Path(path).suffix))


def _checked(study: Study | Mapping[str, Any]) -> Study:
    # Even a `Study` is read afresh: `model_copy` checks nothing, and keeps the original's look-ups.
    if isinstance(study, Study):
        return parse_study(study.model_dump(mode="json", exclude_defaults=True, warnings=False))
    return parse_study(dict(study) if isinstance(study, Mapping) else study)
