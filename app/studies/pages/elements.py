"""Adding, changing and deleting an element by its form, for every kind."""

from dataclasses import dataclass
from typing import Annotated, Any

from fastapi import Depends, Request, Response

from app.document.bora.catalogue import scale_of
from app.document.bora.factors import Factor
from app.document.bora.scenarios import Barrier
from app.document.bora.trees import Event
from app.document.changes import building
from app.document.changes.draft import free_id
from app.document.element import Element
from app.document.kinds import EVENTS, KINDS, Kind
from app.document.validation import parse_element
from app.language.messages import Message
from app.platform.errors import ConflictError, NotFoundError
from app.platform.web.forms import Form, Posted, flattened, page_router
from app.platform.web.templating import local_path, redirect
from app.studies.access import Editing, OpenStudy
from app.studies.editing import StaleError, editing, element_in
from app.studies.pages.element_forms import Data, form_for, read_form
from app.studies.pages.frame import STEPS, addresses, step_of, study_page

router = page_router("/studies/{study_id}/{key}")

_ID_STEMS = {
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
    yours = dict(flattened(typed))
    # Having seen both, the user may save again to overwrite.
    form["version"] = stored.pop("version")
    return [
        Difference(field, stored.get(field, ""), yours.get(field, ""))
        for field in stored | yours
        if stored.get(field) != yours.get(field)
    ]


def _form_page(
    request: Request, opened: OpenStudy, kind: Kind, form: Form, element: Element | None, **context: Any
) -> Response:
    step = "initiators" if form["initiating"] else STEPS[kind.key]
    shown: Data = {"kind": kind, "element": element, "differences": []} | context
    return study_page(request, opened, f"studies/forms/{kind.key}.html", step=step, form=form, **shown)


def _copied(opened: OpenStudy, kind: Kind, copy: str) -> Event | None:
    return opened.document.event.get(copy) if kind is EVENTS else None


@router.get("/new")
def new_element_page(
    request: Request, opened: Editing, kind: OfKind, copy: str = "", initiating: str = ""
) -> Response:
    study = opened.document
    if original := _copied(opened, kind, copy):
        form = form_for(building.copied_from(original) | {"id": free_id(study, kind, copy)}, original)
    else:
        stem = _ID_STEMS.get(kind.key)
        form = Form.of({"id": stem and free_id(study, kind, stem, numbered=True), "initiating": initiating})
        form["prior.take_mean"] = "True"
    return _form_page(request, opened, kind, form, None, original=original)


@router.post("/new")
def add_element(
    request: Request, opened: Editing, kind: OfKind, form: Posted, copy: str = "", back: str = ""
) -> Response:
    original = _copied(opened, kind, copy)
    with form.catching(opened.session):
        with editing(opened) as edit:
            data = read_form(kind, form, building.copied_from(original) if original else {})
            element = building.create(edit, kind, data)
            if isinstance(element, Barrier) and element.fails_when is None:
                building.start_tree(edit, element)
        return redirect(local_path(back, addresses(opened).view(element)))
    return _form_page(request, opened, kind, form, None, original=original)


@router.get("/edit")
def edit_element_page(request: Request, opened: Editing, kind: OfKind, id: str) -> Response:
    element = element_in(opened.document, kind, id)
    data = element.data() | {"version": opened.record.version}
    if isinstance(element, Factor):
        data["scale"] = scale_of(element)
    return _form_page(request, opened, kind, form_for(data, element), element)


@router.post("/edit")
def change_element(
    request: Request, opened: Editing, kind: OfKind, id: str, form: Posted, back: str = ""
) -> Response:
    typed: Data = {}
    with form.catching(opened.session):
        with editing(opened) as edit:
            if (old := edit.study.find(kind, id)) is not None:
                typed = (new := parse_element(kind, read_form(kind, form, old.data()))).data()
                edit.replace(edit.current(kind, id, seen=form.whole_number("version")), new)
            elif form["gone"]:
                new = building.create(edit, kind, read_form(kind, form, {}))
            else:
                form["gone"] = "1"
                cause = Message("Someone has deleted or renamed this. Save again to add it as a new one.")
                raise ConflictError(cause, kind.subject(id))
        # After a renaming, the page that we came from may have been the one under the old id.
        return redirect(local_path(back if new.id == id else "", addresses(opened).view(new)))
    element = opened.document.find(kind, id)
    return _form_page(
        request, opened, kind, form, element, original=None, differences=differences(form, typed)
    )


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
