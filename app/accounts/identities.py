"""Which account someone gets when the identity provider has signed them in."""

from pydantic import BaseModel, ConfigDict, Field
from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from app.accounts.credentials import end_sessions
from app.accounts.models import Identity, PasswordLink, User
from app.accounts.service import add_user, find_user
from app.document.fields import LONGEST_LINE
from app.language.errors import refusal
from app.language.messages import Message
from app.platform import audit
from app.platform.settings import Settings


class Claimed(BaseModel):
    model_config = ConfigDict(hide_input_in_errors=True)

    issuer: str
    subject: str = Field(pattern=r"^[^\x00]{1,255}$")
    # Nothing but printable ASCII: the lower case of another letter could be a colleague's address.
    email: str = Field(pattern=r"^[!-~]{0,254}$")
    is_verified: bool
    name: str


def user_for(session: Session, claimed: Claimed, settings: Settings) -> User:
    """An account is found by its address once. From then on, only the issuer and the subject count."""
    identity = session.get(Identity, (claimed.issuer, claimed.subject))
    domains = settings.oidc_allowed_domains
    if (identity is None or domains) and not (claimed.email and claimed.is_verified):
        raise refusal(Message("Your identity provider has not confirmed your email address."))
    if domains and claimed.email.lower().rpartition("@")[2] not in domains:
        raise refusal(Message("Addresses such as {email} cannot sign in here.", email=claimed.email))
    user = identity.user if identity else _by_address(session, claimed, settings)
    if not user.is_active:
        raise refusal(Message("Your account is deactivated. Ask an administrator."))
    if identity is None:
        _bind(session, user, claimed)
    return user


def _by_address(session: Session, claimed: Claimed, settings: Settings) -> User:
    if user := find_user(session, email=claimed.email):
        return user
    if not settings.oidc_create_accounts:
        raise refusal(
            Message("Nobody has the address {email}. An administrator can invite them.", email=claimed.email)
        )
    return add_user(session, email=claimed.email, name=_name(claimed))


def _name(claimed: Claimed) -> str:
    return "".join(filter(str.isprintable, " ".join(claimed.name.split())))[:LONGEST_LINE]


def _bind(session: Session, user: User, claimed: Claimed) -> None:
    # A company may give a leaver's address to a newcomer, who must not inherit the account.
    if session.scalar(select(Identity).filter_by(user_id=user.id, issuer=claimed.issuer)):
        cause = Message("{email} is linked to another identity. Ask an administrator.", email=user.email)
        raise refusal(cause)
    session.add(Identity(issuer=claimed.issuer, subject=claimed.subject, user_id=user.id))
    session.execute(delete(PasswordLink).where(PasswordLink.user_id == user.id))
    if user.name == user.email:
        user.name = _name(claimed) or user.email
    audit.done("identity linked", user=user.id, issuer=claimed.issuer, subject=claimed.subject)


def unbind(session: Session, user: User, *, by: User) -> None:
    session.execute(delete(Identity).where(Identity.user_id == user.id))
    end_sessions(session, user)
    audit.done("identity unlinked", user=user.id, by=by.id)


def bound_users(session: Session) -> set[int]:
    return set(session.scalars(select(Identity.user_id)))
