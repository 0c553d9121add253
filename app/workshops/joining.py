"""Codes, and who is in the room."""

import re
import secrets
from collections.abc import Mapping, Sequence
from datetime import timedelta
from itertools import count

from sqlalchemy import delete, exists, select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from app.document.fields import FilledLine, Part
from app.language.errors import refusal
from app.language.folding import folded
from app.language.messages import Message
from app.platform.errors import (
    ConflictError,
    ForbiddenError,
    NotFoundError,
    RequestError,
    TooManyAttemptsError,
)
from app.platform.tokens import digest, new_token
from app.platform.web import live
from app.platform.web.throttle import Throttle, network_of
from app.studies.models import StudyRecord
from app.workshops import questions
from app.workshops.models import KnownAddress, Participant, Workshop
from app.workshops.room import changing, check_not_archived, hold, progress_topic

MOST_PARTICIPANTS = 1000
LONGEST_NAME = 80
# No vowels, so no words; nothing that looks like something else on a projector.
_SIGNS = "34679BCDFGHJKMNPQRTVWXY"
_CODE_LENGTH = 8

# Past the first limit an address can enter only the rooms that it is in already, so a room's typing
# errors lock nobody out and a guess finds no other room. The second limit ends even that.
_GUESSES = Throttle("workshop code", most=30, within=timedelta(minutes=10))
_FLOOD = Throttle("workshop code", most=3000, within=timedelta(minutes=10))


class Arrival(Part):
    code: FilledLine
    name: FilledLine


def change_code(session: Session, workshop: Workshop, *, address: str) -> None:
    """Those who have joined stay."""
    with changing(session, workshop):
        while True:
            code = "".join(secrets.choice(_SIGNS) for _sign in range(_CODE_LENGTH))
            if not session.scalar(select(exists().where(Workshop.code == code))):
                break
        workshop.code = code
        session.execute(delete(KnownAddress).where(KnownAddress.workshop_id == workshop.id))
        _remember(session, workshop, address)


def _remember(session: Session, workshop: Workshop, address: str) -> None:
    known = insert(KnownAddress).values(workshop_id=workshop.id, digest=digest(network_of(address)))
    session.execute(known.on_conflict_do_nothing())


def find_by_code(session: Session, code: str, *, address: str) -> Workshop | RequestError:
    """A refusal is returned and not raised, so that the failed guess is committed."""
    address = network_of(address)
    _FLOOD.check(session, address)
    query = select(Workshop).join(StudyRecord).where(StudyRecord.deleted_at.is_(None))
    query = query.where(Workshop.code == re.sub("[^A-Z0-9]", "", code.upper()))
    refused: RequestError = NotFoundError(Message("No open workshop has this code. Check it and try again."))
    try:
        _GUESSES.check(session, address)
    except TooManyAttemptsError:
        query = query.join(KnownAddress).where(KnownAddress.digest == digest(address))
        refused = TooManyAttemptsError(
            Message("There have been many wrong codes from here. Check yours, or try again in ten minutes.")
        )
    if (workshop := session.scalar(query)) is None:
        _GUESSES.count_failure(session, address)
    return workshop or refused


def join(session: Session, workshop: Workshop, *, name: str, address: str) -> tuple[Participant, str]:
    """The new participant and their token. A name never leads into someone else's seat."""
    hold(session, workshop)
    check_not_archived(session, workshop)
    if workshop.locked:
        raise ForbiddenError(Message("The facilitator has locked this workshop."))
    token = new_token("seat_")
    participant = add_participant(session, workshop, name, digest(token))
    _remember(session, workshop, address)
    live.announce(session, progress_topic(workshop.id))
    return participant, token


def add_participant(session: Session, workshop: Workshop, name: str, token_digest: str | None) -> Participant:
    name = " ".join(name.split())
    if len(name) > LONGEST_NAME:
        raise refusal(Message("This text is longer than {limit} characters.", limit=LONGEST_NAME), "name")
    names = session.scalars(select(Participant.name).where(Participant.workshop_id == workshop.id)).all()
    if len(names) >= MOST_PARTICIPANTS:
        raise ConflictError(Message("A workshop may have up to {limit} people.", limit=MOST_PARTICIPANTS))
    taken = set(map(folded, names))
    spellings = (name if number == 1 else f"{name} ({number})" for number in count(1))
    free = next(spelling for spelling in spellings if folded(spelling) not in taken)
    participant = Participant(workshop_id=workshop.id, name=free, digest=token_digest)
    session.add(participant)
    session.flush()
    return participant


def participants_of(session: Session, workshop: Workshop) -> Sequence[Participant]:
    present = (Participant.workshop_id == workshop.id, Participant.removed_in.is_(None))
    return session.scalars(select(Participant).where(*present).order_by(Participant.id)).all()


def participant_in(session: Session, workshop: Workshop, participant_id: int) -> Participant:
    if (
        found := next((p for p in participants_of(session, workshop) if p.id == participant_id), None)
    ) is None:
        raise NotFoundError(Message("This person is not in the workshop."))
    return found


def remove(session: Session, workshop: Workshop, participant_id: int) -> None:
    with changing(session, workshop):
        person, agenda = (
            participant_in(session, workshop, participant_id),
            questions.agenda(session, workshop),
        )
        ahead = {str(number): q.revealed for number, q in agenda.items() if q.revealed > workshop.revealed}
        person.removed_in, person.counted_up_to = workshop.revealed + 1, ahead or None
        live.announce(session, live.ACCESS)


def set_weights(session: Session, workshop: Workshop, weights: Mapping[int, float]) -> None:
    with changing(session, workshop):
        if questions.last_revealed(session, workshop) and not workshop.named:
            raise ConflictError(
                Message(
                    "In an anonymous workshop, changing a weight after a reveal would show who said what."
                )
            )
        for participant_id, weight in weights.items():
            participant_in(session, workshop, participant_id).weight = weight
