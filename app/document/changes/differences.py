"""How two states of a study differ, and that in words."""

from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import BaseModel

from app.document.bora.scenarios import Scenario, Step
from app.document.changes.draft import Change
from app.document.element import Element, Namespace
from app.document.human.missions import Judgment
from app.document.kinds import KINDS
from app.document.measures import Alteration
from app.document.sources import Source
from app.document.study import Study
from app.document.wording import vocabulary
from app.document.wording.descriptions import describe_change, describe_source
from app.document.wording.field_words import FIELD_WORDS
from app.language.messages import _
from app.language.numbers import MISSING, format_percent, format_typed

# From an element's earlier id to its later one; None if it was deleted in between.
Renames = Mapping[tuple[Namespace, str], str | None]
# Bookkeeping, which says nothing to a reader.
_UNSAID = ("key",)
_CHOICES = {
    "status": vocabulary.STATUSES,
    "type": vocabulary.GATE_TYPES,
    "severity": vocabulary.SEVERITIES,
    "group": vocabulary.GROUPS,
    "function": vocabulary.FUNCTIONS,
    "mode": vocabulary.MODES,
    "nature": vocabulary.NATURES,
    "model": vocabulary.COMMON_CAUSE_MODELS,
}


def differences(earlier: Study, later: Study, renames: Renames) -> list[Change]:
    changes = []
    for kind in KINDS.values():
        unmatched = {element.id: element for element in later.of_kind(kind)}
        for before in earlier.of_kind(kind):
            after = unmatched.pop(renames.get((kind.namespace, before.id), before.id) or "", None)
            changes.append(Change(kind, before, after))
        # One that was deleted and put back, as an undo does, is the same element again.
        for place, change in enumerate(changes):
            if change.kind is kind and change.before and not change.after and change.before.id in unmatched:
                changes[place] = Change(kind, change.before, unmatched.pop(change.before.id))
        changes += [Change(kind, None, after) for after in unmatched.values()]
    return [change for change in changes if change.before != change.after]


def in_words(study: Study, before: BaseModel, after: BaseModel) -> list[str]:
    """A sentence for each field that differs."""
    return list(_compared(study, before, after, ()))


def _compared(study: Study, old: Any, new: Any, place: tuple[str, ...]) -> Iterator[str]:
    if old == new:
        return
    where = " › ".join(place)
    if isinstance(old, BaseModel) and type(old) is type(new) and not isinstance(old, Step | Alteration):
        for field, value in old:
            if field == "adopted" and value != getattr(new, field):
                yield from _adoptions(getattr(new, field), value, place)
            elif field == "given" and isinstance(old, Scenario) and isinstance(new, Scenario):
                yield from _compared(study, _given(old), _given(new), (*place, str(FIELD_WORDS[field])))
            elif field not in _UNSAID:
                choices = _CHOICES.get(field, {})
                pair = (
                    choices.get(one, one) if isinstance(one, str) else one
                    for one in (value, getattr(new, field))
                )
                yield from _compared(
                    study, next(pair), next(pair), (*place, str(FIELD_WORDS.get(field, field)))
                )
    elif isinstance(old, tuple) and isinstance(new, tuple):
        yield from _compared_lists(study, old, new, place)
    elif isinstance(old, dict) and isinstance(new, dict) and not _is_panel(old) and not _is_panel(new):
        for key in old | new:
            yield from _compared(study, old.get(key), new.get(key), (*place, str(key)))
    else:
        yield _("{field}: from {old} to {new}", field=where, old=said(study, old), new=said(study, new))


def _given(scenario: Scenario) -> dict[str, str]:
    return {key: str(vocabulary.GIVEN[occurs]).lower() for key, occurs in scenario.given.items()}


def _adoptions(new: Any, old: Any, place: tuple[str, ...]) -> Iterator[str]:
    earlier = list(old.values()) if isinstance(old, dict) else [old]
    fresh = {
        key: one
        for key, one in (new if isinstance(new, dict) else {"": new}).items()
        if one and one not in earlier
    }
    for key, one in fresh.items():
        text = _("Adopted from “{title}”, round {round}", title=one.title, round=one.round)
        yield " › ".join(filter(None, (*place, str(FIELD_WORDS.get(key, "")), text)))
    if not fresh:
        yield " › ".join((*place, _("The link to its workshop is dropped")))


def _compared_lists(
    study: Study, old: tuple[Any, ...], new: tuple[Any, ...], place: tuple[str, ...]
) -> Iterator[str]:
    where = " › ".join(place)
    if any(isinstance(item, float) for item in (*old, *new)):
        yield _("{field}: from {old} to {new}", field=where, old=said(study, old), new=said(study, new))
        return
    before, after = _by_name(study, old), _by_name(study, new)
    for name in before | after:
        if name not in after:
            yield _("{field}: {item} is taken out", field=where, item=name)
        elif name not in before:
            yield _("{field}: {item} is added", field=where, item=name)
        else:
            yield from _compared(study, before[name], after[name], (*place, name))
    if [name for name in before if name in after] != [name for name in after if name in before]:
        yield _("{field}: the order is now {items}", field=where, items=", ".join(after))


def _by_name(study: Study, items: tuple[Any, ...]) -> dict[str, Any]:
    named: dict[str, Any] = {}
    for place, item in enumerate(items, start=1):
        if isinstance(item, str | Alteration):
            name = said(study, item)
        elif factor := getattr(item, "factor", None):
            name = study.factor[factor].label if factor in study.factor else factor
        else:
            name = item.id if isinstance(item, Element) else getattr(item, "name", "") or str(place)
        named[name if name not in named else f"{name} ({place})"] = item
    return named


def _is_panel(value: dict[Any, Any]) -> bool:
    return bool(value) and all(key in "ABCDEF" and isinstance(share, float) for key, share in value.items())


def said(study: Study, value: Any) -> str:
    match value:
        case None | "" | ():
            return MISSING
        case bool():
            return _("yes") if value else _("no")
        case float():
            return format_typed(value)
        case str():
            return f"“{value}”" if " " in value else value
        case Alteration():
            return describe_change(study, value)
        case Source() if not isinstance(value, Judgment):
            return describe_source(value)
        case Step():
            return f"{value.barrier} (✓ {said(study, value.works)}, ✗ {said(study, value.fails)})"
        case BaseModel():
            given = {name: getattr(value, name) for name in value.model_dump(exclude_defaults=True)}
            return ", ".join(
                f"{FIELD_WORDS.get(name, name)} {said(study, one)}" for name, one in given.items()
            )
        case dict() if _is_panel(value):
            return ", ".join(f"{letter} {format_percent(share)}" for letter, share in value.items())
        case dict():
            return ", ".join(f"{key} {said(study, one)}" for key, one in value.items()) or MISSING
        case tuple():
            return " · ".join(said(study, one) for one in value)
    return str(value)
