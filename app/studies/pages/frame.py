"""What every page of a study is given: the document, its figures, and the addresses of its parts."""

from typing import Any

from fastapi import Request, Response

from app.document.bora.trees import Event
from app.document.element import Element
from app.document.kinds import kind_of
from app.platform.web.templating import render
from app.runs.service import Figures
from app.studies import navigation
from app.studies.access import OpenStudy
from app.studies.addresses import STEPS as STEPS
from app.studies.addresses import Addresses as Addresses
from app.studies.addresses import addresses as addresses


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
        navigation=navigation,
        opened=opened,
        study=study,
        record=opened.record,
        can_edit=opened.can_edit,
        figures=figures,
        result=figures.result,
        url=addresses(opened),
        **context,
    )
