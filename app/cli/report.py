"""The command that prints a study."""

from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from app.cli.common import fail, reading
from app.cli.files import Settings, read_files
from app.language.messages import LANGUAGES, speaking

if TYPE_CHECKING:
    from app.document.study import Study


def report(
    files: Annotated[list[Path], typer.Argument(help="A study, or the files that make one model.")],
    to: Annotated[Path, typer.Option(help="The file to write: .pdf, .docx or .xlsx.")],
    language: Annotated[str, typer.Option(help="en or fr.")] = "en",
    settings: Settings = None,
) -> None:
    """Calculate a study with all its analyses, and write its report."""
    from app.calculation.calculate import calculate
    from app.calculation.options import THOROUGH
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
        return Subject(study, calculate(study, THOROUGH, inner_gates=True), datetime.now(UTC).date())

    with reading(*files), speaking(language.lower()):
        content = write_report(subject_of(studies.pop()), kind)
    with reading(to):
        to.write_bytes(content)
