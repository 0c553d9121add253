"""Long lists on pages, one sheet at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from sqlalchemy import Select
from sqlalchemy.orm import Session

T = TypeVar("T")
PER_SHEET = 40


@dataclass(frozen=True)
class Sheet(Generic[T]):
    items: Sequence[T]
    number: int
    has_next: bool


def _start(number: int) -> int:
    return (min(max(number, 1), 10**6) - 1) * PER_SHEET


def sheet_of(items: Sequence[T], number: int) -> Sheet[T]:
    start = _start(number)
    return Sheet(items[start : start + PER_SHEET], max(number, 1), len(items) > start + PER_SHEET)


def sheet_of_query(session: Session, query: Select[T], number: int) -> Sheet[T]:
    rows = sheet_of_rows(session, query, number)
    return Sheet([row[0] for row in rows.items], rows.number, rows.has_next)


def sheet_of_rows(session: Session, query: Select[*tuple[Any, ...]], number: int) -> Sheet[Any]:
    rows = session.execute(query.offset(_start(number)).limit(PER_SHEET + 1)).all()
    return Sheet(rows[:PER_SHEET], max(number, 1), len(rows) > PER_SHEET)
