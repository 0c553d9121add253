"""Panels that answer on paper or in a spreadsheet, and EXCALIBUR's files."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field, JsonValue
from sqlalchemy.orm import Session

from app.document.fields import Count, FilledLine, Part, Text, shortened
from app.document.parsing import parse
from app.formats.panels.excalibur import Elicitation, read_excalibur
from app.formats.panels.score_sheets.layout import SheetQuestion
from app.formats.panels.score_sheets.reading import FilledFiles, read_filled_files
from app.formats.panels.score_sheets.writing import write_score_sheet
from app.formats.spreadsheets.layout import Layout, TableChoices
from app.language.errors import Flaw, InputError, refusal
from app.language.folding import folded
from app.language.messages import Message, _
from app.language.numbers import format_number
from app.platform.errors import ConflictError
from app.platform.processes.uploads import Reader, read_here
from app.studies.access import OpenStudy
from app.workshops import questions, service
from app.workshops.answer_values import checked_value, quantile_names
from app.workshops.answering import check_open, check_taking_answers, store_answer
from app.workshops.joining import add_participant, participants_of
from app.workshops.models import Workshop
from app.workshops.questions import Asked
from app.workshops.room import changing


class WrittenAnswer(Part):
    question: Count
    value: JsonValue = None
    reason: Text = ""


class WrittenSheet(Part):
    expert: FilledLine
    answers: tuple[WrittenAnswer, ...] = ()


class Sheets(Part):
    round: Count
    sheets: Annotated[tuple[WrittenSheet, ...], Field(max_length=1000)] = ()
    notes: tuple[str, ...] = Field((), description="What was assumed in reading the file.")
    layout: Layout | None = Field(None, description="What became of every row and column, and why.")


@contextmanager
def _about(subject: Message) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(*(_placed(flaw, subject) for flaw in error.flaws)) from None


def _placed(flaw: Flaw, subject: Message) -> Flaw:
    if flaw.subject is None and flaw.path[:1] in [(name,) for name in TableChoices.model_fields]:
        # A question keeps the name of the choice that answers it.
        return replace(flaw, cause=Message("{place}: {cause}", place=subject, cause=flaw.cause))
    return replace(flaw, cause=Message("{text}", text=flaw), path=(), subject=subject)


def _reference(workshop: Workshop) -> str:
    return f"{workshop.id.hex[:12]}/{workshop.round}"


def _on_sheet(asked: Asked, *, by_place: bool = True) -> SheetQuestion:
    subject = asked.subject
    generic = subject.generic and _("Generic value: {value}", value=format_number(subject.generic))
    given = subject.slot and subject.slot.conditions
    supposing = given and _("Suppose that: {conditions}", conditions="; ".join(given))
    return SheetQuestion(
        number=asked.number,
        kind=asked.kind,
        title=asked.title,
        event=", ".join(event.id for event in subject.events),
        factor=subject.factor.id if subject.factor else "",
        context="\n".join(text for text in (asked.about, supposing, generic, asked.evidence) if text),
        scale=subject.scale,
        place=asked.place if by_place else None,
    )


def blank_sheet(session: Session, workshop: Workshop) -> bytes:
    asked = [
        _on_sheet(question)
        for question in questions.still_open(session, workshop) or questions.of_this_round(session, workshop)
    ]
    return write_score_sheet(workshop.title, _reference(workshop), asked)


def read_sheets(
    session: Session,
    workshop: Workshop,
    files: Sequence[tuple[str, bytes]],
    choices: TableChoices | None = None,
    read: Reader = read_here,
) -> Sheets:
    return checked_sheets(
        session, workshop, read_files(session, workshop, files, choices or TableChoices(), read)
    )


def read_files(
    session: Session,
    workshop: Workshop,
    files: Sequence[tuple[str, bytes]],
    choices: TableChoices,
    read: Reader = read_here,
    *,
    by_place: bool = False,
) -> FilledFiles:
    """A table with no reference numbers the questions as the API does or, `by_place`, as the pages do."""
    check_taking_answers(workshop)
    asked = [
        _on_sheet(question, by_place=by_place) for question in questions.of_this_round(session, workshop)
    ]
    return read(read_filled_files, files, asked, choices)


def checked_sheets(session: Session, workshop: Workshop, found: FilledFiles) -> Sheets:
    asked = {question.number: question for question in questions.of_this_round(session, workshop)}
    if found.refusal:
        with _about(Message("File “{name}”", name=shortened(found.files[-1][0]))):
            raise found.refusal
    sheets = []
    for name, filled_sheets in found.files:
        with _about(Message("File “{name}”", name=shortened(name))):
            for filled in filled_sheets:
                if filled.reference.partition(" ")[0] not in ("", _reference(workshop)):
                    raise refusal(Message("This sheet was made for another workshop or another round."))
                answers = []
                for answer in filled.answers:
                    check_open(workshop, asked[answer.number])
                    with _about(Message("Row {row}", row=answer.row)):
                        value = checked_value(workshop, asked[answer.number], answer.value)
                    answers.append({"question": answer.number, "value": value, "reason": answer.reason})
                sheets.append({"expert": filled.expert, "answers": answers})
    read = parse(Sheets, {"round": workshop.round, "sheets": sheets})
    _check_experts(session, workshop, read)
    return read.model_copy(update={"notes": tuple(map(str, found.notes)), "layout": found.layout})


def _check_experts(session: Session, workshop: Workshop, given: Sheets) -> None:
    in_person = {folded(person.name) for person in participants_of(session, workshop) if person.digest}
    seen = set()
    for sheet in given.sheets:
        if (name := folded(sheet.expert)) in in_person:
            cause = Message(
                "“{name}” has joined on line, and only they can give their answers.", name=sheet.expert
            )
            raise ConflictError(cause)
        if name in seen:
            raise refusal(Message("There are two sheets from “{name}”.", name=sheet.expert))
        seen.add(name)


def enter_sheets(session: Session, workshop: Workshop, given: Sheets) -> None:
    """A second sheet under the same name corrects the first."""
    with changing(session, workshop):
        check_taking_answers(workshop, given.round)
        _check_experts(session, workshop, given)
        known = {folded(person.name): person for person in participants_of(session, workshop)}
        for sheet in given.sheets:
            person = known.get(folded(sheet.expert)) or add_participant(session, workshop, sheet.expert, None)
            for answer in sheet.answers:
                asked = questions.question(session, workshop, answer.question)
                check_open(workshop, asked)
                with _about(Message("{name}, question {number}", name=sheet.expert, number=asked.place)):
                    value = checked_value(workshop, asked, answer.value)
                    store_answer(session, workshop, person, asked, value, answer.reason)


def import_excalibur(
    opened: OpenStudy, title: str, dtt: bytes, rls: bytes | None, *, address: str
) -> Workshop:
    return import_panel(opened, title, read_excalibur(dtt, rls), address=address)


def import_panel(opened: OpenStudy, title: str, read: Elicitation, *, address: str) -> Workshop:
    """As a workshop whose one round is revealed, with its calibration questions and its targets."""
    panel = read.panel
    wanted = [
        {"kind": "quantiles"} if np.isnan(truth) else {"kind": "calibration", "true_value": float(truth)}
        for truth in panel.truths
    ]
    for new, item, description, logarithmic in zip(
        wanted, read.items, read.descriptions, panel.logarithmic, strict=True
    ):
        new |= {"prompt": item, "evidence": description, "logarithmic": bool(logarithmic)}
    workshop = service.create_workshop(
        opened, parse(service.NewWorkshop, {"title": title, "questions": wanted}), address=address
    )
    with changing(opened.session, workshop):
        workshop.levels, workshop.locked = list(panel.levels), True
        workshop.pooling = "equal" if np.isnan(panel.truths).all() else "global"
    sheets = [
        {
            "expert": expert,
            "answers": [
                {"question": number, "value": dict(zip(quantile_names(workshop), row.tolist(), strict=True))}
                for number, row in enumerate(rows, start=1)
                if not np.isnan(row).any()
            ],
        }
        for expert, rows in zip(read.experts, panel.quantiles, strict=True)
    ]
    enter_sheets(opened.session, workshop, parse(Sheets, {"round": 1, "sheets": sheets}))
    service.reveal(opened.session, workshop)
    return workshop
