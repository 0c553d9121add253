"""Cut sets, importance, time and uncertainty; the bow-tie and the risk matrix."""

from typing import Any, Literal

from fastapi import Request, Response
from markupsafe import Markup

from app.calculation.model.structure import top_gates
from app.calculation.options import ANALYSES, Options
from app.calculation.result.findings import Analysed, Case
from app.document.element import Element
from app.document.kinds import KINDS, OUTCOMES, kind_of
from app.document.parsing import parse
from app.document.study import Study
from app.document.wording.descriptions import unit_of_gate
from app.drawing.bora.analyses import histogram_of, timeline_of, tornado_of
from app.drawing.bora.bow_tie import draw_bow_tie
from app.drawing.bora.risk_matrix import draw_risk_matrix
from app.language.messages import _
from app.platform.web.forms import Form, page_router
from app.platform.web.paging import sheet_of
from app.runs.service import analysis_for
from app.studies.access import Viewing
from app.studies.editing import element_in
from app.studies.pages.frame import addresses, study_page

router = page_router("/studies/{study_id}")

_MOST_OFFERED = 60


def _offered(study: Study) -> list[Element]:
    return [*study.scenarios, *study.barriers, *study.free_gates(), *filter(study.users_of, study.outcomes)]


@router.get("/analysis")
def analysis_page(
    request: Request,
    opened: Viewing,
    kind: Literal["scenarios", "barriers", "gates", "outcomes"] = "scenarios",
    id: str = "",
    case: Case = "revised",
    page: int = 1,
) -> Response:
    study, url = opened.document, addresses(opened)
    offered = _offered(study)
    element = element_in(study, KINDS[kind], id) if id else next(iter(offered), None)
    if element is None:
        return study_page(request, opened, "studies/bora/analysis.html", step="results", element=None)
    part = kind_of(element).key
    # Only those who are signed in choose how much work it is.
    form = Form(request.query_params.items() if opened.visitor else ())
    settings = form.data("samples", "seed", "sampling")
    inner = {"gates": [element.id]} if part == "gates" and element.id not in top_gates(study) else {}
    options = parse(Options, ANALYSES.data() | inner)
    with form.catching(opened.session):
        options = parse(Options, options.data() | settings)
    figures = analysis_for(opened.session, opened.record.id, study, options)
    found: Analysed | None = getattr(figures.result, part).get(element.id) if figures.is_current else None
    unit = _("per year") if part in ("scenarios", "outcomes") else _("probability")
    unit = unit_of_gate(study, element.id) if part == "gates" else unit
    charts: dict[str, Markup | None] = {}
    if found is not None:
        charts = {
            "tornado": tornado_of(study, found, unit, link=url.view),
            "histogram": histogram_of(found, case, unit),
            "timeline": timeline_of(found, unit),
        }
    importance = found and (found.importance if case == "revised" else found.generic_importance)
    shown: dict[str, Any] = {
        "element": element,
        "found": found,
        "case": case,
        "unit": unit,
        "charts": charts,
        "options": options,
        "offered": offered[:_MOST_OFFERED],
        "query": {"kind": part, "id": element.id} | ({} if form.error else settings),
        "importance": sheet_of(list(importance.items()) if isinstance(importance, dict) else [], page),
    }
    return study_page(
        request, opened, "studies/bora/analysis.html", step="results", form=form, figures=figures, **shown
    )


@router.get("/matrix")
def matrix_page(request: Request, opened: Viewing) -> Response:
    drawing = draw_risk_matrix(opened.document, opened.figures.result, link=addresses(opened).view)
    return study_page(request, opened, "studies/bora/matrix.html", step="results", drawing=drawing)


@router.get("/outcomes/view")
def outcome_page(request: Request, opened: Viewing, id: str) -> Response:
    study = opened.document
    outcome = study.outcome[element_in(study, OUTCOMES, id).id]
    drawing = draw_bow_tie(study, opened.figures.result, outcome, link=addresses(opened).view)
    return study_page(
        request, opened, "studies/bora/outcome.html", step="scenarios", element=outcome, drawing=drawing
    )
