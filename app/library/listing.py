"""Every field of an entry in words, so that nothing is published unseen."""

from typing import Any

from app.document.changes.differences import said
from app.document.element import Element
from app.document.human.experience import Prior
from app.document.human.starter_rates import STARTER_RATES
from app.document.sources import Source, stated_value
from app.document.study import Study
from app.document.wording.descriptions import describe_source
from app.document.wording.field_words import FIELD_WORDS
from app.language.messages import _
from app.language.numbers import format_number

Facts = list[tuple[str, str]]


def _facts(study: Study, name: str, value: Any) -> Facts:
    label = str(FIELD_WORDS.get(name, name))
    if name == "scale":
        return list(value.items())
    if name == "influences":
        return [(_("RIF"), said(study, influence)) for influence in value]
    if isinstance(value, Prior) and value.starter:
        return [(_("Errors per demand"), format_number(STARTER_RATES[value.starter].rate))]
    if isinstance(value, Source) and (number := stated_value(value)) is not None:
        return [(label, f"{format_number(number)} · {describe_source(value)}")]
    return [(label, value if isinstance(value, str) else said(study, value))]


def listed(study: Study, main: Element) -> list[tuple[Element, Facts]]:
    """The main element, then what it rests on, from the top down."""
    others = [element for element in study.elements() if element != main]
    order = {kind: place for place, kind in enumerate(reversed(dict.fromkeys(map(type, others))))}
    return [
        (
            element,
            [
                fact
                for name in element.data()
                if name not in ("id", "name")
                for fact in _facts(study, name, getattr(element, name))
            ],
        )
        for element in (main, *sorted(others, key=lambda element: order[type(element)]))
    ]
