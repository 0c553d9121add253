"""Checking a password, under limits that slow a guesser and do not lock its owner out."""

from datetime import timedelta

from sqlalchemy import func, select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from app.accounts.models import KnownBrowser, User
from app.accounts.passwords import password_matches
from app.platform import audit
from app.platform.errors import TooManyAttemptsError
from app.platform.tokens import digest
from app.platform.web.throttle import Throttle, network_of

_WITHIN = timedelta(minutes=10)
_BY_KNOWN_BROWSER = Throttle("sign-in browser", most=10, within=_WITHIN)
_BY_ACCOUNT_AND_ADDRESS = Throttle("sign-in account and address", most=10, within=_WITHIN)
_BY_ADDRESS = Throttle("sign-in address", most=100, within=_WITHIN)
_BY_ACCOUNT = Throttle("sign-in account", most=100, within=timedelta(hours=1))


def remember_browser(session: Session, user: User, browser: str) -> None:
    session.execute(
        insert(KnownBrowser).values(digest=digest(browser), user_id=user.id).on_conflict_do_nothing()
    )


def check_password(session: Session, *, email: str, password: str, address: str, browser: str) -> User | None:
    email = email.strip().lower()
    # In turn, or guesses sent together would all pass the limit before any was counted.
    session.execute(select(func.pg_advisory_xact_lock(func.hashtextextended(digest(email), 0))))
    user = session.scalar(select(User).where(User.email == email, User.is_active))
    sender = network_of(address)
    limits = [(_BY_ACCOUNT_AND_ADDRESS, f"{sender} {email}"), (_BY_ADDRESS, sender), (_BY_ACCOUNT, email)]
    if user and session.get(KnownBrowser, (digest(browser), user.id)):
        limits = [(_BY_KNOWN_BROWSER, f"{user.id} {browser}")]
    for throttle, who in limits:
        try:
            throttle.check(session, who)
        except TooManyAttemptsError:
            audit.refused("password", user=user and user.id, address=address, limit=throttle.name)
            raise
    if password_matches(password, user.password_hash if user else None):
        return user
    for throttle, who in limits:
        throttle.count_failure(session, who)
    audit.refused("password", user=user and user.id, address=address)
    return None
