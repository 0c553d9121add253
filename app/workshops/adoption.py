"""Writing a pool or a consensus into the study, with where it came from."""

from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import Field, JsonValue
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.document.adoption import Adoption, canonical
from app.document.bora.trees import Event
from app.document.changes.building import alter_influence
from app.document.changes.draft import altered
from app.document.fields import Id, Part, Text
from app.document.kinds import EVENTS
from app.language.errors import refusal
from app.language.messages import Message
from app.platform.errors import ConflictError
from app.studies.access import OpenStudy
from app.studies.editing import Edit, editing
from app.workshops import questions, slots
from app.workshops.answer_values import Value, checked_value
from app.workshops.models import AdoptionRecord, Question, Workshop
from app.workshops.pooling import HIDDEN, Results, results_of
from app.workshops.room import changing
from app.workshops.subjects import Finder, Targets
from app.workshops.tally import Tally

Adoptions = Mapping[int, Sequence[AdoptionRecord]]
Pools = list[tuple[Tally, Targets]]

_ESTIMATE = ("p5", "p50", "p95")


class Decision(Part):
    reason: Text = ""
    overwrite: bool = Field(False, description="Replace a value that has changed since it was asked about.")


class OneDecision(Decision):
    value: JsonValue = Field(None, description="A consensus, in place of the pool. It needs a reason.")
    event: Id | None = Field(None, description="Where quantiles go that were asked about no event.")


class ChangedMeanwhileError(ConflictError):
    def __init__(self, numbers: Sequence[int]) -> None:
        super().__init__(
            Message(
                "The study has changed since it was asked about in question {numbers}. "
                "Nothing is adopted unless you choose to overwrite.",
                numbers=", ".join(map(str, numbers)),
            )
        )


def adoptions_of(session: Session, workshop: Workshop) -> dict[int, list[AdoptionRecord]]:
    """By the question's number, oldest first."""
    query = (
        select(Question.number, AdoptionRecord)
        .join(AdoptionRecord)
        .where(Question.workshop_id == workshop.id)
    )
    found: dict[int, list[AdoptionRecord]] = {}
    for number, record in session.execute(query.order_by(AdoptionRecord.id)):
        found.setdefault(number, []).append(record)
    return found


def adopt(opened: OpenStudy, workshop: Workshop, number: int, decision: OneDecision) -> Value:
    session = opened.session
    with changing(session, workshop), editing(opened) as edit:
        asked = questions.question(session, workshop, number)
        results = results_of(session, workshop)
        if (tally := results.tallies.get(number)) is None:
            raise ConflictError(HIDDEN)
        if asked.kind == "calibration":
            raise ConflictError(Message("A calibration question has no place in the study."))
        consensus = checked_value(workshop, asked, decision.value, is_consensus=True)
        if consensus is not None and not decision.reason.strip():
            raise refusal(Message("Say why the consensus replaces the pool."), "reason")
        if consensus is None and tally.pooled is None:
            raise ConflictError(
                results.problem or Message("No answer counts here, so there is no pool to adopt.")
            )
        finder = Finder(opened)
        targets = finder.targets(asked.subject)
        if asked.subject.prompt:
            if decision.event is None:
                raise refusal(Message("Choose the event that takes this value."), "event")
            targets = Targets([edit.study.event[finder.target(EVENTS, decision.event, "event").id]], None)
        elif not any(targets.held(asked.kind)):
            raise ConflictError(Message("What this question was about is no longer in the study."))
        elif targets.held(asked.kind) != asked.held and not decision.overwrite:
            raise ChangedMeanwhileError([asked.place])
        _adopt(opened, workshop, edit, tally, targets, consensus, decision.reason)
    return tally.pooled if consensus is None else consensus


def adopt_all(opened: OpenStudy, workshop: Workshop, decision: Decision) -> list[int]:
    """Every pool that the study does not hold yet. A consensus of the same round stays."""
    session = opened.session
    with changing(session, workshop), editing(opened) as edit:
        results = results_of(session, workshop)
        if not results.round or results.problem:
            raise ConflictError(results.problem or HIDDEN)
        fresh, lapsed = still_to_adopt(Finder(opened), results, adoptions_of(session, workshop))
        # A later change to an adopted value must not stand in the way of the other questions.
        waiting = fresh + lapsed if decision.overwrite else fresh or lapsed
        changed = [t.asked.place for t, targets in waiting if targets.held(t.asked.kind) != t.asked.held]
        if changed and not decision.overwrite:
            raise ChangedMeanwhileError(changed)
        for tally, targets in waiting:
            _adopt(opened, workshop, edit, tally, targets, None, decision.reason)
    return [tally.asked.number for tally, _targets in waiting]


def still_to_adopt(finder: Finder, results: Results, adopted: Adoptions) -> tuple[Pools, Pools]:
    """The pools that are not adopted yet, and those that were but that the study no longer holds."""
    fresh, lapsed = [], []
    for number, tally in results.tallies.items():
        if tally.pooled is None or has_consensus(tally, adopted):
            continue
        targets, last = finder.targets(tally.asked.subject), adopted.get(number, [])[-1:]
        if not any(held := targets.held(tally.asked.kind)):
            continue
        if not any((record.round, record.value) == (tally.round, tally.pooled) for record in last):
            fresh.append((tally, targets))
        elif held != tally.asked.held:
            lapsed.append((tally, targets))
    return fresh, lapsed


def has_consensus(tally: Tally, adopted: Adoptions) -> bool:
    last = adopted.get(tally.asked.number, [])[-1:]
    return any(record.round == tally.round and record.pooling is None for record in last)


def _adopt(
    opened: OpenStudy,
    workshop: Workshop,
    edit: Edit,
    tally: Tally,
    targets: Targets,
    consensus: Value,
    reason: str,
) -> None:
    asked = tally.asked
    if targets.has_another_unit(asked.subject):
        cause = Message(
            "The unit has changed since question {number} was asked. Put it back to adopt the answer.",
            number=asked.place,
        )
        raise ConflictError(cause)
    value = tally.pooled if consensus is None else consensus
    if asked.kind == "quantiles":
        if not value.keys() >= set(_ESTIMATE):
            raise ConflictError(
                Message("A study takes the 5, 50 and 95% quantiles, which this panel did not give.")
            )
        written = {name: value[name] for name in _ESTIMATE}
    else:
        written = value
    origin = {
        "workshop": workshop.known_as,
        "title": workshop.title,
        "question": asked.number,
        "round": tally.round,
    }
    source = Adoption.model_validate(origin | {"value": canonical(written), "reason": reason}).data()

    factor = targets.factor
    if not targets.events and factor:
        factor = edit.alter(edit.study.factor[factor.id], score=written, adopted={"score": source})
    for event in filter(None, targets.events):
        _write(edit, edit.study.event[event.id], asked.kind, factor.id if factor else "", written, source)
    for slot in filter(None, targets.slots):
        slots.fill(edit, slot, written, source)
    filled = tuple(slot and slot.within(edit.study) for slot in targets.slots)
    events = [event and edit.study.event[event.id] for event in targets.events]
    if not asked.subject.prompt:
        questions.amend(opened.session, asked, held=Targets(events, factor, filled).held(asked.kind))
    record = AdoptionRecord(question_id=asked.key, round=tally.round, value=value, reason=reason)
    record.pooling, record.user_id = workshop.pooling if consensus is None else None, opened.user.id
    opened.session.add(record)


def _write(edit: Edit, event: Event, kind: str, factor: str, value: Value, source: dict[str, Any]) -> None:
    if kind in ("score", "weight"):
        if influence := event.influence(factor):
            adopted = influence.data().get("adopted", {}) | {kind: source}
            alter_influence(edit, event, factor, **{kind: value, "adopted": adopted})
        return
    adopted = event.data().get("adopted", {}) | {"limits" if kind == "limits" else "value": source}
    if kind == "limits":
        fields = {"limits": value}
    else:
        # The earlier law described the earlier value.
        fields = {"frequency" if event.is_initiating else "probability": value, "uncertainty": None}
    edit.replace(event, altered(event, adopted=adopted, **fields))
