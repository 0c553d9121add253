"""For other systems: many values at once, or the whole document, as one edit."""

from fastapi import Response
from pydantic import Field

from app.document.bora.factors import Score
from app.document.bora.trees import Event
from app.document.changes import building
from app.document.changes.measures import check_statuses
from app.document.fields import Id, Part
from app.document.kinds import EVENTS, FACTORS
from app.document.laws import LawText
from app.document.sources import ProbabilitySource
from app.formats.study_file import read_study
from app.language.errors import refusal
from app.language.messages import Message
from app.platform.processes.uploads import Reading, read_here
from app.platform.web.api import RawBody, api_router
from app.studies.access import Editing
from app.studies.api.conditions import IfMatch, etag
from app.studies.api.studies import STUDY_BODY, StudySummary
from app.studies.editing import Edit, editing

router = api_router("Studies")

_MOST_VALUES = 2000


class NewScore(Part):
    factor: Id
    score: Score
    event: Id | None = Field(None, description="Left out: the RIF's study-wide score.")


class NewProbability(Part):
    event: Id
    probability: ProbabilitySource
    uncertainty: LawText | None = Field(
        None, description="The law of the new value. The old one's is dropped."
    )
    drop_site_value: bool = Field(False, description="Without it, an event with a site value is refused.")


class NewValues(Part):
    scores: tuple[NewScore, ...] = Field((), max_length=_MOST_VALUES)
    probabilities: tuple[NewProbability, ...] = Field((), max_length=_MOST_VALUES)


def _set_probability(edit: Edit, event: Event, given: NewProbability) -> None:
    if event.site_value is not None and not given.drop_site_value:
        raise refusal(Message("Event “{id}” has a site value, which would hide this change.", id=event.id))
    law = given.uncertainty or (event.uncertainty if given.probability == event.probability else None)
    edit.alter(event, probability=given.data()["probability"], uncertainty=law, site_value=None)


@router.patch("/studies/{study_id}/values")
def set_values(opened: Editing, values: NewValues, condition: IfMatch, response: Response) -> StudySummary:
    """Set scores and generic probabilities, all or none. The events keep their RIFs and limits."""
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
            _set_probability(edit, edit.current(EVENTS, given.event), given)
    response.headers.update(etag(opened.record.version))
    return StudySummary.model_validate(opened.record)


@router.put("/studies/{study_id}/document", openapi_extra=STUDY_BODY)
def replace_document(
    opened: Editing, body: RawBody, condition: IfMatch, response: Response, read: Reading = read_here
) -> StudySummary:
    """Give the study these contents. It needs If-Match. An element with a new id counts as a new element."""
    condition.or_stated(None)
    study = read(read_study, body)
    with editing(opened) as edit:
        condition.check(opened.record.version)
        edit.become(study, {})
        check_statuses(change for change in edit.checked_changes() if getattr(change.after, "applied", False))
    response.headers.update(etag(opened.record.version))
    return StudySummary.model_validate(opened.record)
