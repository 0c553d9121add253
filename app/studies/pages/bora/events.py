"""An event with its influence diagram, and a RIF with its scale."""

from fastapi import Request, Response

from app.document.bora.catalogue import catalogue
from app.document.bora.scenarios import Barrier
from app.document.changes import building
from app.document.kinds import EVENTS, FACTORS
from app.document.study import Study
from app.document.validation import gates_bottom_up
from app.drawing.bora.influence_diagram import draw_influence_diagram
from app.platform.web.forms import Form, Posted, page_router
from app.platform.web.templating import saved
from app.studies.access import Editing, OpenStudy, Viewing
from app.studies.editing import editing, element_in
from app.studies.pages.bora.scoring import change_influence
from app.studies.pages.frame import addresses, step_of, study_page

router = page_router("/studies/{study_id}")


def _barriers_above(study: Study, event_id: str) -> list[Barrier]:
    reached = {event_id}
    for gate in gates_bottom_up(study):
        if not reached.isdisjoint(study.gate[gate].inputs):
            reached.add(gate)
    return [barrier for barrier in study.barriers if barrier.fails_when in reached]


def _event_page(request: Request, opened: OpenStudy, event_id: str, form: Form) -> Response:
    study = opened.document
    element_in(study, EVENTS, event_id)
    event = study.event[event_id]
    return study_page(
        request,
        opened,
        "studies/bora/event.html",
        step=step_of(event),
        form=form,
        element=event,
        barriers=_barriers_above(study, event_id),
        drawing=draw_influence_diagram(study, opened.figures.result, event, link=addresses(opened).view),
        own=[factor for factor in study.factors if not event.influence(factor.id)],
        offered=[factor for factor in catalogue().values() if factor.id not in study.factor],
    )


@router.get("/events/view")
def event_page(request: Request, opened: Viewing, id: str) -> Response:
    return _event_page(request, opened, id, Form())


@router.post("/events/view")
def change_influences(request: Request, opened: Editing, id: str, form: Posted) -> Response:
    with form.catching(opened.session):
        with editing(opened) as edit:
            event = edit.current(EVENTS, id)
            match form["do"]:
                case "add":
                    building.add_influence(edit, event, form.data("factor", "weight", "score"))
                case "remove":
                    building.remove_influence(edit, event, form["factor"])
                case _:
                    change_influence(edit, form)
        return saved(request, addresses(opened).view(event))
    return _event_page(request, opened, id, form)


@router.get("/factors/view")
def factor_page(request: Request, opened: Viewing, id: str) -> Response:
    factor = element_in(opened.document, FACTORS, id)
    return study_page(request, opened, "studies/bora/factor.html", step="factors", element=factor)
