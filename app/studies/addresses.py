"""Where a browser finds a study's pages and elements."""

from dataclasses import dataclass
from uuid import UUID

from app.document.element import Element
from app.document.kinds import kind_of
from app.platform.web.templating import with_query
from app.studies.access import OpenStudy

# The step of the method under which each kind is listed.
STEPS = {
    "tasks": "system",
    "hazop": "hazop",
    "factors": "factors",
    "events": "worksheet",
    "gates": "barriers",
    "barriers": "barriers",
    "outcomes": "scenarios",
    "scenarios": "scenarios",
    "parameters": "data",
    "common_causes": "data",
    "measures": "measures",
    "nets": "nets",
    "missions": "missions",
    "experience": "experience",
}
LISTED_ONLY = ("tasks", "hazop", "parameters", "common_causes")


@dataclass(frozen=True)
class Addresses:
    """An element's id goes in the query, since a plant tag may hold any character."""

    study_id: UUID

    def page(self, name: str = "", /, **query: object) -> str:
        return with_query(f"/studies/{self.study_id}/{name}".rstrip("/"), **query)

    def view(self, element: Element, /, **query: object) -> str:
        key = kind_of(element).key
        return self.page(STEPS[key]) if key in LISTED_ONLY else self.to("view", element, **query)

    def to(self, action: str, element: Element, /, **query: object) -> str:
        return self.page(f"{kind_of(element).key}/{action}", id=element.id, **query)


def addresses(opened: OpenStudy) -> Addresses:
    return Addresses(opened.record.id)
