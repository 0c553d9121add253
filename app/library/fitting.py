"""How an entry's elements fit into a study: which are added, which are shared, and which clash."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

from pydantic import Field, model_validator

from app.document.bora.common_causes import CommonCauseGroup
from app.document.changes.draft import Draft, altered, renamed_in
from app.document.element import Element, Namespace
from app.document.fields import Id, Line, Part
from app.document.kinds import kind_of, subject_of
from app.document.parameters import Parameter
from app.document.study import Study
from app.document.validation import duplicate_id, parse_element
from app.language.errors import FieldError, Flaw
from app.language.messages import Message
from app.library.merging import merged
from app.platform.errors import ConflictError

Key = tuple[Namespace, str]

_UNRESOLVED = Message(
    "The study already has this tag. Share the study's element, or give the new one another."
)


def key_of(element: Element) -> Key:
    return kind_of(element).namespace, element.id


class Resolution(Part):
    """What to do about one of the entry's elements whose id the study already uses."""

    kind: Line = Field(description="Its list in the entry, such as `events`.")
    id: Id
    share: bool = Field(False, description="Use the study's element, as it is, in its place.")
    rename: Id | None = Field(None, description="Add it under this id.")

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if self.share == (self.rename is not None):
            raise FieldError(Message("Either share the study's element or give a new tag."), "rename")
        return self


@dataclass(frozen=True)
class Held:
    """The study's element for one of the entry's. With no `base`, it is the study's own and never updated."""

    element: Element
    base: Element | None = None


@dataclass
class Fit:
    """Elements are under the study's ids; `ids` leads there from the entry's."""

    ids: dict[Key, str] = field(default_factory=dict)
    shared: set[Key] = field(default_factory=set)
    clashes: list[tuple[Element, Element]] = field(default_factory=list)
    added: list[Element] = field(default_factory=list)
    changed: list[tuple[Element, Element]] = field(default_factory=list)
    removed: list[Element] = field(default_factory=list)
    # Fields that both the study and the library have changed.
    kept: list[tuple[Element, list[str]]] = field(default_factory=list)
    faults: list[Flaw] = field(default_factory=list)

    def apply(self, draft: Draft) -> None:
        if self.faults:
            error = ConflictError(self.faults[0].cause)
            error.flaws = tuple(self.faults)
            raise error
        seen: dict[Key, Element] = {}
        for element in self.added:
            if (other := seen.setdefault(key_of(element), element)) is not element:
                raise duplicate_id(element, other)
        for element in self.removed:
            draft.remove(element)
        draft.add(*self.added)
        for old, new in self.changed:
            draft.replace(old, new)


def fit(
    study: Study, offered: Study, main: Element, resolutions: Sequence[Resolution], held: Mapping[Key, Held]
) -> Fit:
    """`held` is what the study has from an earlier version, each `base` already under the study's ids."""
    found = Fit()
    chosen = {(one.kind, one.id): one for one in resolutions}
    ids = {key: one.element.id for key, one in held.items()}
    for element in offered.elements():
        choice = chosen.get((kind_of(element).key, element.id))
        if choice and choice.rename:
            ids.setdefault(key_of(element), choice.rename)
    groups = {member: group for group in offered.common_causes for member in group.members}
    # A failure rate brings its beta factor.
    pending = [main, *(offered.parameters if isinstance(main, Parameter) else ())]
    for element in pending:
        if (key := key_of(element)) in found.ids:
            continue
        found.ids[key] = ids.get(key, element.id)
        new = altered(renamed_in(element, ids), id=found.ids[key])
        if key in held:
            result = _updated(found, key, held[key], new)
        else:
            result = _arrived(found, study, element, new, chosen.get((kind_of(element).key, element.id)))
        if result is not None:
            pending += _needed(offered, element, result, ids)
        if key[0] == "node" and element.id in groups:
            pending.append(groups[element.id])
    found.removed = [
        one.element
        for key, one in held.items()
        if key not in offered.index and isinstance(one.base, CommonCauseGroup)
    ]
    return found


def _needed(offered: Study, element: Element, result: Element, ids: Mapping[Key, str]) -> Iterator[Element]:
    used = {(named.namespace, named.id) for named in result.references()}
    for named in element.references():
        if (named.namespace, ids.get(key := (named.namespace, named.id), named.id)) in used:
            yield offered.index[key]


def _updated(found: Fit, key: Key, held: Held, new: Element) -> Element | None:
    if held.base is None:
        found.shared.add(key)
        return None
    kept: list[str] = []
    data = merged(held.base.data(), held.element.data(), new.data(), kept)
    result = parse_element(kind_of(new), data | {"id": new.id})
    if result != held.element:
        found.changed.append((held.element, result))
    if kept:
        found.kept.append((held.element, list(dict.fromkeys(kept))))
    return result


def _arrived(
    found: Fit, study: Study, element: Element, new: Element, choice: Resolution | None
) -> Element | None:
    holder = study.index.get(key := key_of(element))
    if holder is not None:
        found.clashes.append((element, holder))
    if isinstance(new, CommonCauseGroup):
        covering = (group for group in study.common_causes if set(new.members) <= set(group.members))
        if not (choice and choice.rename) and (group := next(covering, None)) and (choice or not holder):
            found.ids[key] = group.id
            found.shared.add(key)
            return None
        if holder and choice and choice.share:
            cause = Message(
                "The study's group lacks some of these members, which would lose their common cause."
            )
            found.faults.append(Flaw(cause, subject=subject_of(element), element=element.id))
    elif holder and choice and choice.share:
        found.shared.add(key)
        return None
    if holder and not choice:
        found.faults.append(Flaw(_UNRESOLVED, subject=subject_of(element), element=element.id))
    found.added.append(new)
    return new
