"""Putting one of a study's numbers to a workshop, from the page where it stands."""

from fastapi import Request, Response

from app.document.parsing import parse
from app.language.messages import Message
from app.platform.errors import ConflictError, NotFoundError
from app.platform.web import client_address
from app.platform.web.forms import Form, Posted, page_router
from app.platform.web.templating import redirect
from app.studies.access import Editing, OpenStudy
from app.studies.pages.frame import study_page
from app.workshops import questions, service
from app.workshops.models import Workshop
from app.workshops.pages.frame import path_of
from app.workshops.slots import Slot, slot_at
from app.workshops.subjects import NewQuestion

router = page_router("/studies/{study_id}/workshops/ask")


def _slot(request: Request, opened: OpenStudy) -> Slot:
    if (slot := slot_at(opened.document, dict(request.query_params))) is None:
        raise NotFoundError
    return slot


def _unclosed(opened: OpenStudy) -> dict[str, Workshop]:
    found = opened.session.scalars(service.workshops_of(opened).where(Workshop.state != "closed"))
    return {str(workshop.id): workshop for workshop in found}


def _page(request: Request, opened: OpenStudy, form: Form) -> Response:
    slot, workshops = _slot(request, opened), _unclosed(opened)
    form.values.setdefault("workshop", next(iter(workshops), ""))
    form.values.setdefault("title", slot.element.label)
    return study_page(
        request, opened, "workshops/ask.html", step="workshops", form=form, slot=slot, workshops=workshops
    )


@router.get("")
def ask_page(request: Request, opened: Editing) -> Response:
    return _page(request, opened, Form())


@router.post("")
def ask(request: Request, opened: Editing, form: Posted) -> Response:
    address = _slot(request, opened).address
    with form.catching(opened.session):
        new = parse(NewQuestion, {"kind": "quantiles"} | address | form.data("evidence"))
        if not form["workshop"]:
            wanted = parse(service.NewWorkshop, form.data("title") | {"questions": [new], "prepare": True})
            workshop = service.create_workshop(opened, wanted, address=client_address(request))
        elif chosen := _unclosed(opened).get(form["workshop"]):
            questions.add_questions(opened, workshop := chosen, [new])
        else:
            raise ConflictError(Message("That workshop has been closed. Choose another."))
        return redirect(path_of(workshop, "agenda"))
    return _page(request, opened, form)
