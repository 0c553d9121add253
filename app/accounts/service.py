"""Users, and the links by which they choose a password."""

import re
from collections.abc import Sequence
from datetime import timedelta
from typing import Annotated

from pydantic import AfterValidator
from sqlalchemy import delete, exists, select
from sqlalchemy.orm import Session

from app.accounts.credentials import end_sessions, tokens_of
from app.accounts.models import KnownBrowser, PasswordLink, User
from app.accounts.passwords import hash_password
from app.document.fields import Line, Part, shortened
from app.document.parsing import parse
from app.language.errors import FieldError, refusal
from app.language.messages import Message
from app.platform import audit
from app.platform.database import now
from app.platform.errors import ConflictError, NotFoundError
from app.platform.tokens import digest, new_token
from app.platform.web import live
from app.platform.web.retries import forget_answers

INVITATION_LASTS = timedelta(days=7)
RESET_LASTS = timedelta(days=1)


def _address(text: str) -> str:
    text = text.strip().lower()
    if not re.fullmatch(r"[^@\s]+@[^@\s]+", text):
        raise FieldError(Message("“{text}” is not an email address.", text=shortened(text)))
    return text


Email = Annotated[Line, AfterValidator(_address)]


class _Person(Part):
    email: Email
    name: Line = ""


def find_user(session: Session, *, email: str) -> User | None:
    return session.scalar(select(User).filter_by(email=email.strip().lower(), imported_as=None))


def all_users(session: Session) -> Sequence[User]:
    return session.scalars(select(User).filter_by(imported_as=None).order_by(User.email)).all()


def _hashed(password: str, email: str, name: str) -> str:
    return hash_password(password, email, email.partition("@")[0], name, *name.split())


def add_user(
    session: Session, *, email: str, name: str = "", password: str | None = None, is_admin: bool = False
) -> User:
    person = parse(_Person, {"email": email, "name": name.strip()})
    if find_user(session, email=person.email):
        raise refusal(Message("{email} already has an account.", email=person.email), "email")
    user = User(
        email=person.email,
        name=person.name or person.email,
        password_hash=None if password is None else _hashed(password, person.email, person.name),
        is_admin=is_admin,
    )
    session.add(user)
    session.flush()
    audit.done("account added", user=user.id, is_admin=is_admin)
    return user


def rename(user: User, *, name: str) -> None:
    user.name = parse(_Person, {"email": user.email, "name": name.strip()}).name or user.email


def set_standing(session: Session, user: User, *, by: User, is_admin: bool, is_active: bool) -> None:
    if user.id == by.id:
        raise ConflictError(Message("Another administrator must change your own account."))
    user.is_admin, user.is_active = is_admin, is_active
    if not is_active:
        end_sessions(session, user)
        session.execute(delete(PasswordLink).where(PasswordLink.user_id == user.id))
        for token in tokens_of(session, user):
            forget_answers(session, token.digest)
    live.announce(session, live.ACCESS)
    audit.done("standing changed", user=user.id, by=by.id, is_admin=is_admin, is_active=is_active)


def set_password(session: Session, user: User, password: str) -> None:
    user.password_hash = _hashed(password, user.email, user.name)
    audit.done("password set", user=user.id)
    session.execute(delete(KnownBrowser).where(KnownBrowser.user_id == user.id))
    end_sessions(session, user)
    session.execute(delete(PasswordLink).where(PasswordLink.user_id == user.id))


def needs_first_administrator(session: Session) -> bool:
    return not session.scalar(select(exists().where(User.is_admin)))


def issue_link(session: Session, user: User | None) -> str:
    """The path of a new link, which voids the user's earlier one. With no user, it makes the first one."""
    user_id = user.id if user else None
    session.execute(delete(PasswordLink).where(PasswordLink.user_id.is_not_distinct_from(user_id)))
    token = new_token()
    lasts = RESET_LASTS if user is None or user.password_hash else INVITATION_LASTS
    session.add(PasswordLink(digest=digest(token), user_id=user_id, expires_at=now() + lasts))
    session.flush()
    audit.done("password link issued", user=user_id)
    return f"/welcome/{token}"


def open_link(session: Session, token: str) -> PasswordLink:
    link = session.get(PasswordLink, digest(token), with_for_update=True)
    usable = link is not None and link.expires_at > now()
    if (
        link is None
        or not usable
        or not (link.user.is_active if link.user else needs_first_administrator(session))
    ):
        raise NotFoundError(
            Message("This link has been used or has expired. Ask an administrator for a new one.")
        )
    return link


def use_link(session: Session, link: PasswordLink, *, email: str, name: str, password: str | None) -> User:
    """Only the first administrator may have no password, and then uses single sign-on."""
    if (user := link.user) is None:
        session.delete(link)
        return add_user(session, email=email, name=name, password=password, is_admin=True)
    rename(user, name=name)
    set_password(session, user, password or "")
    return user
