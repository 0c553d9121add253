"""A revision's result and evidence cannot be worked out again, so a file's must have the shape of ours."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from app.calculation.result import Result
from app.document.kinds import KINDS
from app.document.study import Study
from app.methods.bora.revision import LETTERS
from app.workshops.evidence import QuestionEvidence, WorkshopEvidence
from app.workshops.models import QuestionKind


def _is_finite(data: Any) -> bool:
    """The text “nan” passes for a number."""
    if isinstance(data, dict | list | tuple):
        return all(map(_is_finite, data.values() if isinstance(data, dict) else data))
    return not isinstance(data, float) or math.isfinite(data)


def is_result_of(result: Result, study: Study) -> bool:
    for key, kind in KINDS.items():
        if not getattr(result, key, {}).keys() <= {element.id for element in study.of_kind(kind)}:
            return False
    for mission in study.missions:
        stories = result.missions[mission.id].scenarios if mission.id in result.missions else {}
        counts = {story.id: len(list(story.terms())) for story in mission.scenarios}
        if counts != {key: len(story.terms) for key, story in stories.items()}:
            return False
    return _is_finite(result.model_dump())


def _is_number(value: object) -> bool:
    return type(value) is float or (type(value) is int and abs(value) < 2**53)


def _is_answer(kind: QuestionKind, value: Any) -> bool:
    if value is None:
        return True
    if kind == "weight":
        return _is_number(value)
    if not isinstance(value, dict):
        return kind == "score" and value in list(LETTERS)
    return all(map(_is_number, value.values()))


def _values_in(question: QuestionEvidence) -> Iterator[Any]:
    yield from (adopted.value for adopted in question.adopted)
    for one in question.rounds:
        yield one.pooled
        yield from (vote.value for vote in one.answers)


def is_readable(evidence: Sequence[WorkshopEvidence]) -> bool:
    questions = [question for workshop in evidence for question in workshop.questions]
    moments = [adopted.at for question in questions for adopted in question.adopted]
    moments += [at for workshop in evidence for at in (workshop.created_at, workshop.closed_at) if at]
    return (
        all(_is_answer(question.kind, value) for question in questions for value in _values_in(question))
        and all(2000 <= moment.year <= 2200 for moment in moments)
        and _is_finite([workshop.model_dump() for workshop in evidence])
    )
