"""Answers from the phones' script. Those that arrive together are stored together, and make one notice."""

from dataclasses import dataclass
from uuid import UUID

from sqlalchemy.orm import Session

from app.language.errors import InputError
from app.platform.errors import ForbiddenError, RequestError
from app.platform.web import live
from app.workshops import answering
from app.workshops.access import NOT_JOINED, seats_of
from app.workshops.room import progress_topic, share

Refusal = InputError | RequestError


@dataclass(frozen=True)
class Tap:
    workshop: UUID
    token: str
    question: int
    reply: answering.Reply
    # The device, and its count of taps.
    order: tuple[str, int] | None


def take_taps(session: Session, taps: list[Tap]) -> list[Refusal | None]:
    """They are all for one workshop. Each is stored or refused, whatever becomes of the others."""
    tokens = [tap.token for tap in taps]
    if seats := seats_of(session, taps[0].workshop, tokens):
        workshop = next(iter(seats.values())).workshop
        try:
            if share(session, workshop):
                seats = seats_of(session, workshop.id, tokens)
        except InputError as error:
            return [error if tap.token in seats else ForbiddenError(NOT_JOINED) for tap in taps]
    rows, refusals = [], list[Refusal | None]()
    for tap in taps:
        try:
            if (seat := seats.get(tap.token)) is None:
                raise ForbiddenError(NOT_JOINED)
            rows.append(
                answering.accepted(session, workshop, seat.participant, tap.question, tap.reply, tap.order)
            )
            refusals.append(None)
        except (InputError, RequestError) as error:
            refusals.append(error)
    if rows:
        answering.store_rows(session, rows)
        live.announce(session, progress_topic(workshop.id))
    return refusals
