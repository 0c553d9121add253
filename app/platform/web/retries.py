"""Safe retries: a POST with an `Idempotency-Key` is carried out once, and its answer given again."""

import hashlib
from collections.abc import Callable
from datetime import timedelta
from typing import Annotated

from fastapi import Depends, Header, Request, Response
from sqlalchemy import JSON, LargeBinary, delete, func, select
from sqlalchemy.orm import Mapped, Session, mapped_column

from app.language.errors import refusal
from app.language.messages import Message
from app.platform.database import Base, CreatedAt, now
from app.platform.tokens import digest
from app.platform.web import Db

KEPT = timedelta(hours=24)


class KeptAnswer(Base):
    __tablename__ = "kept_answers"

    token: Mapped[str] = mapped_column(primary_key=True)
    key: Mapped[str] = mapped_column(primary_key=True)
    request: Mapped[str]
    status: Mapped[int]
    headers: Mapped[dict[str, str]] = mapped_column(JSON)
    body: Mapped[bytes] = mapped_column(LargeBinary)
    at: Mapped[CreatedAt]


class AnsweredBeforeError(Exception):
    def __init__(self, kept: KeptAnswer) -> None:
        self.response = Response(kept.body, kept.status, kept.headers | {"Idempotent-Replayed": "true"})


async def _fingerprint(request: Request) -> str:
    # A client chooses a new boundary each time that it sends the same files.
    boundary = request.headers.get("content-type", "").partition("boundary=")[2].strip('"').encode("latin-1")
    body = (await request.body()).replace(boundary, b"")
    return hashlib.sha256(
        repr((request.scope["path"], request.scope["query_string"])).encode() + body
    ).hexdigest()


def look_for_answer(
    request: Request,
    db: Db,
    fingerprint: Annotated[str, Depends(_fingerprint)],
    idempotency_key: Annotated[
        str | None,
        Header(max_length=255, description="With it, sending the request again changes nothing more."),
    ] = None,
) -> None:
    token = request.headers.get("authorization", "").partition(" ")[2].strip()
    if not idempotency_key or not token:
        return
    identity = digest(token), digest(idempotency_key)
    # A retry that overtakes the first attempt waits for it here.
    db.execute(select(func.pg_advisory_xact_lock(func.hashtextextended("".join(identity), 0))))
    if (kept := db.get(KeptAnswer, identity)) is None:
        request.state.to_keep = db, KeptAnswer(token=identity[0], key=identity[1], request=fingerprint)
    elif kept.request == fingerprint:
        raise AnsweredBeforeError(kept)
    else:
        raise refusal(Message("This Idempotency-Key was used for a different request."))


def keep_answer(request: Request, response: Response) -> None:
    """In the request's own transaction: the change and its answer are stored together or not at all."""
    if (to_keep := getattr(request.state, "to_keep", None)) and response.status_code < 300:
        session, kept = to_keep
        kept.status, kept.headers, kept.body = (
            response.status_code,
            dict(response.headers),
            bytes(response.body),
        )
        session.add(kept)


def once(session: Session, who: str, key: str, carry_out: Callable[[], bytes]) -> bytes:
    """For a page's script: what `carry_out` gives, or gave. The caller keeps two at once apart."""
    identity = digest(who), digest(key)
    if (kept := session.get(KeptAnswer, identity)) is None:
        kept = KeptAnswer(
            token=identity[0], key=identity[1], request="", status=200, headers={}, body=carry_out()
        )
        session.add(kept)
    return kept.body


def forget_answers(session: Session, token_digest: str | None = None) -> None:
    """A revoked token's, or else the old ones."""
    which = KeptAnswer.token == token_digest if token_digest else KeptAnswer.at < now() - KEPT
    session.execute(delete(KeptAnswer).where(which))
