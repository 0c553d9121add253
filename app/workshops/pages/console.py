"""A study's workshops, and the facilitator's console for one."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta, timezone
from typing import Any, Literal
from uuid import UUID

from fastapi import Request, Response

from app.accounts.access import browser_user
from app.document.fields import NonNegative, Part
from app.document.parsing import parse
from app.language.errors import refusal
from app.language.messages import Message
from app.platform.web import client_address, live
from app.platform.web.forms import Form, Posted, page_router
from app.platform.web.paging import sheet_of, sheet_of_query, sheet_of_rows
from app.platform.web.templating import local_path, redirect
from app.runs.service import study_topic
from app.studies.access import Editing, OpenStudy, Viewing
from app.studies.pages.frame import study_page
from app.studies.pages.table_choices import IMPORTING
from app.workshops import adoption, answering, joining, previews, questions, service
from app.workshops.access import Facilitating, Host, Observing, open_host
from app.workshops.pages.frame import host_page, invitation, path_of, steps_from
from app.workshops.pooling import results_of
from app.workshops.room import progress_topic, room_topic
from app.workshops.subjects import Finder

router = page_router()

_THE_FEW = 10
# Seconds within which answers and arrivals make one notice: for the projector, and for the console.
_PAUSES = {"short": 0.1, "long": 1.0}
# Beyond this, leaving each expert out in turn takes too long for a page that nobody asked it of.
_ROBUSTNESS_UNASKED = 12


class _Weights(Part):
    weight: dict[str, NonNegative]


def list_page(
    request: Request,
    opened: OpenStudy,
    form: Form,
    page: int = 1,
    *,
    imported: str = "",
    warnings: Sequence[Message] = (),
) -> Response:
    opened.check_not_guest()
    workshops = sheet_of_query(opened.session, service.workshops_of(opened), page)
    scores = sum(len(event.influences) for event in opened.document.events)
    shown: dict[str, Any] = {"workshops": workshops, "scores": scores, "few": _THE_FEW}
    shown |= {"imported": imported, "warnings": warnings, **IMPORTING}
    return study_page(request, opened, "workshops/list.html", step="workshops", form=form, **shown)


@router.get("/studies/{study_id}/workshops")
def workshops_page(request: Request, opened: Viewing, page: int = 1) -> Response:
    return list_page(request, opened, Form(), page)


@router.post("/studies/{study_id}/workshops")
def new_workshop(request: Request, opened: Editing, form: Posted) -> Response:
    with form.catching(opened.session):
        proposed = [] if form["agenda"] == "own" else previews.proposed_agenda(opened)
        wanted = [new for new, _swing in (proposed[:_THE_FEW] if form["agenda"] == "few" else proposed)]
        data = form.data("title", "pacing", "named") | {"questions": wanted, "prepare": not wanted}
        workshop = service.create_workshop(
            opened, parse(service.NewWorkshop, data), address=client_address(request)
        )
        return redirect(path_of(workshop, "" if wanted else "agenda"))
    return list_page(request, opened, form)


def _console(request: Request, host: Host, form: Form, page: int, people: int = 1) -> Response:
    session, workshop = host.session, host.workshop
    agenda = questions.agenda(session, workshop)
    results, adopted = results_of(session, workshop), adoption.adoptions_of(session, workshop)
    fresh, lapsed = adoption.still_to_adopt(Finder(host.study), results, adopted) if adopted else ([], [])
    in_round, still_open = questions.of_this_round(session, workshop), questions.still_open(session, workshop)
    on = questions.on_screen(session, workshop)
    has_pool = workshop.state != "closed" and results.round >= workshop.round
    return host_page(
        request,
        host,
        "console",
        tab="",
        form=form,
        agenda=agenda,
        shown=sheet_of(list(agenda.values()), page),
        in_round=in_round,
        turnout=answering.turnout(session, workshop, still_open),
        people=sheet_of_rows(session, answering.roll(workshop, in_round), people),
        **steps_from(in_round, on),
        counts=answering.answers_per_question(session, workshop),
        results=results,
        effects=previews.effects_of(host.study, workshop) if has_pool else None,
        adopted=adopted,
        all_adopted=bool(adopted) and not (fresh or lapsed),
        again=service.still_to_agree(session, workshop) if workshop.state == "revealed" else [],
        invitation=invitation(request, workshop) if host.study.can_edit else None,
        changed_meanwhile=isinstance(form.error, adoption.ChangedMeanwhileError),
    )


@router.get("/workshops/{workshop_id}")
def console_page(request: Request, host: Observing, page: int = 1, people: int = 1) -> Response:
    return _console(request, host, Form(), page, people)


def _conduct(request: Request, host: Host, form: Form) -> None:
    session, workshop = host.session, host.workshop
    match form["do"]:
        case "open":
            service.open_workshop(session, workshop)
        case "reveal":
            service.reveal(session, workshop)
        case "reveal one":
            service.reveal_question(session, workshop, form.whole_number("question"))
        case "again":
            service.vote_again(session, workshop, form.whole_number("question"))
        case "round":
            numbers = [int(text) for text in form.all("question") if text.isdecimal() and len(text) < 9]
            service.start_round(session, workshop, numbers)
        case "adopt":
            adoption.adopt_all(
                host.study, workshop, parse(adoption.Decision, form.data("reason", "overwrite"))
            )
        case "close":
            service.close(session, workshop)
        case "code":
            joining.change_code(session, workshop, address=client_address(request))
        case "remove":
            joining.remove(session, workshop, form.whole_number("participant"))
        case _:
            change = parse(service.WorkshopChange, form.data("locked", "current_question", "overview"))
            service.change_workshop(session, workshop, change)


@router.post("/workshops/{workshop_id}")
def conduct(request: Request, host: Facilitating, form: Posted, page: int = 1) -> Response:
    with form.catching(host.session):
        _conduct(request, host, form)
        return redirect(local_path(form["back"], path_of(host.workshop)))
    return _console(request, host, form, page)


def _settings(request: Request, host: Host, form: Form, *, robustness: bool = False) -> Response:
    workshop = host.workshop
    people = joining.participants_of(host.session, workshop)
    stored = {"title": workshop.title, "pacing": workshop.pacing, "pooling": workshop.pooling}
    deadline = workshop.deadline and workshop.deadline.astimezone(UTC).strftime("%Y-%m-%dT%H:%M")
    weights = {f"p{person.id}": person.weight for person in people}
    filled = Form.of(stored | {"named": str(workshop.named).lower(), "deadline": deadline, "weight": weights})
    form.values = filled.values | form.values
    results = results_of(host.session, workshop)
    left_out = results.robustness if robustness or len(results.experts) <= _ROBUSTNESS_UNASKED else None
    return host_page(
        request,
        host,
        "settings",
        tab="settings",
        form=form,
        people=people,
        results=results,
        left_out=left_out,
    )


@router.get("/workshops/{workshop_id}/settings")
def settings_page(request: Request, host: Observing, robustness: bool = False) -> Response:
    return _settings(request, host, Form(), robustness=robustness)


def _deadline(form: Form) -> datetime | None:
    """The browser sends its own clock's time, and how many minutes that is ahead of UTC."""
    if not form["deadline"]:
        return None
    try:
        zone = timezone(timedelta(minutes=int(form["offset"] or 0)))
        return datetime.fromisoformat(form["deadline"]).replace(tzinfo=zone)
    except (ValueError, OverflowError):
        raise refusal(Message("Give a date and a time."), "deadline") from None


@router.post("/workshops/{workshop_id}/settings")
def change_settings(request: Request, host: Facilitating, form: Posted) -> Response:
    session, workshop = host.session, host.workshop
    with form.catching(session):
        if form["do"] == "pooling":
            data = form.data("pooling")
            if form["pooling"] == "given":
                typed = parse(_Weights, {"weight": {}} | form.data("weight")).weight
                people = joining.participants_of(session, workshop)
                if changed := {p.id: w for p in people if (w := typed.get(f"p{p.id}", p.weight)) != p.weight}:
                    joining.set_weights(session, workshop, changed)
        else:
            deadline = _deadline(form)
            data = form.data("title", "pacing", "named") | {"deadline": deadline, "no_deadline": not deadline}
        service.change_workshop(session, workshop, parse(service.WorkshopChange, data))
        return redirect(path_of(workshop, "settings" if form["do"] == "pooling" else ""))
    return _settings(request, host, form)


@router.get("/workshops/{workshop_id}/changes")
def changes(
    request: Request, workshop_id: UUID, host: Observing, pause: Literal["short", "long"] = "long"
) -> Response:
    progress = progress_topic(workshop_id)
    return live.stream(
        request,
        [room_topic(workshop_id), progress, study_topic(host.workshop.study_id)],
        lambda db: open_host(db, workshop_id, browser_user(db, request)),
        {progress: _PAUSES[pause]},
    )
