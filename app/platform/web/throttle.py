"""Limits on failed guesses, shared by every web process. Successes are never counted."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta
from ipaddress import IPv6Address, IPv6Network

from sqlalchemy import delete, func, select
from sqlalchemy.orm import Mapped, Session, mapped_column

from app.platform.database import Base, CreatedAt, Serial, now
from app.platform.errors import TooManyAttemptsError
from app.platform.tokens import digest


class FailedAttempt(Base):
    __tablename__ = "failed_attempts"

    id: Mapped[Serial]
    key: Mapped[str] = mapped_column(index=True)
    at: Mapped[CreatedAt]


def network_of(address: str) -> str:
    """What counts as one sender. Whoever has an IPv6 address has the rest of its /64 too."""
    with suppress(ValueError):
        parsed = IPv6Address(address)
        return str(parsed.ipv4_mapped or IPv6Network((int(parsed), 64), strict=False))
    return address


@dataclass(frozen=True)
class Throttle:
    name: str
    most: int
    within: timedelta

    def check(self, session: Session, who: str) -> None:
        recent = (FailedAttempt.key == self._key(who), FailedAttempt.at > now() - self.within)
        if (session.scalar(select(func.count()).where(*recent)) or 0) >= self.most:
            raise TooManyAttemptsError

    def count_failure(self, session: Session, who: str) -> None:
        """The caller must let its transaction commit: return the refusal, and do not raise it."""
        session.add(FailedAttempt(key=self._key(who)))

    def _key(self, who: str) -> str:
        return digest(f"{self.name}:{who}")


def forget_old_attempts(session: Session) -> None:
    session.execute(delete(FailedAttempt).where(FailedAttempt.at < now() - timedelta(days=1)))
