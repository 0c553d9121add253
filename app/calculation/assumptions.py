"""Marks every figure that rests on a frequency which nobody gave."""

from collections.abc import Iterator
from itertools import chain

from app.calculation.completeness import resting_on
from app.calculation.result import Problem, Result, ScenarioResult
from app.calculation.result.findings import Figure
from app.document.bora.trees import Event
from app.document.element import Element
from app.document.kinds import kind_of
from app.document.sources import Assumed
from app.document.study import Study
from app.language.messages import Message
from app.language.numbers import format_typed


def _resting(study: Study) -> Iterator[tuple[Event, Assumed, list[Element]]]:
    """A site value takes the assumption's place in all that is judged."""
    for event in study.events:
        if isinstance(event.frequency, Assumed):
            yield event, event.frequency, [event, *resting_on(study, event)] * (event.site_value is None)


def assumed_elements(study: Study) -> set[tuple[str, str]]:
    """The kind and id of each."""
    return {(kind_of(one).key, one.id) for _event, _source, above in _resting(study) for one in above}


def is_assumed(result: Result, kind: str, key: str) -> bool:
    return bool(getattr(getattr(result, kind, {}).get(key), "assumed", False))


def mark_assumed(study: Study, result: Result) -> Iterator[Problem]:
    for event, source, above in _resting(study):
        cause = Message(
            "No frequency was given for “{id}”, so {value} per year is assumed. Give the real one.",
            id=event.id,
            value=format_typed(source.assumed),
        )
        yield Problem.of("warning", event, cause)
        for element in above:
            found = getattr(result, kind_of(element).key, {}).get(element.id)
            if isinstance(found, Figure):
                found.assumed = True
            if isinstance(found, ScenarioResult):
                paths = chain(found.paths, *found.paths_after.values())
                for part in (found.independent, found.initiator, *paths, *found.outcomes.values()):
                    if part is not None:
                        part.assumed = True
                yield Problem.of("warning", element, cause)
