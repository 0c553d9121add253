"""What every page of a study is given: the document, its figures, and the addresses of its parts."""

from dataclasses import dataclass
from typing import Any
from uuid import UUID

from fastapi import Request, Response

from app.document.bora.trees import Event
from app.document.element import Element
from app.document.kinds import kind_of
from app.platform.web.templating import render, with_query
from app.runs.service import Figures
from app.studies.access import OpenStudy

# The step of the method under which each kind is listed.
STEPS = {
    "tasks": "system",
    "hazop": "hazop",
    "factors": "factors",
    "events": "worksheet",
    "gates": "barriers",
    "barriers": "barriers",
    "outcomes": "scenarios",
    "scenarios": "scenarios",
    "parameters": "data",
    "common_causes": "data",
    "measures": "measures",
    "nets": "nets",
    "missions": "missions",
    "experience": "experience",
}
_LISTED_ONLY = ("tasks", "hazop", "parameters", "common_causes")


@dataclass(frozen=True)
class Addresses:
    """An element's id goes in the query, since a plant tag may hold any character."""

    study_id: UUID

    def page(self, name: str = "", /, **query: object) -> str:
        return with_query(f"/studies/{self.study_id}/{name}".rstrip("/"), **query)

    def view(self, element: Element, /, **query: object) -> str:
        key = kind_of(element).key
        return self.page(STEPS[key]) if key in _LISTED_ONLY else self.to("view", element, **query)

    def to(self, action: str, element: Element, /, **query: object) -> str:
        return self.page(f"{kind_of(element).key}/{action}", id=element.id, **query)


def addresses(opened: OpenStudy) -> Addresses:
    return Addresses(opened.record.id)


def step_of(element: Element) -> str:
    return (
        "initiators" if isinstance(element, Event) and element.is_initiating else STEPS[kind_of(element).key]
    )


def study_page(
    request: Request,
    opened: OpenStudy,
    template: str,
    /,
    *,
    step: str,
    figures: Figures | None = None,
    **context: Any,
) -> Response:
    study, figures = opened.document, figures or opened.figures
    return render(
        request,
        template,
        step=step,
        DATA_STEPS=("data", "missions", "experience", "nets"),
        opened=opened,
        study=study,
        record=opened.record,
        can_edit=opened.can_edit,
        figures=figures,
        result=figures.result,
        url=addresses(opened),
        **context,
    )
