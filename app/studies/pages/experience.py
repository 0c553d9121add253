"""Operating experience: data sets, their grid and imports, and the starter rates."""

import hashlib
from typing import Annotated, Any

from fastapi import Query, Request, Response

from app.document.draft import altered, free_id
from app.document.experience import FIELD_NAMES, MOST_PERIODS, DataSet
from app.document.faults import parse
from app.document.kinds import EVENTS, EXPERIENCE
from app.document.starter_rates import STARTER_RATES
from app.document.validation import parse_element
from app.drawing import experience as drawings
from app.formats.experience import ROLES, Holding, Reading, read_experience
from app.formats.experience_columns import Choices
from app.language.errors import refusal
from app.language.messages import Message
from app.platform.forms import Form, Posted, page_router
from app.platform.templating import redirect
from app.studies.access import Editing, OpenStudy, Viewing
from app.studies.editing import editing, element_in
from app.studies.pages.elements import differences
from app.studies.pages.frame import addresses, study_page
from app.studies.pages.period_grid import ROWS, Grid

router = page_router("/studies/{study_id}/experience")

First = Annotated[int, Query(ge=0, le=MOST_PERIODS)]


def _page(request: Request, opened: OpenStudy, name: str, **context: Any) -> Response:
    template = f"studies/experience/{name}.html"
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
                typed = altered(data, **grid.read(data, first))
                edit.replace(edit.current(EXPERIENCE, id, seen=form.whole_number("version")), typed)
            return redirect(addresses(opened).view(data, first=first or None))
    changed = differences(form, typed.data())
    return _page(request, opened, "grid", element=data, form=form, first=first, differences=changed)


@router.get("/import")
def import_page(request: Request, opened: Editing, id: str, holding: Holding = "periods") -> Response:
    return _page(request, opened, "import", element=_data_set(opened, id), holding=holding, reading=Reading())


def _keep_choices_that_apply(form: Form, content: bytes) -> None:
    """Choices made for one file, sheet or header mean nothing for another, and confirm nothing."""
    digest = hashlib.sha256(content).hexdigest()
    if form["shown.file"] != digest:
        form.values = {"replace": form["replace"]}
    elif form["shown.sheet"] != form["sheet"]:
        form.values = {name: form[name] for name in ("sheet", "replace")}
    elif form["shown.header_row"] != form["header_row"]:
        form.values = {name: form[name] for name in ("sheet", "header_row", "replace")}
    form["shown.file"] = digest


@router.post("/import")
def import_file(
    request: Request, opened: Editing, id: str, form: Posted, holding: Holding = "periods"
) -> Response:
    """The file stays in the browser's field and comes again with each choice, so nothing is kept between."""
    data, reading = _data_set(opened, id), Reading()
    with form.catching(opened.session):
        if not form.files:
            raise refusal(Message("Choose a file."), "file")
        _keep_choices_that_apply(form, content := form.files[0][1])
        columns = [form[f"columns.{place}"] for place in form.rows("columns")]
        choices = parse(Choices, form.data(*Choices.model_fields) | {"columns": columns})
        reading = read_experience(content, holding, data, choices)
        imported = reading.accepted()
        if form["do"] == "import":
            with editing(opened) as edit:
                edit.replace(edit.current(EXPERIENCE, id, seen=form.whole_number("version")), imported)
            view = addresses(opened).view(data)
            return (
                Response(headers={"HX-Redirect": view}) if "hx-request" in request.headers else redirect(view)
            )
    if layout := reading.layout:
        form["sheet"], form["header_row"] = layout.sheet, str(layout.header_row)
        form.values |= {f"columns.{place}": one.role or "" for place, one in enumerate(layout.columns)}
    return _page(
        request,
        opened,
        "import",
        element=data,
        holding=holding,
        reading=reading,
        form=form,
        roles=ROLES[holding],
    )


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
