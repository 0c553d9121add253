"""Marks every figure that rests on an incomplete mission."""

from collections.abc import Iterator

from app.calculation.human.missions import mission_result
from app.calculation.model.quantities import Values
from app.calculation.result import MissionResult, Problem, Result, ScenarioResult
from app.calculation.result.findings import Figure
from app.document.bora.common_causes import CommonCauseGroup
from app.document.bora.scenarios import Barrier, Outcome, Path, Scenario
from app.document.bora.trees import Event
from app.document.element import Element
from app.document.kinds import kind_of
from app.document.study import Study
from app.language.messages import Message

_MARKED = ("events", "gates", "barriers", "scenarios", "outcomes")
_LENDING = ("parameters", "missions", "common_causes", "nets")


def resting_on(study: Study, source: Element) -> Iterator[Element]:
    def borrowers(lender: Element) -> list[Element]:
        # A site value replaces what an event borrows, but not its share in a common cause.
        return [one for one in study.users_of(lender) if not isinstance(one, Event) or one.site_value is None]

    seen, pending = set(), borrowers(source)
    while pending:
        element = pending.pop()
        key = kind_of(element).key
        if (key, element.id) in seen or key not in (*_MARKED, *_LENDING):
            continue
        seen.add((key, element.id))
        yield element
        if isinstance(element, Scenario):
            pending += [
                study.outcome[key]
                for path in study.paths_of(element)
                for key in path.reached
                if key in study.outcome
            ]
        elif isinstance(element, Barrier):
            users = borrowers(element)
            pending += [one for one in users if not isinstance(one, Outcome)]
            if any(isinstance(one, Outcome) for one in users):
                pending += [one for one in study.scenarios if element.id in study.barriers_met(one)]
        elif isinstance(element, CommonCauseGroup):
            pending += [study.event[member] for member in element.members]
        elif not isinstance(element, Outcome):
            pending += borrowers(element)


def is_marked(result: Result, kind: str, key: str) -> bool:
    """Whether this element's figure is marked as incomplete."""
    return bool(getattr(getattr(result, kind, {}).get(key), "incomplete", False))


def incomplete_parameters(study: Study, result: Result) -> set[str]:
    """The ids of those that rest on an incomplete mission."""
    return {
        element.id
        for mission in study.missions
        if (found := result.missions.get(mission.id)) and found.incomplete
        for element in resting_on(study, mission)
        if kind_of(element).key == "parameters"
    }


def marked_missions(study: Study, values: Values) -> dict[str, MissionResult]:
    """The missions' results alone, which need no fault tree solved."""
    result = Result(missions={mission.id: mission_result(mission, values) for mission in study.missions})
    list(mark_incomplete(study, result))
    return result.missions


def incomplete_elements(study: Study, values: Values) -> set[tuple[str, str]]:
    """The kind and id of each element that rests on an incomplete mission."""
    missions = (mission for mission in study.missions if mission_result(mission, values).incomplete)
    return {(kind_of(one).key, one.id) for mission in missions for one in resting_on(study, mission)}


def mark_incomplete(study: Study, result: Result) -> Iterator[Problem]:
    for mission in [mission for mission in study.missions if result.missions[mission.id].incomplete]:
        for element in resting_on(study, mission):
            key = kind_of(element).key
            if key == "missions":
                result.missions[element.id].incomplete = True
            elif key in (*_MARKED, "nets") and (found := getattr(result, key).get(element.id)):
                found.incomplete = (
                    [*found.incomplete, mission.id]
                    if mission.id not in found.incomplete
                    else found.incomplete
                )
            if key in ("missions", "events", "scenarios"):
                cause = Message(
                    "It rests on the incomplete mission “{id}”, so it may be too low.", id=mission.id
                )
                yield Problem.of("warning", element, cause)
    for scenario in study.scenarios:
        if (whole := result.scenarios.get(scenario.id)) and whole.incomplete:
            _mark_paths(study, scenario, whole, result)


def _mark_paths(study: Study, scenario: Scenario, whole: ScenarioResult, result: Result) -> None:
    whole.independent.incomplete = whole.incomplete
    if whole.initiator and (gate := result.gates.get(scenario.initiator or "")):
        whole.initiator.incomplete = gate.incomplete
    for key, found in whole.barriers_given.items():
        found.incomplete = result.barriers[key].incomplete
    first = result.events.get(scenario.initiator or "") or result.gates.get(scenario.initiator or "")

    def mark(figure: Figure | None, path: Path) -> None:
        met = [first, *(result.barriers.get(barrier) for barrier, _side in path.turns)]
        if figure:
            figure.incomplete = sorted(
                {*figure.incomplete, *(one for found in met if found for one in found.incomplete)}
            )

    for found, path in zip(whole.paths, scenario.paths(), strict=True):
        mark(found, path)
    for path in study.paths_of(scenario):
        for key in path.reached:
            mark(whole.outcomes.get(key), path)
        for top, stretch in path.stretches():
            for found in whole.paths_after.get(top or "", ()):
                if tuple(found.sides) == stretch.sides:
                    mark(found, path)
