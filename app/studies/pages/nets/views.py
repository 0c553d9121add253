"""Nets: the list, and a net's results, diagram and parts."""

from collections.abc import Callable, Iterator
from typing import Any

from fastapi import Request, Response

from app.calculation.options import Options
from app.calculation.plans.figures import TimeLine
from app.calculation.result import Result
from app.calculation.simulation import NetResult
from app.document.changes.draft import altered, free_id
from app.document.changes.measures import with_measures
from app.document.changes.moving_limits import not_looked_up
from app.document.element import Element
from app.document.kinds import NETS
from app.document.nets.edits import MODELS, Listed
from app.document.nets.structure import Indicator, Net
from app.document.parsing import parse
from app.document.plans.expansion import as_shown, expanded
from app.document.plans.items import Plan
from app.document.plans.wording import goals_of
from app.document.sources import FromNet
from app.document.study import Study
from app.drawing.nets.curves import draw_indicators, is_probability
from app.drawing.nets.diagram import draw_net
from app.drawing.nets.sheets import sheets_of
from app.drawing.plans.time_line import deadlines_of, draw_time_line, in_order_of_time, spread_in_words
from app.language.messages import _
from app.platform.web.forms import Form, Posted, page_router
from app.platform.web.paging import sheet_of
from app.platform.web.templating import redirect
from app.runs.service import analysis_for
from app.studies.access import Editing, OpenStudy, Viewing
from app.studies.editing import editing
from app.studies.pages.frame import addresses, study_page
from app.studies.runs import may_cancel
from app.studies.token_game import net_in

router = page_router("/studies/{study_id}/nets")

USUAL_SAMPLES = 200


def net_page(request: Request, opened: OpenStudy, name: str, net: Net, /, **shown: Any) -> Response:
    whole = as_shown(net)
    by_id = {field: {part.id: part for part in getattr(whole, field)} for field in MODELS}
    shown |= {"net": net, "whole": whole, "by_id": by_id, "tab": name, "address_of": editor_of(opened, net)}
    shown["goals"] = goals_of(net)
    return study_page(request, opened, f"studies/nets/{name}.html", step="nets", **shown)


def editor_of(opened: OpenStudy, net: Net) -> Callable[[Element], str | None]:
    """Gives the address at which a part is edited: its form, or the plan that generates it."""
    url = addresses(opened)
    own = {(MODELS[field], part.id): field for field in MODELS for part in getattr(net, field)}

    def address_of(part: Element) -> str | None:
        if not opened.can_edit:
            return None
        field = own.get((type(part), part.id))
        return url.to(f"parts/{field}", net, part=part.id) if field else url.to("plan", net)

    return address_of


@router.get("")
def nets_page(request: Request, opened: Viewing) -> Response:
    return study_page(request, opened, "studies/nets/list.html", step="nets")


@router.get("/view")
def results_page(
    request: Request, opened: Viewing, id: str, indicator: str = "", uncertain: str = "", page: int = 1
) -> Response:
    net, figures = net_in(opened, id), opened.figures
    # Only those who are signed in choose how much work it is.
    form = Form(request.query_params.items() if opened.visitor else ())
    usual = {"samples": USUAL_SAMPLES} if uncertain else {}
    tried, options = form.data("histories", "seed", *usual), parse(Options, usual)
    with form.catching(opened.session):
        (asked := parse(Options, usual | tried)).check_against(opened.document)
        options = asked
    if options != Options():
        figures = analysis_for(opened.session, opened.record.id, opened.document, options)
    found = figures.result.nets.get(net.id)
    shown = _charts(opened, net, found, indicator) | {
        "found": found,
        "time_line": _time_line(net.plan, found.time_line)
        if net.plan and found and found.time_line
        else None,
        "query": {"uncertain": uncertain} | ({} if form.error else tried),
        "options": options,
        "page": page,
        "sheet_of": sheet_of,
        "may_cancel": figures.latest is not None and may_cancel(opened, figures.latest),
        "usual_samples": USUAL_SAMPLES,
    }
    return net_page(request, opened, "view", net, form=form, figures=figures, **shown)


def _time_line(plan: Plan, line: TimeLine) -> dict[str, Any]:
    return {
        "drawings": {"wide": draw_time_line(plan, line), "narrow": draw_time_line(plan, line, 320)},
        "deadlines": deadlines_of(plan, line),
        "rows": in_order_of_time(plan, line),
        "spread": spread_in_words,
    }


def _chosen(study: Study, net: Net, known: dict[str, Indicator], asked: str) -> Indicator | None:
    """The one asked for, or else one that an event uses, or else the first."""
    sources = (event.source for event in study.events)
    used = [source.indicator for source in sources if isinstance(source, FromNet) and source.net == net.id]
    return next((known[key] for key in (asked, *used, *known) if key in known), None)


def comparisons(study: Study, result: Result, measure_id: str, asked: str) -> Iterator[tuple[object, ...]]:
    """For each net that the measure changes: its indicators before and after, and the curves of one."""
    if result.baseline is None or measure_id not in result.measures:
        return
    changed = result.measures[measure_id].nets
    new = with_measures(study, [study.measure[measure_id]], not_looked_up) if changed else study
    for key, after in changed.items():
        net, before = (
            study.net[key],
            result.baseline.nets[key].indicators if key in result.baseline.nets else {},
        )
        known = {one.id: one for version in (new.net[key], net) for one in expanded(version).indicators}
        later = expanded(new.net[key])
        # The two sides of a row may not be read at the same time.
        times = {one.id: later.time_of(one) for one in later.indicators}
        rows = [
            (one, before.get(one.id), after.indicators.get(one.id), (net.time_of(one), times.get(one.id)))
            for one in known.values()
        ]
        chosen, chart = _chosen(study, net, known, asked), None
        if chosen:
            sides = ((_("Before"), before), (_("After"), after.indicators))
            chart = draw_indicators(
                [(label, side[chosen.id]) for label, side in sides if chosen.id in side], chosen.label
            )
        yield net, rows, chosen, chart


def _charts(opened: OpenStudy, net: Net, found: NetResult | None, asked: str) -> dict[str, Any]:
    simulated = found.indicators if found else {}
    known = {one.id: one for one in expanded(net).indicators if one.id in simulated}
    if (chosen := _chosen(opened.document, net, known, asked)) is None:
        return {"chosen": None}
    alike = [(one.label, simulated[key]) for key, one in known.items() if is_probability(simulated[key])]
    return {
        "chosen": chosen,
        "curve": draw_indicators([(chosen.label, simulated[chosen.id])], chosen.label),
        "curves": draw_indicators(alike, _("Indicators over time")) if len(alike) > 1 else None,
    }


@router.get("/diagram")
def diagram_page(request: Request, opened: Viewing, id: str, sheet: int = 1) -> Response:
    net = net_in(opened, id)
    sheets = sheets_of(as_shown(net))
    number = min(max(sheet, 1), len(sheets))
    drawing = (
        draw_net(sheets[number - 1], sheets, link=editor_of(opened, net), width=1180) if sheets else None
    )
    return net_page(request, opened, "diagram", net, sheets=sheets, number=number, drawing=drawing)


@router.get("/parts")
def parts_page(
    request: Request, opened: Viewing, id: str, of: Listed = "parameters", search: str = "", page: int = 1
) -> Response:
    net, wanted = net_in(opened, id), search.strip().casefold()
    parts = [
        part
        for part in getattr(as_shown(net), of)
        if wanted in f"{part.id}\t{part.name}\t{getattr(part, 'module', '')}".casefold()
    ]
    own = {part.id for part in getattr(net, of)}
    return net_page(
        request, opened, "parts", net, field=of, search=search, listed=sheet_of(parts, page), own=own
    )


@router.post("/copy")
def copy_net(request: Request, opened: Editing, id: str, form: Posted) -> Response:
    with form.catching(opened.session):
        with editing(opened) as edit:
            copy = altered(edit.current(NETS, id), id=free_id(edit.study, NETS, id))
            edit.add(copy)
        return redirect(addresses(opened).to("edit", copy))
    return study_page(request, opened, "studies/nets/list.html", step="nets", form=form)
