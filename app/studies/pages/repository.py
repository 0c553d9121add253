"""Across studies: search, and the overview."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar
from uuid import UUID

from fastapi import Request, Response

from app.accounts.access import SignedIn
from app.document.kinds import KINDS
from app.document.wording.field_words import FIELD_WORDS
from app.platform.web import Db
from app.platform.web.forms import Form, page_router
from app.platform.web.paging import PER_SHEET, Sheet
from app.platform.web.templating import render
from app.studies import overview, search
from app.studies.pages.frame import Addresses

router = page_router()
T = TypeVar("T")


def _sheet(page: int, fetch: Callable[[int, int], Sequence[T]]) -> Sheet[T]:
    page = min(max(page, 1), 10**6)
    items = fetch((page - 1) * PER_SHEET, PER_SHEET + 1)
    return Sheet(items[:PER_SHEET], page, len(items) > PER_SHEET)


def _address(study_id: UUID, kind: str, element_id: str) -> str:
    return Addresses(study_id).view(KINDS[kind].model.model_construct(id=element_id))


def _page(request: Request, name: str, **context: Any) -> Response:
    return render(request, f"studies/repository/{name}.html", address=_address, **context)


@router.get("/search")
def search_page(
    request: Request, db: Db, user: SignedIn, q: str = "", study: UUID | None = None, page: int = 1
) -> Response:
    form, found = Form.of({"q": q}), None
    with form.catching(db):
        found = _sheet(page, partial(search.search, db, user, q, within=study))
    return _page(request, "search", form=form, found=found, within=study, FIELD_WORDS=FIELD_WORDS)


@router.get("/overview")
def concerns_page(request: Request, db: Db, user: SignedIn, page: int = 1) -> Response:
    concerns = _sheet(page, partial(overview.concerns, db, user))
    return _page(request, "outcomes", totals=overview.totals(db, user), concerns=concerns)


@router.get("/overview/measures")
def measures_page(request: Request, db: Db, user: SignedIn, page: int = 1) -> Response:
    measures = _sheet(page, partial(overview.open_measures, db, user))
    return _page(request, "measures", totals=overview.totals(db, user), measures=measures)
