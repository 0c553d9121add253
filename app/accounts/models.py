from datetime import datetime
from typing import Annotated

from sqlalchemy import ForeignKey, UniqueConstraint, func, text
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.platform.database import Base, CreatedAt, Serial

UserKey = Annotated[int, mapped_column(ForeignKey("users.id"), index=True)]


class User(Base):
    """Never deleted, only deactivated: history and workshop records name their authors."""

    __tablename__ = "users"

    id: Mapped[Serial]
    email: Mapped[str] = mapped_column(unique=True)
    name: Mapped[str]
    password_hash: Mapped[str | None]
    is_admin: Mapped[bool] = mapped_column(default=False)
    is_active: Mapped[bool] = mapped_column(default=True)
    # Set for a stand-in for someone whom an imported study names. It is never an account.
    imported_as: Mapped[str | None]
    created_at: Mapped[CreatedAt]


class BrowserSession(Base):
    __tablename__ = "browser_sessions"

    digest: Mapped[str] = mapped_column(primary_key=True)
    user_id: Mapped[UserKey]
    created_at: Mapped[CreatedAt]
    expires_at: Mapped[datetime]
    used_at: Mapped[CreatedAt] = mapped_column(server_default=func.now())
    address: Mapped[str] = mapped_column(server_default="")


class KnownBrowser(Base):
    """A browser in which the user has signed in. Other people's wrong guesses do not hold it up."""

    __tablename__ = "known_browsers"

    digest: Mapped[str] = mapped_column(primary_key=True)
    user_id: Mapped[UserKey] = mapped_column(primary_key=True)


class Identity(Base):
    """Who a user is to an OpenID Connect provider."""

    __tablename__ = "identities"
    __table_args__ = (UniqueConstraint("user_id", "issuer"),)

    issuer: Mapped[str] = mapped_column(primary_key=True)
    subject: Mapped[str] = mapped_column(primary_key=True)
    user_id: Mapped[UserKey]

    user: Mapped[User] = relationship()


class PasswordLink(Base):
    """A one-time link to choose a password: an invitation, a reset, or, with no user, the first set-up."""

    __tablename__ = "password_links"

    digest: Mapped[str] = mapped_column(primary_key=True)
    user_id: Mapped[UserKey | None]
    expires_at: Mapped[datetime]

    user: Mapped[User | None] = relationship()


class ApiToken(Base):
    __tablename__ = "api_tokens"

    id: Mapped[Serial]
    digest: Mapped[str] = mapped_column(unique=True)
    user_id: Mapped[UserKey]
    name: Mapped[str]
    read_only: Mapped[bool] = mapped_column(default=False, server_default="false")
    created_at: Mapped[CreatedAt]
    expires_at: Mapped[datetime] = mapped_column(server_default=text("(now() + '365 days'::interval)"))

    user: Mapped[User] = relationship(lazy="joined")
