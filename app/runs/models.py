import uuid
from datetime import datetime
from typing import Any, Literal

from sqlalchemy import JSON, ForeignKey, Identity, Index, Text
from sqlalchemy.orm import Mapped, mapped_column

from app.accounts.models import UserKey
from app.calculation.result import RULES
from app.language.messages import Message
from app.platform.database import Base, CreatedAt
from app.platform.jobs import UNDER_WAY

NO_OPTIONS = "{}"
# The same options in other words, which mark a run that checks a frozen revision against today's rules.
RECHECK = '{"samples":0}'
Status = Literal["queued", "running", "done", "failed", "cancelled"]


class Run(Base):
    """One calculation, with the document that it was given."""

    __tablename__ = "runs"
    __table_args__ = (Index(None, "study_id", "number"),)

    id: Mapped[uuid.UUID] = mapped_column(primary_key=True, default=uuid.uuid4)
    number: Mapped[int] = mapped_column(Identity())
    study_id: Mapped[uuid.UUID] = mapped_column(ForeignKey("studies.id", ondelete="CASCADE"))
    # Nobody asked for an automatic run: it follows an edit or serves a page, and gives way to later ones.
    requested_by: Mapped[UserKey | None]
    status: Mapped[Status] = mapped_column(Text, default="queued")
    progress: Mapped[float] = mapped_column(default=0.0)
    attempts: Mapped[int] = mapped_column(default=0)
    # A recalculation that needs a simulation, or has kept others waiting, leaves the quick queue.
    is_slow: Mapped[bool] = mapped_column(default=False, server_default="false")
    job_id: Mapped[int | None]
    # As JSON text, by which to find the run again. The figures that every page shows have none.
    options: Mapped[str] = mapped_column(default=NO_OPTIONS, server_default=NO_OPTIONS)
    rules: Mapped[int] = mapped_column(default=RULES, server_default="1")
    document_hash: Mapped[str]
    document: Mapped[dict[str, Any]] = mapped_column(JSON, deferred=True)
    # The keys of a large study's parts. `document` and `result` then hold only the outcomes.
    parts: Mapped[list[str] | None] = mapped_column(JSON(none_as_null=True), deferred=True)
    result: Mapped[dict[str, Any] | None] = mapped_column(JSON(none_as_null=True), deferred=True)
    failure: Mapped[dict[str, Any] | None] = mapped_column(JSON(none_as_null=True))
    created_at: Mapped[CreatedAt]
    finished_at: Mapped[datetime | None]

    @property
    def is_automatic(self) -> bool:
        return self.requested_by is None

    @property
    def follows_an_edit(self) -> bool:
        return self.is_automatic and self.options == NO_OPTIONS

    @property
    def is_active(self) -> bool:
        return self.status in UNDER_WAY

    @property
    def error(self) -> str | None:
        return str(Message.from_data(self.failure)) if self.failure else None
