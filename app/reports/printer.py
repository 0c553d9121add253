"""What a worker's child process runs to write a report."""

from typing import Any

from app.calculation.model.solver import Progress
from app.calculation.result import Result
from app.document.study import Study
from app.language.errors import InputError
from app.language.messages import speaking
from app.platform.database import now
from app.reports.evidence import workshop_record
from app.reports.printing.formats import Format, write_report
from app.reports.printing.subject import Issue, Subject
from app.workshops.evidence import EVIDENCE


def warm_up() -> None:
    """Nothing is compiled here."""


def print_order(
    order: dict[str, Any], kind: Format, language: str, *, progress: Progress
) -> bytes | dict[str, Any]:
    """The file, or the message of why there can be none."""
    return use_up_order(dict(order), kind, language, progress=progress)


def use_up_order(
    order: dict[str, Any], kind: Format, language: str, *, progress: Progress
) -> bytes | dict[str, Any]:
    """The same, taking the study and its result out of the order, so that each is in memory once."""
    with speaking(language):
        try:
            return write_report(_subject_of(order), kind)
        except InputError as error:
            return error.flaws[0].as_message().data()


def _subject_of(order: dict[str, Any]) -> Subject:
    return Subject(
        Study.model_validate(order.pop("document")),
        Result.model_validate(order.pop("result")),
        now().date(),
        Issue.model_validate(order["issue"]) if order["issue"] else None,
        list(workshop_record(EVIDENCE.validate_python(order["evidence"]))),
        Result.model_validate(today) if (today := order.pop("today", None)) else None,
    )
