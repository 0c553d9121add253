"""MERMOS missions: the list, a mission with its grid, and the forms of its stories and parameters."""

import hashlib
from typing import Any, Literal

from fastapi import Request, Response

from app.calculation.completeness import marked_missions
from app.calculation.model.quantities import Values
from app.calculation.result import known
from app.document.changes.merging import merged
from app.document.element import part_in
from app.document.human import story_grid
from app.document.human.edits import Listed, free_story_id, stories_using, with_part, without_part
from app.document.human.missions import Exclusion, Function, Judgment, Mission, Mode, Story
from app.document.kinds import MISSIONS
from app.document.parameters import OwnParameter
from app.document.parsing import parse
from app.document.sources import value_of
from app.document.study import Study
from app.language.messages import Message
from app.platform.errors import ConflictError, NotFoundError
from app.platform.web.forms import Form, Posted, page_router
from app.platform.web.templating import redirect
from app.studies.access import Editing, OpenStudy, Viewing
from app.studies.editing import StaleError, editing, element_in
from app.studies.pages.elements import differences, part_as_seen
from app.studies.pages.frame import addresses, study_page
from app.studies.pages.human import story_forms

router = page_router("/studies/{study_id}/missions")

PartName = Literal["story", "parameter"]
_LISTS: dict[PartName, Listed] = {"story": "scenarios", "parameter": "parameters"}


def mission_view(study: Study, mission: Mission) -> dict[str, Any]:
    """Worked out afresh, so that the arithmetic always belongs to the words beside it."""
    values = Values(study)
    return {
        "mission": mission,
        "found": marked_missions(study, values)[mission.id],
        "own_values": {one.id: known(value_of(one.value, values)) for one in mission.parameters},
        "cells": story_grid.cells_of(mission),
        "grid": story_grid,
        "judgment": Judgment.of,
        "stories_using": stories_using,
    }


@router.get("")
def missions_page(request: Request, opened: Viewing) -> Response:
    shown: dict[str, Any] = {"cells_of": story_grid.cells_of}
    return study_page(request, opened, "studies/human/missions/list.html", step="missions", **shown)


def _mission(opened: OpenStudy, mission_id: str) -> Mission:
    element_in(opened.document, MISSIONS, mission_id)
    return opened.document.mission[mission_id]


@router.get("/view")
def mission_page(request: Request, opened: Viewing, id: str) -> Response:
    shown = mission_view(opened.document, _mission(opened, id))
    return study_page(request, opened, "studies/human/missions/view.html", step="missions", **shown)


def _cell(mission: Mission, function: Function, mode: Mode) -> story_grid.Cell:
    return next(one for one in story_grid.cells_of(mission) if (one.function, one.mode) == (function, mode))


def _stamp(reason: str | None) -> str:
    return hashlib.sha256((reason or "").encode()).hexdigest()[:16]


@router.get("/parts/exclusion")
def exclusion_page(request: Request, opened: Editing, id: str, function: Function, mode: Mode) -> Response:
    cell = _cell(mission := _mission(opened, id), function, mode)
    form = Form.of({"reason": cell.exclusion, "version": _stamp(cell.exclusion)})
    return _part_page(request, opened, "exclusion", mission, form, cell=cell, part=cell.exclusion)


@router.post("/parts/exclusion")
def record_exclusion(
    request: Request, opened: Editing, id: str, function: Function, mode: Mode, form: Posted
) -> Response:
    with form.catching(opened.session):
        with editing(opened) as edit:
            mission: Mission = edit.current(MISSIONS, id)
            if form["version"] != _stamp(reason := _cell(mission, function, mode).exclusion):
                raise StaleError(MISSIONS.subject(id), {"reason": reason, "version": _stamp(reason)})
            kept = [one for one in mission.exclusions if (one.function, one.mode) != (function, mode)]
            if form["do"] != "delete":
                kept.append(parse(Exclusion, form.data("reason") | {"function": function, "mode": mode}))
            edit.alter(mission, exclusions=[one.data() for one in kept])
        return redirect(addresses(opened).view(mission) + "#grid")
    cell = _cell(mission := _mission(opened, id), function, mode)
    shown: dict[str, Any] = {
        "cell": cell,
        "part": cell.exclusion,
        "differences": differences(form, form.data("reason")),
    }
    return _part_page(request, opened, "exclusion", mission, form, **shown)


def _part_page(
    request: Request, opened: OpenStudy, name: str, mission: Mission, form: Form, **shown: Any
) -> Response:
    shown = {"differences": [], "mission": mission, "cells": story_grid.cells_of(mission), **shown}
    return study_page(
        request, opened, f"studies/human/missions/{name}.html", step="missions", form=form, **shown
    )


def _filled(mission: Mission, part: Story | OwnParameter) -> Form:
    if isinstance(part, Story):
        return story_forms.story_form(part, mission.scale)
    return story_forms.parameter_form(part)


@router.get("/parts/{name}")
def part_page(
    request: Request, opened: Editing, name: PartName, id: str, part: str = "", cell: str = ""
) -> Response:
    mission = _mission(opened, id)
    old = part_in(mission, _LISTS[name], part)
    if part and old is None:
        raise NotFoundError
    if old is None:
        free = free_story_id(mission)
        form = Form.of({"id": free, "offered": free, "cell": cell} if name == "story" else {})
    else:
        form = _filled(mission, old)
    return _part_page(request, opened, name, mission, form, part=old)


@router.post("/parts/{name}")
def change_part(
    request: Request, opened: Editing, name: PartName, id: str, form: Posted, part: str = ""
) -> Response:
    field, typed = _LISTS[name], {}
    read = story_forms.read_story if name == "story" else story_forms.read_parameter
    with form.catching(opened.session):
        with editing(opened) as edit:
            if (mission := edit.study.mission.get(id)) is None:
                raise ConflictError(Message("Someone has deleted or renamed this mission. Nothing is saved."))
            old = part_in(mission, field, part)
            if part and old is None and not form["gone"]:
                form["gone"] = "1"
                raise ConflictError(
                    Message("Someone has deleted or renamed this. Save again to add it as a new one.")
                )
            if not old and form["id"] == form["offered"] and part_in(mission, "scenarios", form["id"]):
                # Someone else was offered the same tag, and saved first.
                form["id"] = free_story_id(mission)
            new = old if old and form["do"] == "delete" else read(form, old)
            typed = story_forms.shown_data(new)
            if old and form["version"] != (version := story_forms.fingerprint(old)):
                start = part_as_seen(edit, mission, field, part, form, story_forms.fingerprint)
                data, clashes = merged(start, old, read(form, start)) if start else ({}, True)
                if start:
                    new = parse(type(old), data)
                    typed = story_forms.shown_data(new)
                if clashes:
                    form.values = _filled(mission, new).values if start else form.values
                    raise StaleError(MISSIONS.subject(id), story_forms.shown_data(old) | {"version": version})
            is_deleted = new is old
            edit.replace(
                mission,
                without_part(mission, field, old) if is_deleted else with_part(mission, field, old, new),
            )
        return redirect(addresses(opened).view(mission))
    mission = opened.document.mission.get(id) or Mission.model_construct(id=id)
    shown: dict[str, Any] = {"part": part_in(mission, field, part), "differences": differences(form, typed)}
    if form["do"] == "delete" and shown["part"]:
        # The button posts no fields, so the form is filled in afresh.
        form.values = _filled(mission, shown["part"]).values
        shown["differences"] = []
    return _part_page(request, opened, name, mission, form, **shown)
