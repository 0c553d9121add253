"""What proves who is asking: a browser's session or an API token."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Annotated

from pydantic import Field
from sqlalchemy import and_, bindparam, delete, select, update
from sqlalchemy.orm import Session

from app.accounts.models import ApiToken, BrowserSession, User
from app.document.fields import FilledLine, Part
from app.document.parsing import parse
from app.platform import audit
from app.platform.database import now
from app.platform.settings import Settings
from app.platform.tokens import digest, new_token
from app.platform.web import live
from app.platform.web.retries import forget_answers

TOKEN_DAYS = 365
_LONGEST_TOKEN_DAYS = 1826
_NOTED_EVERY = timedelta(minutes=1)


def start_session(session: Session, user: User, *, hours: float = 24, address: str = "") -> str:
    session.execute(delete(BrowserSession).where(BrowserSession.expires_at < now()))
    token, ends = new_token(), now() + timedelta(hours=hours)
    session.add(BrowserSession(digest=digest(token), user_id=user.id, expires_at=ends, address=address))
    return token


_IS_CURRENT = and_(
    BrowserSession.expires_at > bindparam("now"), BrowserSession.used_at > bindparam("idle_before")
)
# Every request asks one of these, and building a statement costs more than carrying it out.
_USER_OF_SESSION = (
    select(User, BrowserSession.used_at)
    .join(BrowserSession)
    .where(BrowserSession.digest == bindparam("digest"), _IS_CURRENT, User.is_active)
)
_TOKEN = select(ApiToken).where(
    ApiToken.digest == bindparam("digest"), ApiToken.expires_at > bindparam("now")
)


def _moments(settings: Settings) -> dict[str, object]:
    return {"now": now(), "idle_before": now() - timedelta(hours=settings.session_idle_hours)}


def user_of_session(session: Session, token: str, settings: Settings, *, in_use: bool = False) -> User | None:
    """`in_use` puts off the session's idle limit."""
    if (
        row := session.execute(_USER_OF_SESSION, _moments(settings) | {"digest": digest(token)}).first()
    ) is None:
        return None
    user, used_at = row
    if in_use and used_at < now() - _NOTED_EVERY:
        this = BrowserSession.digest == digest(token)
        # One browser's requests must not wait for each other here.
        free = select(BrowserSession.digest).where(this).with_for_update(skip_locked=True)
        session.execute(update(BrowserSession).where(BrowserSession.digest.in_(free)).values(used_at=now()))
    return user


def sessions_of(session: Session, user: User, settings: Settings) -> Sequence[BrowserSession]:
    query = select(BrowserSession).where(BrowserSession.user_id == user.id, _IS_CURRENT)
    return session.scalars(query.order_by(BrowserSession.used_at.desc()), _moments(settings)).all()


def end_session(session: Session, token: str) -> None:
    ending = delete(BrowserSession).where(BrowserSession.digest == digest(token))
    if user_id := session.scalar(ending.returning(BrowserSession.user_id)):
        live.announce(session, live.ACCESS)
        audit.done("session ended", user=user_id)


def end_sessions(session: Session, user: User) -> None:
    session.execute(delete(BrowserSession).where(BrowserSession.user_id == user.id))
    live.announce(session, live.ACCESS)
    audit.done("all sessions ended", user=user.id)


class _NewToken(Part):
    name: FilledLine
    days: Annotated[int, Field(ge=1, le=_LONGEST_TOKEN_DAYS)]


def add_token(
    session: Session, user: User, *, name: str, read_only: bool = False, days: int = TOKEN_DAYS
) -> str:
    token, new = new_token("parapet_"), parse(_NewToken, {"name": name, "days": days})
    ends = now() + timedelta(days=new.days)
    row = ApiToken(digest=digest(token), user_id=user.id, name=new.name, read_only=read_only, expires_at=ends)
    session.add(row)
    session.flush()
    audit.done("token added", user=user.id, token=row.id, read_only=read_only, days=days)
    return token


def find_token(session: Session, token: str) -> ApiToken | None:
    found = session.scalar(_TOKEN, {"digest": digest(token), "now": now()})
    return found if found is not None and found.user.is_active else None


def tokens_of(session: Session, user: User) -> Sequence[ApiToken]:
    return session.scalars(select(ApiToken).where(ApiToken.user_id == user.id).order_by(ApiToken.id)).all()


def revoke_token(session: Session, user: User, token_id: int) -> None:
    revoking = delete(ApiToken).where(ApiToken.user_id == user.id, ApiToken.id == token_id)
    if revoked := session.scalar(revoking.returning(ApiToken.digest)):
        forget_answers(session, revoked)
        audit.done("token revoked", user=user.id, token=token_id)
