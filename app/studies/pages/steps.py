"""The study laid out along the method's steps."""

from collections.abc import Iterable
from typing import Any, TypeVar

from fastapi import Request, Response

from app.calculation.analyses.priorities import concerns_of
from app.calculation.completeness import incomplete_parameters
from app.calculation.options import PRIORITIES
from app.document.bora.catalogue import catalogue
from app.document.changes import building
from app.document.element import Element
from app.document.kinds import HAZOP
from app.document.parts import is_split
from app.language.folding import folded
from app.platform.web.forms import Form, Posted, page_router
from app.platform.web.paging import Sheet, sheet_of
from app.platform.web.templating import redirect, saved
from app.runs.service import analysis_for
from app.studies.access import Editing, OpenStudy, Viewing
from app.studies.editing import editing
from app.studies.pages.bora.scoring import change_influence
from app.studies.pages.frame import addresses, study_page
from app.studies.pages.grids import grid_page

router = page_router("/studies/{study_id}")
E = TypeVar("E", bound=Element)


def matching(elements: Iterable[E], search: str, page: int) -> Sheet[E]:
    wanted = folded(search)
    return sheet_of([e for e in elements if not wanted or wanted in folded(f"{e.id} {e.name}")], page)


@router.get("")
def overview(request: Request, opened: Viewing, analyse: bool = False) -> Response:
    study, figures = opened.document, opened.figures
    concerns, is_analysed = concerns_of(study, figures.result), None
    # It takes the study whole, which is too much to follow each edit of a large one.
    is_on_request = is_split(study) and not analyse
    if figures.is_current and not is_on_request and any(one.found.revised for one in concerns):
        analysed = analysis_for(opened.session, opened.record.id, study, PRIORITIES)
        if analysed.is_current:
            concerns, is_analysed = concerns_of(study, analysed.result), True
        elif analysed.latest and not analysed.latest.is_active:
            is_analysed = False
    shown: dict[str, Any] = {"concerns": concerns, "is_analysed": is_analysed, "is_on_request": is_on_request}
    return study_page(request, opened, "studies/overview.html", step="", **shown)


@router.get("/system")
def system(request: Request, opened: Viewing) -> Response:
    return study_page(request, opened, "studies/bora/system.html", step="system")


def _hazop(request: Request, opened: OpenStudy, form: Form, page: int) -> Response:
    rows = sheet_of(opened.document.hazop, page)
    return study_page(request, opened, "studies/bora/hazop.html", step="hazop", form=form, rows=rows)


@router.get("/hazop")
def hazop(request: Request, opened: Viewing, page: int = 1, plain: bool = False) -> Response:
    if plain or page > 1:
        return _hazop(request, opened, Form(), page)
    rows = sheet_of(opened.document.hazop, page)
    return grid_page(request, opened, "hazop", template="studies/grids/hazop.html", rows=rows)


@router.post("/hazop")
def make_scenario(request: Request, opened: Editing, form: Posted, page: int = 1) -> Response:
    with form.catching(opened.session):
        with editing(opened) as edit:
            scenario = building.scenario_from_hazop(edit, edit.current(HAZOP, form["row"]))
        return redirect(addresses(opened).view(scenario))
    return _hazop(request, opened, form, page)


@router.get("/initiators")
def initiators(request: Request, opened: Viewing, page: int = 1) -> Response:
    events = sheet_of([event for event in opened.document.events if event.is_initiating], page)
    return study_page(request, opened, "studies/bora/initiators.html", step="initiators", events=events)


@router.get("/scenarios")
def scenarios(request: Request, opened: Viewing, page: int = 1) -> Response:
    sheet = sheet_of(opened.document.scenarios, page)
    return study_page(request, opened, "studies/bora/scenarios.html", step="scenarios", scenarios=sheet)


@router.get("/barriers")
def barriers(request: Request, opened: Viewing, search: str = "", page: int = 1) -> Response:
    study = opened.document
    # The tops of trees first: they are the way in to the rest.
    inner = {node for gate in study.gates for node in gate.inputs}
    gates = matching(sorted(study.gates, key=lambda gate: gate.id in inner), search, page)
    return study_page(
        request,
        opened,
        "studies/bora/barriers.html",
        step="barriers",
        barriers=sheet_of(study.barriers, page),
        gates=gates,
        search=search,
    )


@router.get("/data")
def data(request: Request, opened: Viewing, page: int = 1) -> Response:
    parameters = sheet_of(opened.document.parameters, page)
    incomplete = incomplete_parameters(opened.document, opened.figures.result)
    return study_page(
        request, opened, "studies/data.html", step="data", parameters=parameters, incomplete=incomplete
    )


def _factors(request: Request, opened: OpenStudy, form: Form) -> Response:
    offered = [factor for factor in catalogue().values() if factor.id not in opened.document.factor]
    return study_page(
        request, opened, "studies/bora/factors.html", step="factors", form=form, offered=offered
    )


@router.get("/factors")
def factors(request: Request, opened: Viewing) -> Response:
    return _factors(request, opened, Form())


@router.post("/factors")
def take_from_catalogue(request: Request, opened: Editing, form: Posted) -> Response:
    with form.catching(opened.session):
        with editing(opened) as edit:
            for factor_id in form.all("factor") or [""]:
                building.take_factor(edit, factor_id)
        return redirect(addresses(opened).page("factors"))
    return _factors(request, opened, form)


def _worksheet(request: Request, opened: OpenStudy, form: Form, search: str, page: int) -> Response:
    events = matching(opened.document.events, search, page)
    template = "studies/bora/worksheet.html"
    return study_page(request, opened, template, step="worksheet", form=form, events=events, search=search)


@router.get("/worksheet")
def worksheet(request: Request, opened: Viewing, search: str = "", page: int = 1) -> Response:
    return _worksheet(request, opened, Form(), search, page)


@router.post("/worksheet")
def score_in_worksheet(
    request: Request, opened: Editing, form: Posted, search: str = "", page: int = 1
) -> Response:
    with form.catching(opened.session):
        with editing(opened) as edit:
            change_influence(edit, form)
        return saved(request, addresses(opened).page("worksheet", search=search, page=page))
    return _worksheet(request, opened, form, search, page)
