"""The results, the runs behind them, and the stream that keeps a study's pages up to date."""

from typing import Any
from uuid import UUID

from fastapi import Request, Response

from app.accounts.access import browser_user
from app.calculation.options import Options
from app.calculation.result import Pair
from app.drawing.plots.comparison import Row, draw_comparison
from app.language.messages import _
from app.platform.errors import NotFoundError
from app.platform.web import live
from app.platform.web.forms import Form, Posted, page_router
from app.platform.web.paging import sheet_of
from app.platform.web.templating import local_path, redirect
from app.runs.models import Run
from app.runs.service import runs_of, study_topic
from app.studies.access import OpenStudy, Viewing, open_study
from app.studies.pages.frame import addresses, study_page
from app.studies.runs import cancel_run, may_cancel, start_run

router = page_router("/studies/{study_id}")


@router.get("/results")
def results(request: Request, opened: Viewing, page: int = 1) -> Response:
    study, result, url = opened.document, opened.figures.result, addresses(opened)
    sheets: dict[str, Any] = {key: sheet_of(getattr(study, key), page) for key in ("scenarios", "barriers")}
    scenarios = [
        Row(f"{s.id} {s.name}", found, url.view(s), found.independent.revised)
        for s in sheets["scenarios"].items
        if (found := result.scenarios.get(s.id))
    ]
    outcomes = [
        Row(o.label, total, tolerable=o.tolerable_frequency)
        for o in study.outcomes
        if (total := result.outcomes.get(o.id))
    ]
    barriers = [
        Row(f"{b.id} {b.name}", pair, url.view(b))
        for b in sheets["barriers"].items
        for pair in [result.barriers.get(b.id, Pair())]
    ]
    charts = {
        "scenarios": draw_comparison(scenarios, unit=_("per year")),
        "outcomes": draw_comparison(outcomes, unit=_("per year")),
        "barriers": draw_comparison(barriers, unit=_("probability of failure on demand")),
    }
    return study_page(request, opened, "studies/results.html", step="results", charts=charts, **sheets)


def _runs_page(request: Request, opened: OpenStudy, form: Form) -> Response:
    runs = [
        (run, may_cancel(opened, run)) for run in opened.session.scalars(runs_of(opened.record.id).limit(30))
    ]
    return study_page(request, opened, "studies/runs.html", step="results", form=form, runs=runs)


@router.get("/runs")
def runs_page(request: Request, opened: Viewing) -> Response:
    return _runs_page(request, opened, Form())


@router.post("/runs")
def start_or_cancel(request: Request, opened: Viewing, form: Posted) -> Response:
    with form.catching(opened.session):
        if form["do"] != "cancel":
            earlier = opened.session.scalar(
                runs_of(opened.record.id).where(Run.number == form.whole_number("again"))
            )
            start_run(opened, Options.model_validate_json(earlier.options) if earlier else None)
        elif run := opened.session.scalar(
            runs_of(opened.record.id).where(Run.number == form.whole_number("run"))
        ):
            cancel_run(opened, run)
        else:
            raise NotFoundError
        return redirect(local_path(form["back"], addresses(opened).page("runs")))
    return _runs_page(request, opened, form)


@router.get("/changes")
def changes(request: Request, study_id: UUID, _opened: Viewing) -> Response:
    return live.stream(
        request, [study_topic(study_id)], lambda db: open_study(db, study_id, browser_user(db, request))
    )
