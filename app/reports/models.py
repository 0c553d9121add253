import uuid
from datetime import datetime, timedelta
from typing import Any, Literal

from sqlalchemy import JSON, ForeignKey, Integer, LargeBinary, Text, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from app.accounts.models import UserKey
from app.language.messages import Message
from app.platform.database import Base, CreatedAt, Serial
from app.platform.jobs import UNDER_WAY
from app.reports.printing.formats import Format

KEPT_FOR = timedelta(days=7)
Status = Literal["queued", "running", "done", "failed"]


class ReportFile(Base):
    """A report that was asked for. It is shared by those who may read its study."""

    __tablename__ = "reports"
    __table_args__ = (UniqueConstraint("study_id", "key"),)

    id: Mapped[Serial]
    study_id: Mapped[uuid.UUID] = mapped_column(ForeignKey("studies.id", ondelete="CASCADE"))
    # A hash of all that goes into it, so that the same report is not made twice.
    key: Mapped[str]
    # Nobody, for a visitor of an example who is not signed in.
    requested_by: Mapped[UserKey | None]
    revision: Mapped[int | None] = mapped_column(Integer)
    # The revision's state when the report was asked for, which its cover shows.
    state: Mapped[str | None]
    # Its signatures hold email addresses, so guests do not get it.
    shows_addresses: Mapped[bool] = mapped_column(server_default="true")
    document_hash: Mapped[str]
    format: Mapped[Format] = mapped_column(Text)
    language: Mapped[str]
    status: Mapped[Status] = mapped_column(Text, default="queued")
    attempts: Mapped[int] = mapped_column(default=0)
    job_id: Mapped[int | None]
    # What to print, as it was at the request. Dropped when the job ends.
    order: Mapped[dict[str, Any] | None] = mapped_column(JSON(none_as_null=True), deferred=True)
    content: Mapped[bytes | None] = mapped_column(LargeBinary, deferred=True)
    size: Mapped[int | None]
    failure: Mapped[dict[str, Any] | None] = mapped_column(JSON(none_as_null=True))
    created_at: Mapped[CreatedAt] = mapped_column(index=True)

    @property
    def is_active(self) -> bool:
        return self.status in UNDER_WAY

    @property
    def expires_at(self) -> datetime:
        return self.created_at + KEPT_FOR

    @property
    def error(self) -> str | None:
        return str(Message.from_data(self.failure)) if self.failure else None
