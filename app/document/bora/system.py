"""The system's tasks and its HAZOP worksheet."""

from collections.abc import Iterator

from pydantic import Field

from app.document.element import Element, Reference
from app.document.fields import Id, Line, Text


class Task(Element):
    """A task of the system, described as in SADT."""

    inputs: Text = ""
    outputs: Text = ""
    controls: Text = ""
    means: Text = ""


class HazopRow(Element):
    node: Line = ""
    parameter: Line = ""
    guide_word: Line = ""
    deviation: Line = ""
    causes: Text = ""
    consequences: Text = ""
    safeguards: Text = ""
    recommendation: Text = ""
    scenario: Id | None = Field(None, description="The scenario that this row became.")

    @property
    def label(self) -> str:
        return self.name or self.deviation or self.id

    def references(self) -> Iterator[Reference]:
        if self.scenario is not None:
            yield Reference("scenario", self.scenario, ("scenario",))
