"""Operating experience: data sets, their grid and imports, and the starter rates."""

from typing import Annotated, Any

from fastapi import Query, Request, Response

from app.document.changes.draft import altered, free_id
from app.document.human.experience import FIELD_NAMES, MOST_PERIODS, DataSet
from app.document.human.starter_rates import STARTER_RATES
from app.document.kinds import EVENTS, EXPERIENCE
from app.document.validation import parse_element
from app.drawing.human import experience as drawings
from app.formats.experience import ROLES, Holding, Reading, read_experience
from app.formats.experience.columns import Choices
from app.language.errors import refusal
from app.language.messages import Message
from app.platform.processes import uploads
from app.platform.web.forms import Form, Posted, page_router
from app.platform.web.templating import redirect
from app.studies.access import Editing, OpenStudy, Viewing
from app.studies.editing import editing, element_in
from app.studies.pages.elements import differences
from app.studies.pages.frame import addresses, study_page
from app.studies.pages.human.period_grid import ROWS, Grid
from app.studies.pages.table_choices import IMPORTING, choices_in, go_on_to

router = page_router("/studies/{study_id}/experience")

First = Annotated[int, Query(ge=0, le=MOST_PERIODS)]


def _page(request: Request, opened: OpenStudy, name: str, **context: Any) -> Response:
    template = f"studies/human/experience/{name}.html"
    return study_page(request, opened, template, step="experience", FIELDS=FIELD_NAMES, ROWS=ROWS, **context)


def _data_set(opened: OpenStudy, element_id: str) -> DataSet:
    return opened.document.data_set[element_in(opened.document, EXPERIENCE, element_id).id]


@router.get("")
def data_sets_page(request: Request, opened: Viewing) -> Response:
    return _page(request, opened, "list")


@router.get("/view")
def data_set_page(request: Request, opened: Viewing, id: str, by: str = "", first: First = 0) -> Response:
    data = _data_set(opened, id)
    return _page(request, opened, "view", element=data, by=by, first=first, drawings=drawings)


@router.get("/grid")
def grid_page(request: Request, opened: Editing, id: str, first: First = 0) -> Response:
    data = _data_set(opened, id)
    form = Grid.of(data, first, opened.record.version).form
    return _page(request, opened, "grid", element=data, form=form, first=first, differences=[])


@router.post("/grid")
def save_grid(request: Request, opened: Editing, id: str, form: Posted, first: First = 0) -> Response:
    grid, data = Grid(form), _data_set(opened, id)
    typed = data
    if form["add"] in ("periods", "multipliers", "labels"):
        grid.add(form["add"], 5 if form["add"] == "periods" else 1)
    else:
        with form.catching(opened.session):
            with editing(opened) as edit:
                data = edit.current(EXPERIENCE, id)
                start = edit.as_of(EXPERIENCE, id, form.whole_number("version"))
                typed = altered(start or data, **grid.read(start or data, first))
                edit.merge(data, start, typed)
            return redirect(addresses(opened).view(data, first=first or None))
    changed = differences(form, typed.data())
    return _page(request, opened, "grid", element=data, form=form, first=first, differences=changed)


@router.get("/import")
def import_page(request: Request, opened: Editing, id: str, holding: Holding = "periods") -> Response:
    return _import_page(request, opened, _data_set(opened, id), holding, Reading(), Form())


def _import_page(
    request: Request, opened: OpenStudy, data: DataSet, holding: Holding, reading: Reading, form: Form
) -> Response:
    shown = {"holding": holding, "reading": reading, "roles": ROLES[holding], **IMPORTING}
    return _page(request, opened, "import", element=data, form=form, **shown)


@router.post("/import")
def import_file(
    request: Request,
    opened: Editing,
    id: str,
    form: Posted,
    holding: Holding = "periods",
    read: uploads.Reading = uploads.read_here,
) -> Response:
    data, reading = _data_set(opened, id), Reading()
    with form.catching(opened.session):
        choices, is_shown = choices_in(form, Choices)
        reading = read(read_experience, form.files[0][1], holding, data, choices)
        imported = reading.accepted()
        if form["do"] == "import" and is_shown:
            with editing(opened) as edit:
                edit.replace(edit.current(EXPERIENCE, id, seen=form.whole_number("version")), imported)
            return go_on_to(request, addresses(opened).view(data))
    return _import_page(request, opened, data, holding, reading, form)


@router.get("/starters")
def starters_page(request: Request, opened: Viewing) -> Response:
    return _page(request, opened, "starters")


@router.post("/starters")
def use_starter(request: Request, opened: Editing, form: Posted) -> Response:
    with form.catching(opened.session):
        if (starter := STARTER_RATES.get(form["starter"])) is None:
            raise refusal(Message("Choose a rate."), "starter")
        with editing(opened) as edit:
            fields = {
                "id": free_id(edit.study, EXPERIENCE, "OE", numbered=True),
                "name": str(starter.name),
                "prior": form.data("starter", "error_factor"),
                "change": starter.change,
                "habit": starter.habit,
            }
            edit.add(data := parse_element(EXPERIENCE, fields | form.data("note")))
            if form["event"]:
                event = edit.current(EVENTS, form["event"])
                edit.alter(event, probability={"experience": data.id}, uncertainty=None)
        return redirect(addresses(opened).view(data))
    return _page(request, opened, "starters", form=form)
