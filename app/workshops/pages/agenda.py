"""Choosing a workshop's questions."""

from itertools import islice
from typing import Any
from urllib.parse import parse_qsl

from fastapi import Request, Response

from app.document.parsing import parse
from app.document.study import Study
from app.language.errors import refusal
from app.language.messages import Message
from app.platform.web.forms import Form, Posted, page_router
from app.platform.web.paging import sheet_of
from app.platform.web.templating import redirect
from app.workshops import previews, questions
from app.workshops.access import Facilitating, Host
from app.workshops.pages.frame import host_page, path_of
from app.workshops.slots import every_slot
from app.workshops.subjects import Finder, NewQuestion

router = page_router("/workshops/{workshop_id}/agenda")

# Any further one can be asked from its mission's page.
_MOST_LISTED = 1000


def _agenda(request: Request, host: Host, form: Form, page: int, factor: str) -> Response:
    finder = Finder(host.study)
    agenda = questions.agenda(host.session, host.workshop)
    scored = [finder.targets(asked.subject) for asked in agenda.values() if asked.kind == "score"]
    asked = {(event.id, t.factor.id) for t in scored for event in t.events if event and t.factor}
    proposed = [
        pair for pair in previews.proposed_agenda(host.study) if (pair[0].event, pair[0].factor) not in asked
    ]
    return host_page(
        request,
        host,
        "agenda",
        tab="agenda",
        form=form,
        agenda=agenda,
        proposed=sheet_of(proposed, page),
        widest=max((swing.size for _new, swing in proposed if swing), default=0),
        slots=list(islice(every_slot(finder.study), _MOST_LISTED)),
        factor=finder.study.factor.get(factor),
    )


@router.get("")
def agenda_page(request: Request, host: Facilitating, page: int = 1, factor: str = "") -> Response:
    return _agenda(request, host, Form(), page, factor)


def _wanted(study: Study, form: Form) -> list[NewQuestion]:
    match form["do"]:
        case "proposed":
            # An id holds no tab.
            pairs = [chosen.partition("\t") for chosen in form.all("influence")]
            wanted: list[dict[str, Any]] = [
                {"event": event, "factor": factor} for event, _tab, factor in pairs
            ]
        case "score":
            if form["reach"] != "study" and not form.all("events"):
                raise refusal(Message("Tick at least one event."))
            wanted = [
                {"factor": form["factor"], "events": [] if form["reach"] == "study" else form.all("events")}
            ]
        case "weight" if form["event"] in study.event:
            influences = study.event[form["event"]].influences
            wanted = [{"kind": "weight", "event": form["event"], "factor": i.factor} for i in influences]
        case "slot":
            wanted = [dict(parse_qsl(form["slot"])) | {"kind": "quantiles"}] if form["slot"] else []
        case _:
            wanted = [{"kind": form["do"]} | form.data("event", "prompt", "true_value", "logarithmic")]
    if not wanted:
        raise refusal(Message("There is nothing to add. Choose something to ask about."))
    return [parse(NewQuestion, data | form.data("evidence")) for data in wanted]


@router.post("")
def change_agenda(
    request: Request, host: Facilitating, form: Posted, page: int = 1, factor: str = ""
) -> Response:
    session, workshop = host.session, host.workshop
    with form.catching(session):
        match form["do"]:
            case "sort":
                previews.sort_agenda(host.study, workshop)
            case "withdraw":
                questions.withdraw(session, workshop, form.whole_number("question"))
            case "earlier":
                order = list(questions.agenda(session, workshop))
                place = order.index(
                    questions.question(session, workshop, form.whole_number("question")).number
                )
                questions.reorder(session, workshop, [*order[: max(place - 1, 0)], order[place]])
            case _:
                questions.add_questions(host.study, workshop, _wanted(host.study.document, form))
        return redirect(path_of(workshop, "agenda"))
    return _agenda(request, host, form, page, factor)
