"""Finding things: search, “Go to”, and the overview of all studies."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Annotated, TypeVar
from uuid import UUID

from fastapi import Query
from pydantic import BaseModel, Field

from app.accounts.access import SignedIn
from app.platform.web import Db
from app.platform.web.api import Page, Paging, api_router
from app.studies import overview, search
from app.studies.access import Viewing
from app.studies.api.studies import StudySummary
from app.studies.jumping import Destination, destinations

router = api_router("Repository")
T = TypeVar("T")


class Match(BaseModel):
    study: StudySummary
    places: list[search.Place] = Field(description="The best few. Give `study` to get more of one study's.")
    count: int = Field(description="Of all its places that hold one of the words.")


def _window(paging: Paging, fetch: Callable[[int, int], Sequence[T]]) -> tuple[list[T], str | None]:
    start = int(paging.cursor or 0)
    items = fetch(start, paging.limit + 1)
    return list(items[: paging.limit]), str(start + paging.limit) if len(items) > paging.limit else None


@router.get("/search")
def search_studies(
    db: Db,
    user: SignedIn,
    paging: Paging,
    q: Annotated[str, Query(description="Words, or parts of words. Case and accents do not matter.")],
    study: UUID | None = None,
) -> Page[Match]:
    """The studies that you may see and that hold every word, the best first."""
    found, rest = _window(paging, partial(search.search, db, user, q, within=study))
    items = [
        Match(study=StudySummary.model_validate(one.study), places=one.places, count=one.count)
        for one in found
    ]
    return Page(items=items, next=rest)


@router.get("/studies/{study_id}/jump")
def jump(
    opened: Viewing, q: Annotated[str, Query(description="Part of a tag, or words of a name.")] = ""
) -> Page[Destination]:
    """The study's pages and elements that fit, the best first and up to 30. With no `q`, its pages."""
    return Page(items=destinations(opened, q), next=None)


@router.get("/overview")
def read_overview(db: Db, user: SignedIn) -> overview.Totals:
    """Over the studies that you may see, but for templates and archived ones."""
    return overview.totals(db, user)


@router.get("/overview/outcomes")
def list_concerns(db: Db, user: SignedIn, paging: Paging) -> Page[overview.Concern]:
    """Outcomes above their tolerable frequency, the worst first, then those with no verdict."""
    items, rest = _window(paging, partial(overview.concerns, db, user))
    return Page(items=items, next=rest)


@router.get("/overview/measures")
def list_open_measures(db: Db, user: SignedIn, paging: Paging) -> Page[overview.OpenMeasure]:
    """Measures that are proposed or planned, and not applied."""
    items, rest = _window(paging, partial(overview.open_measures, db, user))
    return Page(items=items, next=rest)
