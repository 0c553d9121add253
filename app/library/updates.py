"""When the library has a later version than a study took: the difference, and taking it or not."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel, Field

from app.document.changes.differences import differences, in_words
from app.document.changes.draft import Change, altered, renamed_in
from app.document.element import Element
from app.document.fields import Count, Id, Line, Part
from app.document.kinds import KINDS, kind_of
from app.document.study import Study
from app.document.wording.field_words import FIELD_WORDS
from app.language.messages import Message, _
from app.library import service
from app.library.fitting import Fit, Held, Key, Resolution, fit, key_of
from app.library.models import Copy
from app.platform.errors import NotFoundError
from app.studies.access import OpenStudy
from app.studies.editing import editing
from app.studies.storage import element_keys

_TAKEN = ("version", "fragment", "links")


class Decision(Part):
    kind: Line
    element: Id
    version: Count = Field(description="The entry's, as you saw it.")
    take: bool = Field(description="False keeps the study's copy, and ends the notice for this version.")
    clashes: tuple[Resolution, ...] = ()


class Said(BaseModel):
    kind: str
    id: str
    words: list[str]


class Update(BaseModel):
    version: int = Field(description="The entry's latest.")
    in_library: list[Said] = Field(description="From the version that was taken to the latest.")
    in_study: list[Said] = Field(description="What taking it would change.")
    kept: list[Said] = Field(description="What the study would keep, although the library's has changed.")


@dataclass(frozen=True)
class Pending:
    found: Fit
    update: Update


def copy_of(opened: OpenStudy, kind: str, element_id: str) -> Copy:
    for element, copy in service.copies_in(opened):
        if (kind_of(element).key, element.id) == (kind, element_id):
            return copy
    raise NotFoundError(Message("This element was not taken from the library."))


def outdated(opened: OpenStudy, about: Element | None = None) -> list[tuple[Element, Copy]]:
    """Those that nobody has decided on; with `about`, only the copies that it is part of."""
    copies = [pair for pair in service.copies_in(opened) if pair[1].is_outdated]
    if about is None or not copies:
        return copies
    key = element_keys(opened.session, opened.record).get(key_of(about))
    return [pair for pair in copies if any(link["key"] == key for link in pair[1].links)]


def _said(study: Study, changes: Sequence[Change]) -> list[Said]:
    said = []
    for change in changes:
        old, new = change.before, change.after
        words = in_words(study, old, new) if old and new else [_("Added") if new else _("Deleted")]
        element = new or old
        assert element is not None
        said.append(Said(kind=change.kind.key, id=element.id, words=words))
    return said


def _held(opened: OpenStudy, copy: Copy, base: Study, offered: Study) -> dict[Key, Held]:
    study = opened.document
    keys = element_keys(opened.session, opened.record)
    by_key = {keys[key]: element for key, element in study.index.items() if key in keys}
    present: list[tuple[Key, Element, dict[str, Any]]] = [
        ((link["namespace"], link["id"]), by_key[link["key"]], link)
        for link in copy.links
        if link["key"] in by_key
    ]
    ids = {key: element.id for key, element, _link in present}
    held: dict[Key, Held] = {}
    for key, element, link in present:
        earlier = None if link["shared"] else altered(renamed_in(base.index[key], ids), id=element.id)
        now_called = key_of(copy.entry.main) if link["key"] == copy.element_id else key
        # An event that has become a gate is a new element.
        if link["shared"] or type(offered.index.get(now_called, element)) is type(element):
            held[now_called] = Held(element, earlier)
    return held


def pending(opened: OpenStudy, copy: Copy, resolutions: Sequence[Resolution] = ()) -> Pending:
    study, entry = opened.document, copy.entry
    base, offered = Study.model_validate(copy.fragment), service.offered(entry)
    held = _held(opened, copy, base, offered)
    found = fit(study, offered, offered.index[key_of(entry.main)], resolutions, held)
    effects = [
        *(Change(kind_of(old), old, new) for old, new in found.changed),
        *(Change(kind_of(new), None, new) for new in found.added),
        *(Change(kind_of(old), old, None) for old in found.removed),
    ]
    kept = [
        Said(
            kind=kind_of(element).key, id=element.id, words=[str(FIELD_WORDS.get(one, one)) for one in names]
        )
        for element, names in found.kept
    ]
    kept += [
        Said(kind=kind_of(one.element).key, id=one.element.id, words=[_("It is the study's own element.")])
        for key, one in held.items()
        if one.base is None and base.index.get(key) != offered.index.get(key)
    ]
    in_library = _said(offered, differences(base, offered, {}))
    return Pending(
        found, Update(version=entry.version, in_library=in_library, in_study=_said(study, effects), kept=kept)
    )


def decide(opened: OpenStudy, decision: Decision) -> Element:
    entry_id = copy_of(opened, decision.kind, decision.element).entry_id
    entry = service.entry_as_seen(opened.session, entry_id, decision.version)
    with editing(opened) as edit:
        copy = copy_of(opened, decision.kind, decision.element)
        copy.declined = None if decision.take else entry.version
        if decision.take:
            edit.summary = Message(
                "Took version {version} of “{title}” from the library",
                version=entry.version,
                title=entry.title,
            )
            (found := pending(opened, copy, decision.clashes).found).apply(edit)
    if decision.take:
        service.record_copy(opened, entry, found.ids, found.shared, _with_present(opened, copy))
    return edit.study.index[KINDS[decision.kind].namespace, decision.element]


def _with_present(opened: OpenStudy, copy: Copy) -> list[dict[str, Any]]:
    present = {field: getattr(copy, field) for field in _TAKEN}
    return [*copy.earlier, present | {"edit": opened.record.version}]


def reverse_updates(opened: OpenStudy, edits: range) -> None:
    """The latest edit has reversed those, so each copy is of the version that it was before them."""
    for _element, copy in service.copies_in(opened):
        if before := next((state for state in copy.earlier if state["edit"] in edits), None):
            copy.earlier = _with_present(opened, copy)
            for field in _TAKEN:
                setattr(copy, field, before[field])
