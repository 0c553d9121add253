"""A scenario's barrier block diagram, and building it in place."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from fastapi import Request, Response

from app.calculation.completeness import resting_on
from app.calculation.result import Problem, Result
from app.document.bora.scenarios import Scenario, Side, Step
from app.document.changes import building
from app.document.changes.draft import free_id
from app.document.kinds import BARRIERS, EVENTS, KINDS, OUTCOMES, SCENARIOS
from app.document.study import Study
from app.drawing.bora.barrier_diagram import draw_barrier_diagram
from app.language.errors import InputError
from app.platform.web.forms import Form, Posted, page_router
from app.platform.web.templating import redirect
from app.studies.access import Editing, OpenStudy, Viewing
from app.studies.editing import Edit, editing, element_in
from app.studies.pages.frame import addresses, study_page

router = page_router("/studies/{study_id}/scenarios")

_MOST_LACKING = 5
_MOST_TRACED = 50


def _sides(at: str) -> tuple[Side, ...]:
    """A place in the diagram is written `s` for the start, then `w` or `f` for each turn."""
    return tuple("works" if turn == "w" else "fails" for turn in at[1:])


def _place(sides: tuple[Side, ...]) -> str:
    return "s" + "".join(side[0] for side in sides)


def _lacking(study: Study, result: Result, scenario: Scenario) -> Iterator[Problem]:
    """The errors further down that leave the scenario without a figure."""
    if (found := result.scenarios.get(scenario.id)) is None or found.revised is not None:
        return
    for problem in result.problems[:_MOST_TRACED]:
        if problem.severity == "error" and problem.kind and problem.element:
            element = study.find(KINDS[problem.kind], problem.element)
            if element and scenario in resting_on(study, element):
                yield problem


def _scenario_page(request: Request, opened: OpenStudy, scenario_id: str, at: str, form: Form) -> Response:
    study, url = opened.document, addresses(opened)
    element_in(study, SCENARIOS, scenario_id)
    scenario = study.scenario[scenario_id]
    try:
        branch = building.branch_at(scenario, _sides(at))
    except InputError:
        at, branch = "", None
    shaping = bool(at) and opened.can_edit
    drawing = draw_barrier_diagram(
        study,
        opened.figures.result,
        scenario,
        link=url.view,
        branch_link=(lambda sides: url.view(scenario, at=_place(sides))) if shaping else None,
        selected=_sides(at) if shaping else None,
    )
    # The first barrier of S1 is S1-1, since S11 would read as another scenario.
    stem = f"{scenario.id}-" if scenario.id[-1].isdigit() else scenario.id
    form.values.setdefault("barrier_id", free_id(study, BARRIERS, stem, numbered=True))
    form.values.setdefault("outcome_id", free_id(study, OUTCOMES, "O", numbered=True))
    shown: dict[str, Any] = {
        "element": scenario,
        "drawing": drawing,
        "shaping": shaping,
        "branch": branch,
        "at": at,
        "lacking": list(islice(_lacking(study, opened.figures.result, scenario), _MOST_LACKING)),
    }
    return study_page(request, opened, "studies/bora/scenario.html", step="scenarios", form=form, **shown)


def _prefixed(form: Form, prefix: str, *names: str) -> dict[str, Any]:
    return {name: value for name in names if (value := form[f"{prefix}_{name}"].strip())}


def _build(edit: Edit, scenario: Scenario, at: str, form: Form) -> None:
    # With no place chosen, work goes on at the end, where every barrier has failed.
    sides = _sides(at) if at else scenario.paths()[-1].sides
    branch = building.branch_at(scenario, sides)
    match form["do"]:
        case "initiator":
            new = form.data("id", "name", "frequency") | {"initiating": not form["frequency"].strip()}
            edit.alter(scenario, initiator=form["initiator"] or building.create(edit, EVENTS, new).id)
        case "barrier":
            barrier = (
                form["barrier"] or building.add_barrier(edit, _prefixed(form, "barrier", "id", "name")).id
            )
            building.insert_barrier(edit, scenario, sides, barrier)
        case "outcome":
            new = _prefixed(form, "outcome", "id", "name", "severity", "tolerable_frequency")
            building.set_branch(
                edit, scenario, sides, form["outcome"] or building.create(edit, OUTCOMES, new).id
            )
        case "bypass" if isinstance(branch, Step):
            building.set_branch(edit, scenario, sides, branch.fails)


@router.get("/view")
def scenario_page(request: Request, opened: Viewing, id: str, at: str = "") -> Response:
    return _scenario_page(request, opened, id, at, Form())


@router.post("/view")
def build_scenario(request: Request, opened: Editing, id: str, form: Posted, at: str = "") -> Response:
    with form.catching(opened.session):
        with editing(opened) as edit:
            scenario = edit.current(SCENARIOS, id, seen=form.whole_number("version"))
            _build(edit, scenario, at, form)
        return redirect(addresses(opened).view(scenario, at=at))
    return _scenario_page(request, opened, id, at, form)
