"""Who may do what with a workshop: the study's members by their role, participants by their token."""

from dataclasses import dataclass
from typing import Annotated
from uuid import UUID

from fastapi import Depends, Request
from sqlalchemy import ARRAY, Text, any_, bindparam, select
from sqlalchemy.orm import Session

from app.accounts.access import Bearer, Visitor
from app.accounts.models import User
from app.language.messages import Message
from app.platform.errors import ForbiddenError, NotFoundError, NotSignedInError
from app.platform.tokens import digest
from app.platform.web import Db, access_rule, is_api
from app.studies.access import OpenStudy, open_study
from app.studies.models import Role, StudyRecord
from app.workshops.answering import REMOVED
from app.workshops.models import Participant, Workshop

NOT_JOINED = Message("You have not joined this workshop in this browser. Join it with its code.")

_SEATS = (
    select(Participant, Workshop)
    .join(Workshop)
    .join(StudyRecord)
    .where(
        StudyRecord.deleted_at.is_(None), Participant.digest == any_(bindparam("digests", type_=ARRAY(Text)))
    )
    .execution_options(populate_existing=True)
)


@dataclass(frozen=True)
class Host:
    """A workshop, as a member of its study has it."""

    session: Session
    workshop: Workshop
    study: OpenStudy


@dataclass(frozen=True)
class Seat:
    """A workshop, as one of its participants has it."""

    session: Session
    workshop: Workshop
    participant: Participant


def seat_cookie(workshop_id: UUID) -> str:
    return f"parapet_seat_{workshop_id.hex}"


def open_host(session: Session, workshop_id: UUID, visitor: User | None, need: Role = Role.VIEWER) -> Host:
    if visitor is None:
        raise NotSignedInError
    if (workshop := session.get(Workshop, workshop_id)) is None:
        raise NotFoundError
    opened = open_study(session, workshop.study_id, visitor, need)
    opened.check_not_guest()
    return Host(session, workshop, opened)


def open_seat(session: Session, workshop_id: UUID, token: str) -> Seat | None:
    """None if the token is nobody's."""
    if (row := session.execute(_SEATS, {"digests": [digest(token)]}).first()) is None:
        return None
    participant, workshop = row
    if workshop.id != workshop_id:
        raise NotFoundError
    if participant.removed_in is not None:
        raise ForbiddenError(REMOVED)
    return Seat(session, workshop, participant)


def seats_of(session: Session, workshop_id: UUID, tokens: list[str]) -> dict[str, Seat]:
    """By token, with those of people who were removed."""
    by_digest = {digest(token): token for token in tokens}
    return {
        by_digest[participant.digest or ""]: Seat(session, workshop, participant)
        for participant, workshop in session.execute(_SEATS, {"digests": list(by_digest)})
        if workshop.id == workshop_id
    }


def browser_seat(session: Session, request: Request, workshop_id: UUID) -> Seat:
    if (seat := open_seat(session, workshop_id, request.cookies.get(seat_cookie(workshop_id), ""))) is None:
        raise ForbiddenError(NOT_JOINED)
    return seat


def _hosting(
    request: Request, db: Session, workshop_id: UUID, visitor: User | None, bearer: str, need: Role
) -> Host:
    if visitor is None and is_api(request) and open_seat(db, workshop_id, bearer):
        raise ForbiddenError
    return open_host(db, workshop_id, visitor, need)


@access_rule
def _observing(request: Request, db: Db, workshop_id: UUID, visitor: Visitor, bearer: Bearer) -> Host:
    return _hosting(request, db, workshop_id, visitor, bearer, Role.VIEWER)


@access_rule
def _facilitating(request: Request, db: Db, workshop_id: UUID, visitor: Visitor, bearer: Bearer) -> Host:
    return _hosting(request, db, workshop_id, visitor, bearer, Role.EDITOR)


@access_rule
def _attending(db: Db, workshop_id: UUID, visitor: Visitor, bearer: Bearer) -> Host | Seat:
    return (visitor is None and open_seat(db, workshop_id, bearer)) or open_host(db, workshop_id, visitor)


@access_rule
def _seated(request: Request, db: Db, workshop_id: UUID, bearer: Bearer) -> Seat:
    if not is_api(request):
        return browser_seat(db, request, workshop_id)
    if (seat := open_seat(db, workshop_id, bearer)) is None:
        raise NotSignedInError(Message("Send the token that you were given on joining the workshop."))
    return seat


@access_rule
async def _seat_token(request: Request, workshop_id: UUID) -> str:
    """For `take_taps`, which looks a batch of them up at once and refuses those that are nobody's."""
    if not (token := request.cookies.get(seat_cookie(workshop_id))):
        raise ForbiddenError(NOT_JOINED)
    return token


SeatToken = Annotated[str, Depends(_seat_token)]
Observing = Annotated[Host, Depends(_observing)]
Facilitating = Annotated[Host, Depends(_facilitating)]
Attending = Annotated[Host | Seat, Depends(_attending)]
Seated = Annotated[Seat, Depends(_seated)]
