"""Users, and the links by which they choose a password."""

import re
from collections.abc import Sequence
from datetime import timedelta
from typing import Annotated

from pydantic import AfterValidator
from sqlalchemy import delete, exists, select
from sqlalchemy.orm import Session

from app.accounts.credentials import end_sessions
from app.accounts.models import PasswordLink, User
from app.accounts.passwords import hash_password, password_matches
from app.document.faults import parse
from app.document.fields import Line, Part, shortened
from app.language.errors import FieldError, refusal
from app.language.messages import Message
from app.platform import live
from app.platform.database import now
from app.platform.errors import ConflictError, NotFoundError
from app.platform.tokens import digest, new_token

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
    return session.scalar(select(User).where(User.email == email.strip().lower()))


def all_users(session: Session) -> Sequence[User]:
    return session.scalars(select(User).order_by(User.email)).all()


def add_user(
    session: Session, *, email: str, name: str = "", password: str | None = None, is_admin: bool = False
) -> User:
    person = parse(_Person, {"email": email, "name": name.strip()})
    if find_user(session, email=person.email):
        raise refusal(Message("{email} already has an account.", email=person.email), "email")
    user = User(
        email=person.email,
        name=person.name or person.email,
        password_hash=None if password is None else hash_password(password),
        is_admin=is_admin,
    )
    session.add(user)
    session.flush()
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
    live.announce(session, live.ACCESS)


def change_password(session: Session, user: User, *, current: str, password: str) -> None:
    if not password_matches(current, user.password_hash):
        raise refusal(Message("This is not your current password."), "current")
    _set_password(session, user, password)


def _set_password(session: Session, user: User, password: str) -> None:
    user.password_hash = hash_password(password)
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


def use_link(session: Session, link: PasswordLink, *, email: str, name: str, password: str) -> User:
    if (user := link.user) is None:
        session.delete(link)
        return add_user(session, email=email, name=name, password=password, is_admin=True)
    rename(user, name=name)
    _set_password(session, user, password)
    return user
