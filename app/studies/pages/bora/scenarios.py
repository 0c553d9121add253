"""A scenario's barrier block diagram, and building it in place."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from fastapi import Request, Response

from app.calculation.completeness import resting_on
from app.calculation.result import Problem, Result
from app.document.bora.scenarios import Barrier, Scenario, Side, Step
from app.document.changes import barrier_edits, building
from app.document.changes.barrier_edits import place_of, sides_of
from app.document.changes.draft import free_id
from app.document.element import Element
from app.document.kinds import BARRIERS, EVENTS, KINDS, OUTCOMES, SCENARIOS
from app.document.study import Study
from app.drawing.bora.barrier_diagram import draw_barrier_diagram
from app.drawing.svg import Handle
from app.language.errors import InputError
from app.platform.web.forms import Form, Posted, page_router
from app.platform.web.templating import redirect
from app.studies.access import Editing, OpenStudy, Viewing
from app.studies.editing import Edit, editing, element_in
from app.studies.pages.bora import selection
from app.studies.pages.frame import addresses, study_page

router = page_router("/studies/{study_id}/scenarios")

_MOST_LACKING = 5
_MOST_TRACED = 50
# The place of the initiating event. The others are as `sides_of` reads them.
_START = "i"


def _lacking(study: Study, result: Result, scenario: Scenario) -> Iterator[Problem]:
    """The errors further down that leave the scenario without a figure."""
    if (found := result.scenarios.get(scenario.id)) is None or found.revised is not None:
        return
    for problem in result.problems[:_MOST_TRACED]:
        if problem.severity == "error" and problem.kind and problem.element:
            element = study.find(KINDS[problem.kind], problem.element)
            if element and scenario in resting_on(study, element):
                yield problem


def _standing_at(study: Study, scenario: Scenario, at: str, branch: Step | str | None) -> Element | None:
    if at == _START:
        return study.node(scenario.initiator) if scenario.initiator else None
    return study.barrier[branch.barrier] if isinstance(branch, Step) else study.outcome.get(branch or "")


def _barriers_by_place(scenario: Scenario) -> dict[str, str]:
    return {
        place_of(path.sides[:turn]): barrier
        for path in scenario.paths()
        for turn, (barrier, _side) in enumerate(path.turns)
    }


def _followed(scenario: Scenario, at: str, of: str) -> str:
    """The selection stays on the barrier `of` when someone's change gives it another place."""
    barriers = _barriers_by_place(scenario) if of else {}
    return at if barriers.get(at) == of else next((place for place in barriers if barriers[place] == of), at)


def _scenario_page(
    request: Request, opened: OpenStudy, scenario_id: str, at: str, of: str, form: Form
) -> Response:
    study, url = opened.document, addresses(opened)
    element_in(study, SCENARIOS, scenario_id)
    scenario = study.scenario[scenario_id]
    at = _followed(scenario, at, of)
    shaping, branch = at not in ("", _START), None
    try:
        branch = building.branch_at(scenario, sides_of(at)) if shaping else None
    except InputError:
        at, shaping = "", False

    def handle(sides: tuple[Side, ...] | None, element: Element | None) -> Handle:
        place = _START if sides is None else place_of(sides)
        barrier = element.id if isinstance(element, Barrier) else None
        href = url.view(scenario, at=place, of=barrier)
        return selection.handle_of(opened, element, href, place, movable=bool(barrier))

    drawing = draw_barrier_diagram(
        study,
        opened.figures.result,
        scenario,
        link=url.view,
        handle=handle,
        selected=sides_of(at) if shaping else None,
        is_start_selected=at == _START,
    )
    shown = selection.panel_for(opened, _standing_at(study, scenario, at, branch), form)
    # The first barrier of S1 is S1-1, since S11 would read as another scenario.
    stem = f"{scenario.id}-" if scenario.id[-1].isdigit() else scenario.id
    shown["form"].values.setdefault("barrier_id", free_id(study, BARRIERS, stem, numbered=True))
    shown["form"].values.setdefault("outcome_id", free_id(study, OUTCOMES, "O", numbered=True))
    shown |= {
        "element": scenario,
        "drawing": drawing,
        "shaping": shaping,
        "branch": branch,
        "at": at,
        "lacking": list(islice(_lacking(study, opened.figures.result, scenario), _MOST_LACKING)),
    }
    return study_page(request, opened, "studies/bora/scenario.html", step="scenarios", **shown)


def _prefixed(form: Form, prefix: str, *names: str) -> dict[str, Any]:
    return {name: value for name in names if (value := form[f"{prefix}_{name}"].strip())}


def _build(edit: Edit, scenario: Scenario, at: str, form: Form) -> str:
    """Carry out the form's action, and give the place to select next."""
    # With no place chosen, work goes on at the end, where every barrier has failed.
    is_placed = (place := form["place"] or at) not in ("", _START)
    sides = sides_of(place) if is_placed else scenario.paths()[-1].sides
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
            barrier_edits.take_barrier_out(edit, scenario, sides)
        case "duplicate":
            return place_of(barrier_edits.duplicate_barrier(edit, scenario, sides))
        case "move":
            # Onto the initiating event, it comes first.
            return place_of(
                barrier_edits.move_barrier(edit, scenario, sides_of(form["from"]), sides_of(form["to"]))
            )
    return place_of(sides) if is_placed else at


@router.get("/view")
def scenario_page(request: Request, opened: Viewing, id: str, at: str = "", of: str = "") -> Response:
    return _scenario_page(request, opened, id, at, of, Form())


@router.post("/view")
def build_scenario(
    request: Request, opened: Editing, id: str, form: Posted, at: str = "", of: str = ""
) -> Response:
    with form.catching(opened.session):
        with editing(opened) as edit:
            if form["do"] in selection.ACTIONS:
                at = _followed(edit.current(SCENARIOS, id), at, of)
                selection.change_selected(edit, form)
            else:
                scenario = edit.current(SCENARIOS, id, seen=form.whole_number("version"))
                at = _build(edit, scenario, at, form)
        scenario = edit.study.scenario[id]
        return redirect(addresses(opened).view(scenario, at=at, of=_barriers_by_place(scenario).get(at)))
    return _scenario_page(request, opened, id, at, of, form)
