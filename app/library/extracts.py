"""What a study publishes of a RIF, an event's failure data or a barrier: that, and what it rests on."""

import hashlib
import json
from typing import Any, Literal
from uuid import UUID

from pydantic import Field

from app.calculation.model.timing import rests_on_mission_time
from app.document.changes.draft import free_id
from app.document.element import Element, Reference
from app.document.fields import HOURS_IN_A_YEAR, Count, Id, Part
from app.document.kinds import KINDS, PARAMETERS, kind_of
from app.document.study import Study
from app.document.validation import parse_element
from app.language.errors import refusal
from app.language.messages import Message, _
from app.library import service
from app.library.models import Entry
from app.library.service import Label
from app.library.standalone import Lenders
from app.platform.errors import ConflictError
from app.studies.access import OpenStudy
from app.studies.editing import element_in

Publishable = Literal["factors", "events", "barriers"]

# These stay in the study: only their number leaves, as a parameter.
_LENDERS = ("mission", "experience", "net")


class Selection(Part):
    kind: Publishable
    element: Id
    scores: bool = Field(False, description="Also publish this site's scores and site values.")
    notes: bool = Field(False, description="Also publish the elements' notes.")


class Publishing(Selection, Label):
    digest: str | None = Field(
        None, description="The preview's. Refused if anything else would be published."
    )
    replaces: UUID | None = Field(None, description="An entry of which this is the next version.")
    version: Count | None = Field(None, description="Of the entry that it replaces, as you saw it.")


def _public(element: Element, selection: Selection) -> dict[str, Any]:
    hidden = {"adopted"} | (set() if selection.scores else {"score", "site_value"})
    hidden |= set() if selection.notes else {"note"}
    # Failure data is generic: the RIFs of one event, and what they led to, are no part of it.
    hidden |= {"influences", "site_value"} if selection.kind == "events" else set()
    data = {name: value for name, value in element.data().items() if name not in hidden}
    for influence in data.get("influences", ()):
        for name in hidden:
            influence.pop(name, None)
    return data


def _stand_in(study: Study, lenders: Lenders, named: Reference, tag: str) -> Element:
    if named.namespace == "net":
        data = {"note": _("Left blank: it rested on a simulated emergency plan.")}
    else:
        data = lenders.parameter(study.index[named.namespace, named.id])
    return parse_element(PARAMETERS, data | {"id": tag})


def extract(study: Study, selection: Selection) -> list[Element]:
    """The chosen element first."""
    pending = [element_in(study, KINDS[selection.kind], selection.element)]
    groups = {member: group for group in study.common_causes for member in group.members}
    found: dict[tuple[str, str], Element] = {}
    stand_ins: dict[str, Element] = {}
    lenders = Lenders(study)
    for original in pending:
        kind = kind_of(original)
        if (kind.namespace, original.id) in found:
            continue
        data = _public(original, selection)
        for named in list(parse_element(kind, data).references()):
            if named.namespace not in _LENDERS:
                pending.append(study.index[named.namespace, named.id])
                continue
            source: Any = data
            for step in named.path[:-1]:
                source = source[step]
            if (key := json.dumps(source)) not in stand_ins:
                taken = study.replacing(parameters=(*study.parameters, *stand_ins.values()))
                stand_ins[key] = _stand_in(study, lenders, named, free_id(taken, PARAMETERS, named.id))
            source.clear()
            source["parameter"] = stand_ins[key].id
        found[kind.namespace, original.id] = parse_element(kind, data)
        if selection.kind == "barriers" and kind.namespace == "node" and original.id in groups:
            pending.append(groups[original.id])
    return [*found.values(), *stand_ins.values()]


def digest_of(elements: list[Element]) -> str:
    return hashlib.sha256(json.dumps([one.data() for one in elements], sort_keys=True).encode()).hexdigest()


def publish(opened: OpenStudy, publishing: Publishing) -> Entry:
    elements, entry = extract(opened.document, publishing), Entry(author=opened.user)
    if publishing.digest not in (None, digest_of(elements)):
        raise ConflictError(Message("What will be published has changed. Check it and save again."))
    if publishing.kind == "events":
        if (event := opened.document.event[publishing.element]).source is None or event.house is not None:
            raise refusal(Message("Give event “{id}” its generic value first.", id=event.id))
        if not publishing.credit.strip():
            raise refusal(Message("Say where the failure data comes from."), "credit")
    if publishing.replaces:
        entry = service.entry_to_change(
            opened.session, publishing.replaces, opened.user, seen=publishing.version
        )
        if entry.kind != publishing.kind:
            raise refusal(Message("That entry is of another kind."), "replaces")
    study = opened.document
    mission_time = (study.mission_time or float(HOURS_IN_A_YEAR)) if rests_on_mission_time(elements) else None
    return service.write(opened.session, entry, publishing, *elements, mission_time=mission_time)
