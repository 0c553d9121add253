"""A participant's pages: joining, answering, and seeing what was revealed."""

from contextlib import suppress
from datetime import timedelta
from uuid import UUID

from fastapi import Request, Response
from fastapi.responses import JSONResponse
from sqlalchemy.orm import Session

from app.accounts.access import Visitor
from app.document.parsing import parse
from app.language.errors import InputError, refusal
from app.platform.errors import NotFoundError, RequestError
from app.platform.web import OPEN, Db, absolute, client_address, cookies, live
from app.platform.web.batches import Batches
from app.platform.web.forms import Form, Posted, page_router
from app.platform.web.paging import PER_SHEET
from app.platform.web.templating import redirect, render
from app.workshops import answering, joining, questions
from app.workshops.access import Seat, Seated, SeatToken, browser_seat, open_seat, seat_cookie
from app.workshops.models import Workshop
from app.workshops.pages.frame import path_of
from app.workshops.pages.phones import Phones
from app.workshops.room import room_topic
from app.workshops.taps import Tap, take_taps

router = page_router()

_SEAT_KEPT = timedelta(days=90)

_taps = Batches(take_taps, pause=0.04)


def _is_seated(db: Session, request: Request, workshop: Workshop) -> bool:
    with suppress(RequestError):
        return bool(browser_seat(db, request, workshop.id))
    return False


def _take_seat(request: Request, workshop: Workshop, token: str) -> Response:
    response = redirect(path_of(workshop, "seat"))
    cookies.set_cookie(request, response, seat_cookie(workshop.id), token, _SEAT_KEPT)
    return response


def _join(request: Request, db: Session, form: Form, *, entering: bool) -> Response:
    address = client_address(request)
    found = joining.find_by_code(db, form["code"], address=address) if form["code"].strip() else None
    if isinstance(found, RequestError):
        form.error = refusal(found.args[0], "code")
        return render(request, "workshops/join.html", form=form, status=found.status, workshop=None)
    if found is not None and _is_seated(db, request, found):
        return redirect(path_of(found, "seat"))
    if entering:
        with form.catching(db):
            arrival = parse(joining.Arrival, form.data("code", "name"))
            assert found is not None
            return _take_seat(request, found, joining.join(db, found, name=arrival.name, address=address)[1])
    return render(request, "workshops/join.html", form=form, workshop=found)


@router.get("/join", dependencies=OPEN)
def join_page(request: Request, db: Db, _visitor: Visitor, code: str = "") -> Response:
    return _join(request, db, Form.of({"code": code}), entering=False)


@router.post("/join", dependencies=OPEN)
def join(request: Request, db: Db, form: Posted) -> Response:
    return _join(request, db, form, entering=True)


@router.get("/workshops/{workshop_id}/resume/{token}", dependencies=OPEN)
def resume(request: Request, db: Db, workshop_id: UUID, token: str) -> Response:
    """A participant's own link, to carry on from another device."""
    if (seat := open_seat(db, workshop_id, token)) is None:
        raise NotFoundError
    return _take_seat(request, seat.workshop, token)


def _seat(request: Request, seat: Seat, form: Form, page: int) -> Response:
    workshop, person = seat.workshop, seat.participant
    token = request.cookies[seat_cookie(workshop.id)]
    phones = Phones(seat.session, workshop, page, person)
    return render(
        request,
        "workshops/seat.html",
        form=form,
        participant=person,
        view=phones.page_for(person.id, cookies.csrf_token(request), form),
        page=phones.shown.number,
        own_link=absolute(request, path_of(workshop, f"resume/{token}")),
        workshop=workshop,
        home=path_of(workshop),
    )


@router.get("/workshops/{workshop_id}/seat")
def seat_page(request: Request, seat: Seated, page: int = 1) -> Response:
    return _seat(request, seat, Form(), page)


def _value_meant(form: Form) -> object:
    """With no script, “Cannot judge” cannot be unticked, so the button that was pressed decides."""
    has_numbers = any(name.startswith("value.") and text.strip() for name, text in form.items)
    if form["meaning"] == "numbers" and has_numbers:
        form["value"] = ""
    return "?" if "?" in (form["meaning"], form["value"]) else form.data("value").get("value", "")


def _reply(form: Form) -> answering.Reply:
    return parse(answering.Reply, form.data("reason", "round") | {"value": _value_meant(form)})


def _order(form: Form) -> tuple[str, int] | None:
    """The page's script counts its taps."""
    return (form["device"][:40], form.whole_number("tap")) if form["device"] else None


def _receipt(form: Form) -> Response:
    return JSONResponse({"problem": form.error and str(form.error.flaws[0].cause)}, form.status)


@router.post("/workshops/{workshop_id}/seat/taps")
async def tap(request: Request, workshop_id: UUID, token: SeatToken, form: Posted) -> Response:
    try:
        given = Tap(workshop_id, token, form.whole_number("question"), _reply(form), _order(form))
        if refused := await _taps.submit(request, workshop_id, given):
            raise refused
    except InputError as error:
        form.error = error
    return _receipt(form)


@router.post("/workshops/{workshop_id}/seat")
def answer(request: Request, seat: Seated, form: Posted, page: int = 1) -> Response:
    """From the plain form, or from the script of a page that release 0.1.0 served."""
    number, order = form.whole_number("question"), _order(form)
    with form.catching(seat.session):
        answering.give_answer(seat.session, seat.workshop, seat.participant, number, _reply(form), tap=order)
    if order:
        return _receipt(form)
    if form.error:
        return _seat(request, seat, form, page)
    return redirect(f"{path_of(seat.workshop, 'seat')}?page={page}#q{number}")


@router.get("/workshops/{workshop_id}/seat/changes")
def seat_changes(request: Request, workshop_id: UUID, _seat: Seated, page: int = 1) -> Response:
    person = _seat.participant.id
    # The room is read once for each page that is followed, so there must be no more than it has.
    page = max(1, min(page, len(questions.agenda(_seat.session, _seat.workshop)) // PER_SHEET + 1))
    return live.broadcast(
        request,
        [room_topic(workshop_id)],
        (workshop_id, page),
        lambda db: Phones.of_everyone(db, workshop_id, page),
        lambda phones: phones.check_seated(person),
        lambda phones, is_new: phones.greeting() if is_new else phones.notice_for(person),
    )
