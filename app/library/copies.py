"""Taking a RIF, failure data or a barrier into a study, and using failure data for an event."""

from collections.abc import Sequence
from uuid import UUID

from pydantic import Field

from app.calculation.model.timing import rests_on_mission_time
from app.document.bora.trees import Event
from app.document.changes.draft import altered, renamed_in
from app.document.element import Element
from app.document.fields import HOURS_IN_A_YEAR, LONGEST_TEXT, Count, Id, Part, Positive
from app.document.human.experience import DataSet
from app.document.kinds import EVENTS, MISSIONS
from app.document.parameters import Parameter
from app.document.sources import TestedComponent
from app.document.study import Study
from app.language.errors import refusal
from app.language.messages import Message
from app.language.numbers import format_typed
from app.library import service
from app.library.fitting import Fit, Held, Resolution, fit, key_of
from app.library.models import Entry
from app.studies.access import OpenStudy
from app.studies.editing import editing, element_in


class Bringing(Part):
    entry: UUID
    version: Count | None = Field(None, description="Refused if the entry is no longer at this version.")
    clashes: tuple[Resolution, ...] = Field((), description="One for each id that the study already uses.")
    event: Id | None = Field(None, description="For failure data: the event that takes it as its source.")
    test_interval: Positive | None = Field(
        None, description="For a failure rate. The event's own if left out."
    )
    accept_mission_time: bool = Field(
        False,
        description="Without it, an entry whose figure this study's mission time would change is refused.",
    )


def other_mission_time(study: Study, entry: Entry) -> Message | None:
    ours, theirs = study.mission_time or HOURS_IN_A_YEAR, entry.study.mission_time
    if theirs == ours or not rests_on_mission_time(entry.study.elements()):
        return None
    if theirs is None:
        return Message(
            "Its figure depends on the mission time, and the entry does not say which it was made for. "
            "This study's is {ours} h.",
            ours=format_typed(ours),
        )
    return Message(
        "It was made for a mission time of {theirs} h, and this study's is {ours} h. Its figure will differ.",
        theirs=format_typed(theirs),
        ours=format_typed(ours),
    )


def fitted(
    study: Study, entry: Entry, resolutions: Sequence[Resolution] = (), event: Event | None = None
) -> Fit:
    offered = service.offered(entry)
    main = offered.index[key_of(entry.main)]
    if event is None or not isinstance(main, Event):
        return fit(study, offered, main, resolutions, {})
    # The entry's event is not added: the study's takes its place, and its source.
    return fit(study, offered, main, resolutions, {key_of(main): Held(main, main)})


def _sourced(event: Event, main: Element, found: Fit, test_interval: float | None) -> Event:
    if not isinstance(main, Event | Parameter | DataSet):
        raise refusal(Message("This entry is not failure data."), "event")
    if event.is_initiating != (isinstance(main, Event) and main.is_initiating):
        raise refusal(Message("An initiating event takes a frequency, and any other a probability."), "event")
    if isinstance(main, Event):
        data = renamed_in(main, found.ids).data()
        fields = {name: data.get(name) for name in ("frequency", "probability", "uncertainty")}
        note = f"{main.note}\n{event.note}".strip()[:LONGEST_TEXT]
        return altered(event, **fields, limits=data.get("limits") or event.limits, note=note)
    tag = found.ids[key_of(main)]
    if isinstance(main, DataSet):
        return altered(event, probability={"experience": tag}, uncertainty=None)
    tests = event.source.data() if isinstance(event.source, TestedComponent) else {}
    tests |= {"test_interval": test_interval} if test_interval else {}
    if not tests:
        raise refusal(Message("A failure rate needs the hours between proof tests."), "test_interval")
    return altered(event, probability=tests | {"failure_rate": {"parameter": tag}}, uncertainty=None)


def bring(opened: OpenStudy, bringing: Bringing) -> Element:
    """The event that took the data, or else the entry's main element as the study now has it."""
    entry = service.entry_as_seen(opened.session, bringing.entry, bringing.version)
    if entry.kind == MISSIONS.key:
        raise refusal(Message("A mission is taken by setting its parameters."), "entry")
    main = service.offered(entry).index[key := key_of(entry.main)]
    with editing(opened) as edit:
        edit.summary = Message("Took “{title}” from the library", title=entry.title)
        if not bringing.accept_mission_time and (cause := other_mission_time(edit.study, entry)):
            raise refusal(cause, "accept_mission_time")
        event = (
            edit.study.event[element_in(edit.study, EVENTS, bringing.event).id] if bringing.event else None
        )
        found = fitted(edit.study, entry, bringing.clashes, event)
        if event is not None:
            found.changed = [(event, _sourced(event, main, found, bringing.test_interval))]
            if isinstance(main, Event):
                found.ids[key] = event.id
        found.apply(edit)
    if key not in found.shared:
        service.record_copy(opened, entry, found.ids, found.shared)
    return edit.study.index[("node", event.id) if event else (key[0], found.ids[key])]
