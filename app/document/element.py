"""What every element of a study has, and how elements name each other."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

from pydantic import Field

from app.document.fields import Id, Line, Part, Text
from app.language.errors import FieldPath

# Ids are unique within a namespace. Events and gates share "node".
Namespace = Literal[
    "task",
    "hazop",
    "factor",
    "node",
    "barrier",
    "outcome",
    "scenario",
    "parameter",
    "common_cause",
    "measure",
    "mission",
    "experience",
    "net",
]


@dataclass(frozen=True, slots=True)
class Reference:
    """The id of another element, and the field that holds it."""

    namespace: Namespace
    id: str
    path: FieldPath
    is_in_expression: bool = False
    # The id is the last step of `path`, and not the value there.
    is_key: bool = False


class Element(Part):
    id: Id = Field(description="Your own tag, such as SDV-3210.")
    name: Line = ""
    note: Text = ""

    @property
    def label(self) -> str:
        return self.name or self.id

    def references(self) -> Iterator[Reference]:
        return iter(())

    def referred_to(self) -> list[tuple[Namespace, str]]:
        """The elements in its references, once each."""
        return list(dict.fromkeys([(one.namespace, one.id) for one in self.references()]))


def part_in(whole: Element, field: str, part_id: str) -> Any:
    """One of a mission's stories, say, or of a net's places; or None."""
    return next((part for part in getattr(whole, field) if part.id == part_id), None)
