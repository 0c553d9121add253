"""The command that prints a study."""

from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from app.cli.common import fail, reading
from app.cli.files import Settings, read_files
from app.language.messages import LANGUAGES, speaking

if TYPE_CHECKING:
    from app.calculation.result import Result
    from app.document.study import Study

_MOST_EVENTS_CALCULATED_HERE = 5000


def _calculated(study: "Study") -> "Result":
    from app.calculation.calculate import calculate
    from app.calculation.options import THOROUGH

    return calculate(study, THOROUGH, inner_gates=True)


def _as_json(study: "Study") -> str:
    return _calculated(study).model_dump_json()


def _calculated_apart(study: "Study") -> "Result":
    """A large study in a process of its own, which gives all its memory back before the typesetting."""
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import get_context

    from app.calculation.result import Result

    if len(study.events) <= _MOST_EVENTS_CALCULATED_HERE:
        return _calculated(study)
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return Result.model_validate_json(pool.submit(_as_json, study).result())


def report(
    files: Annotated[list[Path], typer.Argument(help="A study, or the files that make one model.")],
    to: Annotated[Path, typer.Option(help="The file to write: .pdf, .docx or .xlsx.")],
    language: Annotated[str, typer.Option(help="en or fr.")] = "en",
    settings: Settings = None,
) -> None:
    """Calculate a study with all its analyses, and write its report."""
    from app.reports.printing.formats import FORMATS, write_report
    from app.reports.printing.subject import Subject

    kind = next((kind for kind in FORMATS if to.suffix.lower() == f".{kind}"), None)
    if kind is None:
        fail(f"{to}: A report's name ends in .pdf, .docx or .xlsx.")
    if language.lower() not in LANGUAGES:
        fail(f"There is no language “{language}”. Choose {' or '.join(LANGUAGES)}.")
    if not to.parent.is_dir():
        fail(f"{to}: Its folder does not exist.")
    # In a list that gives it up, so that a large study's memory is free for the typesetting.
    studies = [read_files(files, settings)]
    if to.exists() and any(to.samefile(path) for path in files):
        fail(f"{to}: This is one of the files to read. Choose another name.")

    def subject_of(study: "Study") -> Subject:
        return Subject(study, _calculated_apart(study), datetime.now(UTC).date())

    with reading(*files), speaking(language.lower()):
        content = write_report(subject_of(studies.pop()), kind)
    with reading(to):
        to.write_bytes(content)
