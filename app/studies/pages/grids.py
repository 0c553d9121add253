"""The grids' pages, and what their script asks for."""

from functools import partial
from typing import Any

from fastapi import Request, Response

from app.document.parsing import parse
from app.formats.nested import read_json
from app.formats.text import decode
from app.platform.errors import NotFoundError
from app.platform.web.forms import Posted, page_router
from app.studies.access import Editing, OpenStudy, Viewing
from app.studies.grids.batches import MOST_CELLS, Sending
from app.studies.grids.bora.events import EventGrid
from app.studies.grids.bora.hazop import HazopGrid
from app.studies.grids.bora.scores import ScoreGrid
from app.studies.grids.grid import Grid
from app.studies.grids.human.periods import PeriodGrid
from app.studies.grids.human.stories import StoryGrid
from app.studies.grids.listing import listing
from app.studies.grids.parameters import ParameterGrid
from app.studies.grids.saving import save
from app.studies.pages.frame import study_page

router = page_router("/studies/{study_id}/grids/{name}")

# Each with the step of the method that it belongs to.
GRIDS: dict[str, tuple[type[Grid[Any]], str]] = {
    "hazop": (HazopGrid, "hazop"),
    "events": (EventGrid, "worksheet"),
    "scores": (ScoreGrid, "worksheet"),
    "parameters": (ParameterGrid, "data"),
    "periods": (PeriodGrid, "experience"),
    "stories": (StoryGrid, "missions"),
}
# A cell takes up to four values, and a pasted text may be all commas.
_MOST_VALUES = 10 * MOST_CELLS


def _named(name: str) -> type[Grid[Any]]:
    if name not in GRIDS:
        raise NotFoundError
    return GRIDS[name][0]


def grid_page(
    request: Request,
    opened: OpenStudy,
    name: str,
    owner_id: str = "",
    template: str = "studies/grids/page.html",
    **shown: Any,
) -> Response:
    grid = _named(name)(opened, owner_id)
    shown |= {"name": name, "grid": grid, "grid_title": grid.title}
    return study_page(request, opened, template, step=GRIDS[name][1], **shown)


@router.get("")
def page(request: Request, opened: Viewing, name: str, id: str = "") -> Response:
    return grid_page(request, opened, name, id)


def _answer(grid: Grid[Any], have: list[str], **more: object) -> Response:
    threads = {f"{kind}:{tag}": count for (kind, tag), count in grid.opened.open_threads.items()}
    return Response(listing(grid, set(have), threads=threads, **more), media_type="application/json")


@router.get("/rows")
def rows(opened: Viewing, name: str, id: str = "", have: str = "") -> Response:
    return _answer(_named(name)(opened, id), have.split("."))


@router.post("/rows")
def save_rows(opened: Editing, name: str, form: Posted, id: str = "") -> Response:
    """The JSON comes as a file, since a field may not be as long as a paste."""
    make_grid = partial(_named(name), opened, id)
    sent = parse(Sending, read_json(decode(form.files[0][1]), _MOST_VALUES) if form.files else None)
    outcomes = save(opened, make_grid, sent)
    return _answer(make_grid(), sent.have, outcomes=[one.model_dump() for one in outcomes])
