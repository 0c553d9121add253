"""Trying changes, and making them."""

from fastapi import Response
from pydantic import Field

from app.document.fields import Id, Part
from app.document.kinds import MEASURES
from app.platform.web.api import api_router
from app.studies import measures
from app.studies.access import Editing, Viewing
from app.studies.editing import editing
from app.studies.previews import TriedScore, WhatIf, what_if

router = api_router("Measures")


class Tried(Part):
    scores: tuple[TriedScore, ...] = Field((), max_length=1000)


@router.post("/studies/{study_id}/what-if")
def try_scores(opened: Viewing, tried: Tried) -> WhatIf:
    """The revised figures under other scores. Nothing is saved. To compare measures, start a run."""
    return what_if(opened, tried.scores)


@router.post("/studies/{study_id}/measures/{element_id:path}/apply", status_code=204, response_class=Response)
def apply(opened: Editing, element_id: Id) -> None:
    """Make the measure's changes in the study."""
    with editing(opened) as edit:
        measures.apply(opened.session, edit, edit.current(MEASURES, element_id))
