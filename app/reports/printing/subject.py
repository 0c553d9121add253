"""What a report is about."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

from pydantic import BaseModel

from app.calculation.result import Result
from app.document.study import Study
from app.reports.printing.blocks import Block


class Signature(BaseModel):
    action: Literal["frozen", "submitted", "returned", "approved"]
    name: str
    day: date
    note: str


class Issue(BaseModel):
    """The revision that is printed."""

    number: int
    name: str
    state: Literal["draft", "review", "approved"]
    is_imported: bool
    hash: str
    signatures: list[Signature]


@dataclass(frozen=True)
class Subject:
    study: Study
    result: Result
    printed_on: date
    issue: Issue | None = None
    workshops: Sequence[Block] = ()
    # For a revision that was calculated under earlier rules: what they give now.
    today: Result | None = None
