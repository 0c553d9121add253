"""Create, read, change and delete, for every kind of element."""

from collections.abc import Sequence
from typing import Annotated, Any
from urllib.parse import quote

from fastapi import Body, Query, Response
from fastapi.responses import JSONResponse
from pydantic import BaseModel, ConfigDict, Field, create_model

from app.accounts.access import SignedIn
from app.document.bora.catalogue import catalogue
from app.document.bora.factors import Factor
from app.document.changes.building import scenario_from_hazop
from app.document.changes.draft import altered
from app.document.element import Element
from app.document.fields import Count, Id
from app.document.human.experience import DataSet
from app.document.kinds import HAZOP, KINDS, SCENARIOS, Kind
from app.document.validation import parse_element
from app.platform.web import API_PREFIX
from app.platform.web.api import Page, Paging, api_router
from app.studies.access import Editing, OpenStudy, Viewing
from app.studies.api.conditions import NOT_MODIFIED, IfMatch, IfNoneMatch, etag
from app.studies.editing import editing, element_in
from app.studies.storage import versions_of

router = api_router("Elements")

_VERSION = Field(
    None, description="Send it back with a change, which is refused if the element has changed since."
)
_STORED: dict[str, Any] = {
    key: create_model(f"Stored{kind.model.__name__}", __base__=kind.model, version=(Count | None, _VERSION))
    for key, kind in KINDS.items()
}


class SomeFields(BaseModel):
    """Any of the element's fields, each of which is replaced whole. Null empties one."""

    model_config = ConfigDict(extra="allow")

    version: Count | None = Field(None, description="The element's version, or the study's, as you read it.")


def _stored(opened: OpenStudy, kind: Kind, items: Sequence[Element]) -> list[dict[str, Any]]:
    versions = versions_of(opened.session, opened.record, kind, [item.id for item in items])
    return [item.data() | {"version": versions[item.id]} for item in items]


def _answer(opened: OpenStudy, kind: Kind, element: Element, status: int = 200) -> Response:
    [stored] = _stored(opened, kind, [element])
    return JSONResponse(stored, status, etag(stored["version"]))


def _version(opened: OpenStudy, kind: Kind, element: Element) -> int:
    return versions_of(opened.session, opened.record, kind, [element.id])[element.id]


def _created(opened: OpenStudy, kind: Kind, element: Element) -> Response:
    location = f"{API_PREFIX}/studies/{opened.record.id}/{kind.key}/{quote(element.id, safe='')}"
    response = _answer(opened, kind, element, 201)
    response.headers["Location"] = location
    return response


def _with_new_prior(element: Element, sent: Element, old: Element | None) -> Element:
    """A data set that is given a prior takes the posterior mean, unless the request says otherwise."""
    prior = sent.prior if isinstance(sent, DataSet) else None
    if prior is None or "take_mean" in prior.model_fields_set or getattr(old, "prior", None):
        return element
    return altered(element, prior=prior.data() | {"take_mean": True})


def _add_routes(kind: Kind) -> None:
    stored = _STORED[kind.key]
    # Types that are only known when this runs, for FastAPI to read.
    new_body: Any = Annotated[kind.model, Body()]
    stored_body: Any = Annotated[stored, Body()]
    many = f"/studies/{{study_id}}/{kind.key}"
    # Plant tags hold slashes: PSV-101A/B.
    one = f"{many}/{{element_id:path}}"
    noun = kind.model.__name__.lower()

    @router.get(many, name=f"list_{kind.key}", response_model=Page[stored])  # type: ignore[valid-type]
    def list_elements(opened: Viewing, paging: Paging) -> Response:
        items, rest = paging.of_list(opened.document.of_kind(kind))
        return JSONResponse({"items": _stored(opened, kind, items), "next": rest})

    @router.post(many, name=f"create_{noun}", status_code=201, response_model=stored)
    def create_element(opened: Editing, element: new_body) -> Response:
        element = _with_new_prior(element, element, None)
        with editing(opened) as edit:
            edit.add(element)
        return _created(opened, kind, element)

    @router.get(one, name=f"read_{noun}", response_model=stored, responses=NOT_MODIFIED)
    def read_element(opened: Viewing, element_id: Id, condition: IfNoneMatch) -> Response:
        response = _answer(opened, kind, element_in(opened.document, kind, element_id))
        return condition.unchanged({"ETag": response.headers["etag"]}) or response

    @router.put(one, name=f"change_{noun}", response_model=stored)
    def change_element(opened: Editing, element_id: Id, body: stored_body, condition: IfMatch) -> Response:
        """Replace the element. Give another `id` to rename it; whatever names it follows."""
        data = body.data()
        seen = condition.or_stated(data.pop("version", None))
        element = parse_element(kind, data)
        with editing(opened) as edit:
            condition.check(_version(opened, kind, edit.current(kind, element_id)))
            old = edit.current(kind, element_id, seen=seen)
            edit.replace(old, element := _with_new_prior(element, body, old))
        return _answer(opened, kind, element)

    @router.patch(one, name=f"change_fields_of_{noun}", response_model=stored)
    def change_fields(opened: Editing, element_id: Id, body: SomeFields, condition: IfMatch) -> Response:
        """Refused with 409 only if someone has changed one of these fields since `version`."""
        seen = condition.or_stated(body.version)
        with editing(opened) as edit:
            condition.check(_version(opened, kind, old := edit.current(kind, element_id)))
            patched = edit.patch(kind, element_id, body.model_extra or {}, seen=seen)
            edit.replace(patched, element := _with_new_prior(patched, patched, old))
        return _answer(opened, kind, element)

    @router.delete(one, name=f"delete_{noun}", status_code=204)
    def delete_element(
        opened: Editing, element_id: Id, condition: IfMatch, version: Annotated[int | None, Query()] = None
    ) -> None:
        """Refused with 409 while the element is in use, or if it has changed since `version`."""
        with editing(opened) as edit:
            condition.check(_version(opened, kind, edit.current(kind, element_id)))
            edit.remove(edit.current(kind, element_id, seen=version))


@router.post(
    "/studies/{study_id}/hazop/{element_id:path}/scenario",
    status_code=201,
    response_model=_STORED["scenarios"],
)
def make_scenario_from_hazop_row(opened: Editing, element_id: Id) -> Response:
    with editing(opened) as edit:
        scenario = scenario_from_hazop(edit, edit.current(HAZOP, element_id))
    return _created(opened, SCENARIOS, scenario)


for _kind in KINDS.values():
    _add_routes(_kind)


@router.get("/catalogue/factors", response_model_exclude_defaults=True)
def list_catalogue_factors(_user: SignedIn) -> Page[Factor]:
    """RIFs to add to a study as they are, in the language of the Accept-Language header."""
    return Page(items=list(catalogue().values()), next=None)
