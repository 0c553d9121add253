"""Adding, changing and deleting an element by its form, for every kind."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated, Any

from fastapi import Depends, Request, Response

from app.document.bora.catalogue import scale_of
from app.document.bora.factors import Factor
from app.document.bora.scenarios import Barrier
from app.document.bora.trees import Event
from app.document.changes import building
from app.document.changes.draft import free_id
from app.document.element import Element, part_in
from app.document.kinds import EVENTS, KINDS, Kind, kind_of
from app.document.study import Study
from app.document.validation import parse_element
from app.language.errors import InputError
from app.language.messages import Message
from app.platform.errors import ConflictError, NotFoundError
from app.platform.web.forms import Form, Posted, flattened, page_router
from app.platform.web.templating import local_path, redirect
from app.studies.access import Editing, OpenStudy
from app.studies.editing import Edit, StaleError, editing, element_in
from app.studies.pages.element_forms import Data, form_for, read_form
from app.studies.pages.frame import STEPS, addresses, step_of, study_page

router = page_router("/studies/{study_id}/{key}")

ID_STEMS = {
    "tasks": "T",
    "hazop": "H",
    "scenarios": "S",
    "barriers": "B",
    "gates": "G",
    "common_causes": "CCF",
    "measures": "M",
    "nets": "plan",
    "missions": "HM",
    "experience": "OE",
}


async def _kind(key: str) -> Kind:
    if key not in KINDS:
        raise NotFoundError
    return KINDS[key]


OfKind = Annotated[Kind, Depends(_kind)]


@dataclass(frozen=True)
class Difference:
    field: str
    theirs: str
    yours: str


def differences(form: Form, typed: Data) -> list[Difference]:
    """After a stale edit: where the stored values differ from the typed ones."""
    if not isinstance(form.error, StaleError):
        return []
    stored = dict(flattened(form.error.current))
    yours = dict(flattened(form.error.yours or typed))
    # Having seen both, the user may save again to overwrite.
    form["version"] = stored.pop("version")
    return [
        Difference(field, stored.get(field, ""), yours.get(field, ""))
        for field in stored | yours
        if stored.get(field) != yours.get(field)
    ]


def part_as_seen(
    edit: Edit, whole: Element, field: str, part_id: str, form: Form, fingerprint: Callable[[Any], str]
) -> Any:
    """The story, say, as it was when its form was filled in. None if that is too long ago to merge."""
    if form["do"] == "delete":
        return None
    parts = (part_in(state, field, part_id) for state in edit.earlier(kind_of(whole), whole.id))
    return next((part for part in parts if part and fingerprint(part) == form["version"]), None)


def _form_page(
    request: Request, opened: OpenStudy, kind: Kind, form: Form, element: Element | None, **context: Any
) -> Response:
    step = "initiators" if form["initiating"] else STEPS[kind.key]
    shown: Data = {"kind": kind, "element": element, "differences": []} | context
    return study_page(request, opened, f"studies/forms/{kind.key}.html", step=step, form=form, **shown)


def _copied(opened: OpenStudy, kind: Kind, copy: str) -> Event | None:
    return opened.document.event.get(copy) if kind is EVENTS else None


def _free_tag(study: Study, kind: Kind, original: Element | None) -> str | None:
    if original:
        return free_id(study, kind, original.id)
    return free_id(study, kind, ID_STEMS[kind.key], numbered=True) if kind.key in ID_STEMS else None


@router.get("/new")
def new_element_page(
    request: Request, opened: Editing, kind: OfKind, copy: str = "", initiating: str = ""
) -> Response:
    study = opened.document
    if original := _copied(opened, kind, copy):
        form = form_for(building.copied_from(original) | {"id": _free_tag(study, kind, original)}, original)
    else:
        form = Form.of({"id": _free_tag(study, kind, None), "initiating": initiating})
        form["prior.take_mean"] = "True"
    form["offered"] = form["id"]
    return _form_page(request, opened, kind, form, None, original=original)


@router.post("/new")
def add_element(
    request: Request, opened: Editing, kind: OfKind, form: Posted, copy: str = "", back: str = ""
) -> Response:
    original = _copied(opened, kind, copy)
    with form.catching(opened.session):
        with editing(opened) as edit:
            data = read_form(kind, form, building.copied_from(original) if original else {})
            if form["id"] == form["offered"] and (kind.namespace, form["id"]) in edit.study.index:
                # Someone else was offered the same tag, and saved first.
                data["id"] = _free_tag(edit.study, kind, original)
            element = building.create(edit, kind, data)
            if isinstance(element, Barrier) and element.fails_when is None:
                building.start_tree(edit, element)
        return redirect(local_path(back, addresses(opened).view(element)))
    return _form_page(request, opened, kind, form, None, original=original)


def _filled(element: Element, version: int) -> Form:
    data = element.data() | {"version": version}
    if isinstance(element, Factor):
        data["scale"] = scale_of(element)
    return form_for(data, element)


@router.get("/edit")
def edit_element_page(request: Request, opened: Editing, kind: OfKind, id: str) -> Response:
    element = element_in(opened.document, kind, id)
    return _form_page(request, opened, kind, _filled(element, opened.record.version), element)


@router.post("/edit")
def change_element(
    request: Request, opened: Editing, kind: OfKind, id: str, form: Posted, back: str = ""
) -> Response:
    with form.catching(opened.session):
        with editing(opened) as edit:
            if (old := edit.study.find(kind, id)) is not None:
                start = edit.as_of(kind, id, form.whole_number("version"))
                new = edit.merge(
                    old, start, parse_element(kind, read_form(kind, form, (start or old).data()))
                )
            elif form["gone"]:
                new = building.create(edit, kind, read_form(kind, form, {}))
            else:
                form["gone"] = "1"
                cause = Message("Someone has deleted or renamed this. Save again to add it as a new one.")
                raise ConflictError(cause, kind.subject(id))
        # After a renaming, the page that we came from may have been the one under the old id.
        return redirect(local_path(back if new.id == id else "", addresses(opened).view(new)))
    changed = differences(form, {})
    if isinstance(form.error, StaleError):
        # With what others have changed elsewhere in it, which saving again would otherwise take back.
        with suppress(InputError):
            form.values = _filled(parse_element(kind, form.error.yours), opened.record.version).values
    element = opened.document.find(kind, id)
    return _form_page(request, opened, kind, form, element, original=None, differences=changed)


def _deletion_page(request: Request, opened: OpenStudy, kind: Kind, element_id: str, form: Form) -> Response:
    element = element_in(opened.document, kind, element_id)
    return study_page(
        request, opened, "studies/delete.html", step=step_of(element), form=form, element=element
    )


@router.get("/delete")
def delete_element_page(request: Request, opened: Editing, kind: OfKind, id: str) -> Response:
    return _deletion_page(request, opened, kind, id, Form())


@router.post("/delete")
def delete_element(request: Request, opened: Editing, kind: OfKind, id: str, form: Posted) -> Response:
    with form.catching(opened.session):
        with editing(opened) as edit:
            element = edit.current(kind, id, seen=form.whole_number("version"))
            edit.remove(element)
        return redirect(addresses(opened).page(step_of(element)))
    return _deletion_page(request, opened, kind, id, form)
