"""An import in words, element by element."""

from pydantic import BaseModel, Field

from app.document.bora.factors import Factor, Score
from app.document.bora.trees import Event
from app.document.changes.differences import in_words
from app.document.element import Element
from app.document.kinds import kind_of
from app.document.sources import Source
from app.document.study import Study
from app.document.wording.descriptions import describe_source
from app.document.wording.field_words import FIELD_WORDS
from app.formats.spreadsheets.layout import Layout
from app.formats.worksheets.importing import Import
from app.formats.worksheets.vocabulary import ROLES
from app.language.messages import _
from app.language.numbers import MISSING, format_percent, format_typed


class Item(BaseModel):
    kind: str
    id: str
    name: str
    details: list[str] = Field(description="A sentence for each field that is set or changed.")


class Preview(BaseModel):
    version: int = Field(description="The study's version that this was compared with.")
    added: list[Item]
    changed: list[Item]
    unchanged: list[Item]
    warnings: list[str]
    ignored: list[str] = Field(description="The sheets, columns and rows that were not read.")
    layout: Layout | None = Field(None, description="What became of every row and column, and why.")


def preview_of(found: Import, version: int) -> Preview:
    study, changes = found.study, [(change.before, change.after) for change in found.changes]
    return Preview(
        version=version,
        added=[_item(new, _described(study, new)) for old, new in changes if new and not old],
        changed=[_item(new, _changed(study, old, new)) for old, new in changes if new and old],
        unchanged=[_item(element, []) for element in found.unchanged],
        warnings=list(map(str, found.warnings)),
        ignored=list(map(str, found.ignored)),
        layout=found.layout,
    )


def _item(element: Element, details: list[str]) -> Item:
    return Item(kind=kind_of(element).key, id=element.id, name=element.name, details=details)


def _field(name: str, value: str) -> str:
    return _("{field}: {value}", field=FIELD_WORDS.get(name, name), value=value)


def _score(score: Score | None) -> str:
    if isinstance(score, dict):
        return ", ".join(f"{letter} {format_percent(share)}" for letter, share in score.items())
    return score or MISSING


def _new_influences(study: Study, old: Event | None, new: Event) -> list[str]:
    return [
        _(
            "New RIF {name}: weight {weight}, score {score}",
            name=study.factor[influence.factor].label,
            weight=format_typed(influence.weight),
            score=_score(influence.score),
        )
        for influence in new.influences[len(old.influences) if old else 0 :]
    ]


def _changed(study: Study, old: Element, new: Element) -> list[str]:
    if isinstance(old, Event) and isinstance(new, Event):
        kept = new.model_copy(update={"influences": new.influences[: len(old.influences)]})
        return [*in_words(study, old, kept), *_new_influences(study, old, new)]
    return in_words(study, old, new)


def _described(study: Study, element: Element) -> list[str]:
    if isinstance(element, Factor):
        return [_field("score", _score(element.score))] if element.score else []
    if not isinstance(element, Event):
        return [_field(name, text) for name, text in element.data().items() if name != "id"]
    details, source = [], element.source
    role = "frequency" if element.is_initiating else "probability"
    if source is not None:
        details.append(
            _field(role, describe_source(source) if isinstance(source, Source) else format_typed(source))
        )
    elif element.is_initiating:
        details.append(str(ROLES[role]))
    numbers = (element.limits.data() if element.limits else {}) | {"site_value": element.site_value}
    details += [_field(name, format_typed(number)) for name, number in numbers.items() if number is not None]
    return (
        details
        + _new_influences(study, None, element)
        + ([_field("note", element.note)] if element.note else [])
    )
