"""For other systems: many values at once, or the whole document, as one edit."""

from fastapi import Response
from pydantic import Field

from app.document import building
from app.document.factors import Score
from app.document.fields import Id, Part
from app.document.kinds import EVENTS, FACTORS
from app.document.sources import ProbabilitySource
from app.formats.study_file import read_study
from app.language.errors import refusal
from app.language.messages import Message
from app.platform.api import RawBody, api_router
from app.platform.uploads import Reading
from app.studies.access import Editing
from app.studies.api.conditions import IfMatch, etag
from app.studies.api.studies import STUDY_BODY, StudySummary
from app.studies.editing import editing

router = api_router("Studies")

_MOST_VALUES = 2000


class NewScore(Part):
    factor: Id
    score: Score
    event: Id | None = Field(None, description="Left out: the RIF's study-wide score.")


class NewProbability(Part):
    event: Id
    probability: ProbabilitySource


class NewValues(Part):
    scores: tuple[NewScore, ...] = Field((), max_length=_MOST_VALUES)
    probabilities: tuple[NewProbability, ...] = Field((), max_length=_MOST_VALUES)


@router.patch("/studies/{study_id}/values")
def set_values(opened: Editing, values: NewValues, condition: IfMatch, response: Response) -> StudySummary:
    """Set scores and generic probabilities, all or none. Everything else about the events stays."""
    with editing(opened) as edit:
        condition.check(opened.record.version)
        for new in values.scores:
            if new.event is None:
                edit.alter(edit.current(FACTORS, new.factor), score=new.score)
            elif (event := edit.current(EVENTS, new.event)).influence(new.factor):
                building.alter_influence(edit, event, new.factor, score=new.score)
            else:
                raise refusal(
                    Message("Event “{event}” has no RIF “{factor}”.", event=new.event, factor=new.factor)
                )
        for given in values.probabilities:
            edit.alter(edit.current(EVENTS, given.event), probability=given.data()["probability"])
    response.headers.update(etag(opened.record.version))
    return StudySummary.model_validate(opened.record)


@router.put("/studies/{study_id}/document", openapi_extra=STUDY_BODY)
def replace_document(
    opened: Editing, body: RawBody, condition: IfMatch, response: Response, read: Reading
) -> StudySummary:
    """Give the study these contents. It needs If-Match. An element with a new id counts as a new element."""
    condition.or_stated(None)
    study = read(read_study, body)
    with editing(opened) as edit:
        condition.check(opened.record.version)
        edit.become(study, {})
    response.headers.update(etag(opened.record.version))
    return StudySummary.model_validate(opened.record)
