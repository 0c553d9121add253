"""The catalogue of missions: saving one as an entry, and making a new one by setting its parameters."""

import uuid
from collections.abc import Mapping

from pydantic import Field
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.document.changes.draft import altered, free_id
from app.document.fields import Count, Id, Line, Part, suggestion
from app.document.human.edits import spelled_out, stories_using, terms_in, tidied
from app.document.human.missions import Mission
from app.document.kinds import EVENTS, MISSIONS
from app.document.parameters import ParameterSource
from app.document.sources import Source
from app.examples import EXAMPLES
from app.formats.study_file import read_study
from app.language.errors import refusal
from app.language.messages import Message, speaking
from app.library import service
from app.library.models import Entry
from app.library.service import Label
from app.library.standalone import Naming, standalone
from app.studies.access import OpenStudy
from app.studies.editing import editing, element_in

_INSTALLING_LOCK = 0x6C696272


class Saving(Label):
    mission: Id
    parameters: tuple[Naming, ...] = Field((), max_length=200)
    replaces: uuid.UUID | None = Field(None, description="An entry of which this is the next version.")
    version: Count | None = Field(None, description="Of the entry that it replaces, as you saw it.")


class Relabelling(Label):
    version: Count
    parameters: dict[Id, ParameterSource] = Field({}, description="New values. Those left out stay.")


class Taking(Part):
    entry: uuid.UUID
    version: Count | None = Field(None, description="Refused if the entry is no longer at this version.")
    id: Id | None = None
    name: Line = ""
    parameters: dict[Id, ParameterSource] = Field({}, description="Those left out keep the entry's value.")


# By the example that each comes from.
_BUILT_IN = {
    "fishing-boat": Saving(
        mission="reach-shore",
        title="Leaking fishing boat",
        description="A crew must give up a repair and escape in time. One story of eight is quantified.",
        credit="The “Little Titanic” teaching case of EDF's MERMOS method. The residual is Parapet's pick.",
        parameters=tuple(
            Naming(story="engine-repair", term=term, id=name)
            for term, name in {
                "situation.0": "believes_mendable",
                "situation.1": "practised_at_repairs",
                "cicas.0": "absorbed_in_repair",
                "cicas.1": "waits_for_engine",
                "non_reconfiguration": "keeps_repairing",
            }.items()
        ),
    )
}


def built_in_id(name: str) -> uuid.UUID:
    return uuid.uuid5(uuid.NAMESPACE_OID, f"parapet library {name}")


def install_missions(session: Session) -> None:
    session.execute(select(func.pg_advisory_xact_lock(_INSTALLING_LOCK)))
    for name, saving in _BUILT_IN.items():
        study = read_study(EXAMPLES[name].read_bytes())
        entry = session.get(Entry, built_in_id(name)) or Entry(id=built_in_id(name))
        with speaking("en"):
            mission = standalone(study, study.mission[saving.mission], saving.parameters)
        service.write(session, entry, saving, mission)


def mission_of(entry: Entry) -> Mission:
    if not isinstance(mission := entry.main, Mission):
        raise refusal(Message("This entry is not a mission."), "entry")
    return mission


def save_mission(opened: OpenStudy, saving: Saving) -> Entry:
    study, entry = opened.document, Entry(author=opened.user)
    element_in(study, MISSIONS, saving.mission)
    if saving.replaces:
        entry = service.entry_to_change(opened.session, saving.replaces, opened.user, seen=saving.version)
        mission_of(entry)
    mission = standalone(study, study.mission[saving.mission], saving.parameters)
    return service.write(opened.session, entry, saving, mission)


def change_entry(session: Session, entry: Entry, change: Relabelling) -> None:
    main = entry.main
    if entry.kind == EVENTS.key and not change.credit.strip():
        raise refusal(Message("Say where the failure data comes from."), "credit")
    others = [element for element in entry.study.elements() if element != main]
    if change.parameters:
        main = with_values(mission_of(entry), change.parameters)
    service.write(session, entry, change, main, *others, mission_time=entry.study.mission_time)


def with_values(mission: Mission, values: Mapping[str, Source | float]) -> Mission:
    own = {parameter.id: parameter for parameter in mission.parameters}
    for key in values:
        if key not in own:
            cause = Message("The entry has no parameter “{id}”.{hint}", id=key, hint=suggestion(key, own))
            raise refusal(cause, "parameters", key)
    changed = {key: value for key, value in values.items() if value != own[key].value}
    parameters = {key: parameter.data() for key, parameter in own.items()}
    stories = {story.id: spelled_out(story) for story in mission.scenarios}
    for key, value in changed.items():
        # The law, the note and the stories' sources spoke for the earlier value.
        parameters[key] |= {"value": value.data() if isinstance(value, Source) else value}
        parameters[key] |= {"uncertainty": None, "note": None}
        for story in stories_using(mission, key):
            for term in terms_in(stories[story.id]):
                if term.get("probability") == {"parameter": key}:
                    term.pop("source", None)
    return altered(
        mission, parameters=list(parameters.values()), scenarios=list(map(tidied, stories.values()))
    )


def take_mission(opened: OpenStudy, taking: Taking) -> Mission:
    entry = service.entry_as_seen(opened.session, taking.entry, taking.version)
    mission = with_values(mission_of(entry), taking.parameters)
    with editing(opened) as edit:
        mission = altered(
            mission,
            id=taking.id or free_id(edit.study, MISSIONS, mission.id),
            name=taking.name or mission.name,
            note=service.offered(entry).mission[entry.element].note,
        )
        edit.add(mission)
    service.record_copy(opened, entry, {("mission", entry.element): mission.id})
    return mission
