"""Going to any page or element of a study by typing part of its tag or name."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain, islice
from typing import TypeVar

from pydantic import BaseModel, Field

from app.calculation.memo import Memo
from app.document.element import Element
from app.document.kinds import HAZOP, KINDS, kind_of
from app.document.study import Study
from app.language.folding import folded
from app.language.messages import Message, _
from app.platform.web.paging import PER_SHEET
from app.platform.web.templating import with_query
from app.studies import navigation
from app.studies.access import OpenStudy
from app.studies.addresses import LISTED_ONLY, STEPS, addresses
from app.studies.navigation import Place

T = TypeVar("T")

MOST_FOUND = 30
LONGEST_QUERY = 200

# Pages that no menu lists.
_TO_READ = (
    Place("grids/events", Message("Events and failure data")),
    Place("grids/scores", Message("Weights and scores")),
    Place("data", Message("Common-cause groups")),
    Place("scenarios", Message("Outcomes")),
    Place("grids/events", Message("Failure data")),
    Place("spreadsheets", Message("Spreadsheets")),
)
_TO_EDIT = (
    Place("scenarios/new", Message("Add a scenario")),
    Place("events/new", Message("Add an event")),
    Place("parameters/new", Message("Add a parameter")),
    Place("common_causes/new", Message("Add a common-cause group")),
    Place("missions/new", Message("Add a mission")),
    Place("measures/new", Message("Add a measure")),
)
_ELSEWHERE = (
    Place("/", Message("Studies")),
    Place("/overview", Message("All risks")),
    Place("/library", Message("Library")),
    Place("/account", Message("Account")),
)


class Destination(BaseModel):
    kind: str = Field(description="`page`, or the element's list in the study file.")
    id: str | None = Field(description="An element's tag.")
    name: str
    about: str = Field(description="What it is, or what it is part of, in words.")
    path: str = Field(description="Where a browser finds it.")


@dataclass(frozen=True, slots=True)
class _Entry:
    """Folded, and each text with a space before it, so that the start of any word can be looked for."""

    tag: str
    text: str


_folded = lru_cache(2**16)(folded)
_indexes: Memo[list[tuple[_Entry, Element]]] = Memo(8)


def _entry(tag: str, *more: str) -> _Entry:
    return _Entry(_folded(tag), " " + " ".join(map(_folded, (tag, *more))))


def _index(study: Study) -> list[tuple[_Entry, Element]]:
    """Scenarios first and events last: the fewer there are of a kind, the more often each is wanted."""
    kinds = sorted(KINDS.values(), key=lambda kind: len(study.of_kind(kind)))
    return [(_entry(one.id, one.label), one) for kind in kinds for one in study.of_kind(kind)]


def _best_first(query: str, *lists: Sequence[tuple[_Entry, T]]) -> Iterator[T]:
    """The tag itself, the start of a tag, the start of a word, and last the words anywhere in any order."""
    found = list(chain(*lists))
    for word in query.split():
        found = [pair for pair in found if word in pair[0].text]
    start = f" {query}"
    ranks: tuple[Callable[[_Entry], bool], ...] = (
        lambda entry: entry.tag == query,
        lambda entry: entry.tag.startswith(query),
        lambda entry: start in entry.text,
        lambda _entry: True,
    )
    given = set()
    for fits in ranks:
        for entry, item in found:
            if fits(entry) and id(entry) not in given:
                given.add(id(entry))
                yield item


def _pages(opened: OpenStudy) -> Iterator[tuple[_Entry, Destination]]:
    def page(place: Place, about: object = "", path: str | None = None) -> tuple[_Entry, Destination]:
        path = place.path if path is None else path
        address = path if path.startswith("/") else addresses(opened).page(path)
        found = Destination(kind="page", id=None, name=str(place.title), about=str(about), path=address)
        return _entry(found.name, found.about), found

    for section in (*navigation.ANALYSIS, *navigation.around(opened)):
        yield page(section, section.method or "", section.entrance(opened.document))
        yield from (page(place, section.title) for place in section.pages)
    yield from map(page, _TO_READ + _TO_EDIT * opened.can_edit)
    yield from (page(place, "Parapet") for place in _ELSEWHERE if opened.visitor)


def _of_element(opened: OpenStudy, element: Element) -> Destination:
    kind, url = kind_of(element), addresses(opened)
    path = url.view(element)
    if kind is HAZOP:
        path = url.page("hazop", row=element.id)
    elif kind.key in LISTED_ONLY:
        # It has no page of its own, but its form or its sheet of the list.
        place = next(at for at, one in enumerate(opened.document.of_kind(kind)) if one is element)
        sheet = url.page(
            STEPS[kind.key], page=place // PER_SHEET + 1 if kind.key != "common_causes" else None
        )
        path = url.to("edit", element, back=sheet) if opened.can_edit else sheet
    name = element.label if element.label != element.id else ""
    return Destination(kind=kind.key, id=element.id, name=name, about=str(kind.noun), path=path)


def destinations(opened: OpenStudy, typed: str) -> list[Destination]:
    """The best few. With nothing typed, the pages."""
    pages: list[tuple[_Entry, Destination | Element]] = list(_pages(opened))
    query = folded(typed[:LONGEST_QUERY])
    elements = _indexes.get(opened.record.document_hash, lambda: _index(opened.document)) if query else []
    found = islice(_best_first(query, pages, elements), MOST_FOUND)
    return [one if isinstance(one, Destination) else _of_element(opened, one) for one in found]


def search_elsewhere(opened: OpenStudy, typed: str) -> list[Destination]:
    """The way on to notes, sources and other studies."""
    if not (opened.visitor and typed.strip()):
        return []
    name = _("Search every text of all studies")
    return [
        Destination(
            kind="page",
            id=None,
            name=name,
            about="Parapet",
            path=with_query("/search", q=typed[:LONGEST_QUERY]),
        )
    ]
