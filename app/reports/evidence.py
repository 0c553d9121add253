"""The workshop record: each question, every revealed answer with its reason, and what was adopted."""

from collections.abc import Iterator, Sequence

from app.language.messages import _
from app.language.numbers import MISSING, format_number
from app.platform.web.templating import format_moment
from app.reports.printing.blocks import Blocks, Cell, Heading, Row, facts, prose, table
from app.reports.printing.cells import lines
from app.workshops.answer_values import Value, in_words
from app.workshops.evidence import QuestionEvidence, WorkshopEvidence
from app.workshops.pooling import METHODS


def workshop_record(workshops: Sequence[WorkshopEvidence]) -> Blocks:
    for workshop in workshops:
        yield Heading(workshop.title)
        yield from facts(
            (_("Opened"), format_moment(workshop.created_at)),
            (_("Closed"), format_moment(workshop.closed_at) if workshop.closed_at else _("Still open")),
            (_("Answers"), _("Named") if workshop.named else _("Anonymous")),
            (_("Pooling"), str(METHODS[workshop.pooling])),
        )
        unanswered = []
        for question in workshop.questions:
            if not (question.adopted or any(one.answers for one in question.rounds)):
                unanswered.append(str(question.place or question.number))
                continue
            about = " · ".join(filter(None, (question.title, question.about)))
            yield Heading(
                _("Question {number}. {title}", number=question.place or question.number, title=about), 3
            )
            yield from prose(question.evidence, "muted")
            if question.true_value is not None:
                yield from prose(_("True value: {value}", value=format_number(question.true_value)))
            yield from table("", [_("Round"), _("Expert"), _("Answer"), _("Reason")], list(_rows(question)))
        if unanswered:
            yield from prose(
                _("Questions with no answer: {numbers}.", numbers=", ".join(unanswered)), "muted"
            )


def _words(question: QuestionEvidence, value: Value) -> str:
    if question.kind == "score" or not isinstance(value, dict):
        return in_words(question.kind, value)
    limits = {"low": _("Low limit"), "high": _("High limit")}
    # From the least: the database does not keep the order of keys.
    ordered = sorted(value.items(), key=lambda item: (item[1], len(item[0])))
    return lines(
        *(
            _("{label}: {names}", label=limits.get(key, f"{key[1:]}%"), names=format_number(number))
            for key, number in ordered
        )
    )


def _rows(question: QuestionEvidence) -> Iterator[Row]:
    for one in question.rounds:
        number = str(one.round)
        for vote in one.answers:
            answer = Cell(_words(question, vote.value), vote.kept_words(one.round))
            yield [number, vote.name or _("Anonymous"), answer, vote.reason]
        pooled = MISSING if one.pooled is None else _words(question, one.pooled)
        yield [number, Cell(_("Pool"), tone="strong"), Cell(pooled, tone="strong"), ""]
    for adopted in question.adopted:
        basis = str(METHODS[adopted.pooling]) if adopted.pooling else _("Consensus")
        yield [
            str(adopted.round),
            Cell(_("Adopted"), lines(adopted.by, format_moment(adopted.at)), "good"),
            Cell(_words(question, adopted.value), basis, "good"),
            adopted.reason,
        ]
