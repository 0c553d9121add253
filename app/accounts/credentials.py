"""What proves who is asking: a browser's session or an API token."""

from collections.abc import Sequence
from datetime import timedelta

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from app.accounts.models import ApiToken, BrowserSession, User
from app.accounts.passwords import password_matches
from app.document.faults import parse
from app.document.fields import FilledLine, Part
from app.platform import live
from app.platform.database import now
from app.platform.retries import forget_answers
from app.platform.throttle import Throttle
from app.platform.tokens import digest, new_token

SESSION_LASTS = timedelta(days=14)

_BY_ACCOUNT = Throttle("sign-in account", most=10, within=timedelta(minutes=10))
_BY_ADDRESS = Throttle("sign-in address", most=100, within=timedelta(minutes=10))


def check_password(session: Session, *, email: str, password: str, address: str) -> User | None:
    email = email.strip().lower()
    limits = ((_BY_ACCOUNT, email), (_BY_ADDRESS, address))
    for throttle, who in limits:
        throttle.check(session, who)
    user = session.scalar(select(User).where(User.email == email, User.is_active))
    if password_matches(password, user.password_hash if user else None):
        return user
    for throttle, who in limits:
        throttle.count_failure(session, who)
    return None


def start_session(session: Session, user: User) -> str:
    session.execute(delete(BrowserSession).where(BrowserSession.expires_at < now()))
    token = new_token()
    session.add(BrowserSession(digest=digest(token), user_id=user.id, expires_at=now() + SESSION_LASTS))
    return token


def user_of_session(session: Session, token: str) -> User | None:
    current = (BrowserSession.digest == digest(token), BrowserSession.expires_at > now())
    return session.scalar(select(User).join(BrowserSession).where(*current, User.is_active))


def end_session(session: Session, token: str) -> None:
    session.execute(delete(BrowserSession).where(BrowserSession.digest == digest(token)))
    live.announce(session, live.ACCESS)


def end_sessions(session: Session, user: User) -> None:
    session.execute(delete(BrowserSession).where(BrowserSession.user_id == user.id))
    live.announce(session, live.ACCESS)


class _TokenName(Part):
    name: FilledLine


def add_token(session: Session, user: User, *, name: str, read_only: bool = False) -> str:
    token = new_token("parapet_")
    name = parse(_TokenName, {"name": name}).name
    session.add(ApiToken(digest=digest(token), user_id=user.id, name=name, read_only=read_only))
    session.flush()
    return token


def find_token(session: Session, token: str) -> ApiToken | None:
    found = session.scalar(select(ApiToken).where(ApiToken.digest == digest(token)))
    return found if found is not None and found.user.is_active else None


def tokens_of(session: Session, user: User) -> Sequence[ApiToken]:
    return session.scalars(select(ApiToken).where(ApiToken.user_id == user.id).order_by(ApiToken.id)).all()


def revoke_token(session: Session, user: User, token_id: int) -> None:
    revoking = delete(ApiToken).where(ApiToken.user_id == user.id, ApiToken.id == token_id)
    if revoked := session.scalar(revoking.returning(ApiToken.digest)):
        forget_answers(session, revoked)
    live.announce(session, live.ACCESS)
