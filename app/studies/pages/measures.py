"""Comparing measures, building one, and trying scores."""

from typing import Annotated, Any

from fastapi import Query, Request, Response

from app.calculation.options import Options
from app.document.changes import building
from app.document.changes.draft import free_id
from app.document.changes.measures import with_measures
from app.document.changes.moving_limits import not_looked_up
from app.document.kinds import MEASURES
from app.document.measures import Measure
from app.document.parsing import parse
from app.language.errors import InputError
from app.language.messages import _
from app.platform.web.forms import Form, Posted, page_router
from app.platform.web.templating import redirect
from app.runs.service import analysis_for
from app.studies import measures
from app.studies.access import Editing, OpenStudy, Viewing
from app.studies.editing import Edit, editing, element_in
from app.studies.pages.frame import addresses, study_page
from app.studies.pages.nets.views import comparisons
from app.studies.previews import TriedScore, what_if

router = page_router("/studies/{study_id}")

_MOST_EVENTS_TRIED = 200


@router.get("/measures")
def measures_page(
    request: Request, opened: Viewing, combine: Annotated[list[str] | None, Query()] = None
) -> Response:
    study = opened.document
    chosen = tuple(m.id for m in study.measures if m.id in (combine or ()) and not m.applied)
    options = Options(measures=True, combinations=(chosen,) if len(chosen) > 1 else ())
    figures = analysis_for(opened.session, opened.record.id, study, options) if study.measures else None
    return study_page(
        request, opened, "studies/measures.html", step="measures", figures=figures, chosen=chosen
    )


def _measure_page(request: Request, opened: OpenStudy, measure_id: str, form: Form) -> Response:
    study = opened.document
    measure = element_in(study, MEASURES, measure_id)
    figures = analysis_for(opened.session, opened.record.id, study, Options(measures=True))
    form.values.setdefault("keep_better", "" if form["do"] else "1")
    asked = request.query_params.get("indicator", "")
    nets = list(comparisons(study, figures.result, measure_id, asked)) if figures.is_current else []
    shown: dict[str, Any] = {"figures": figures, "element": measure, "net_comparisons": nets}
    return study_page(request, opened, "studies/measure.html", step="measures", form=form, **shown)


@router.get("/measures/view")
def measure_page(request: Request, opened: Viewing, id: str) -> Response:
    return _measure_page(request, opened, id, Form())


def _add_change(edit: Edit, measure: Measure, form: Form) -> None:
    single = (
        "factor",
        "score",
        "keep_better",
        "event",
        "value",
        "test_interval",
        "parameter",
        "gate",
        "type",
        "min",
    )
    data = form.data(
        *single, "like", "id", "name", "needed", "beta", "barrier", "fails_when", "scenario", "net"
    )
    for listed in ("events", "twins", "gates", "add", "remove"):
        if chosen := [value for value in form.all(listed) if value]:
            data[listed] = chosen
    if form["do"] == "net_parameter":
        net, _tab, parameter = form["net_parameter"].partition("\t")
        data |= {"change": "net", "net": net, "parameter": parameter}
    changes = [*(change.data() for change in measure.changes), {"change": form["do"]} | data]
    with_measures(edit.study, [edit.alter(measure, changes=changes)], not_looked_up)


@router.post("/measures/view")
def change_measure(request: Request, opened: Editing, id: str, form: Posted) -> Response:
    with form.catching(opened.session):
        with editing(opened) as edit:
            # Adding a change gets in nobody's way; the other two act on what the page showed.
            seen = form.whole_number("version") if form["do"] in ("apply", "drop") else None
            measure: Measure = edit.current(MEASURES, id, seen=seen)
            if form["do"] == "apply":
                measures.apply(opened.session, edit, measure)
            elif form["do"] == "drop":
                place = form.whole_number("place")
                edit.alter(measure, changes=[c.data() for n, c in enumerate(measure.changes) if n != place])
            else:
                _add_change(edit, measure, form)
        return redirect(addresses(opened).view(measure))
    return _measure_page(request, opened, id, form)


def _tried(form: Form) -> list[TriedScore]:
    """Each choice is a letter, a RIF and perhaps an event, between tabs, which no id holds."""
    choices = (value.split("\t") for name, value in form.items if name.startswith("try") and value)
    return [
        parse(TriedScore, dict(zip(("score", "factor", "event"), parts, strict=False))) for parts in choices
    ]


def _what_if_page(request: Request, opened: OpenStudy, form: Form) -> Response:
    study = opened.document
    shown: dict[str, Any] = {
        "shifts": None,
        "why_not": None,
        "chosen": {value for _name, value in form.items},
    }
    try:
        shown["shifts"] = what_if(opened, _tried(form))
    except InputError as error:
        shown["why_not"] = error
    events = {factor.id: [e for e in study.events if e.influence(factor.id)] for factor in study.factors}
    shown |= {"events": events, "by_event": sum(map(len, events.values())) <= _MOST_EVENTS_TRIED}
    return study_page(request, opened, "studies/bora/what_if.html", step="results", form=form, **shown)


@router.get("/what-if")
def what_if_page(request: Request, opened: Viewing) -> Response:
    return _what_if_page(request, opened, Form(request.query_params.multi_items()))


@router.post("/what-if")
def keep_as_measure(request: Request, opened: Editing, form: Posted) -> Response:
    with form.catching(opened.session):
        changes = [
            {
                "change": "score",
                "factor": one.factor,
                "score": one.score,
                "events": [one.event] if one.event else [],
            }
            for one in sorted(_tried(form), key=lambda one: one.event is not None)
        ]
        with editing(opened) as edit:
            new = {"id": free_id(edit.study, MEASURES, "M", numbered=True), "name": _("Other scores")}
            measure = building.create(edit, MEASURES, new | {"changes": changes})
        return redirect(addresses(opened).to("edit", measure))
    return _what_if_page(request, opened, form)
