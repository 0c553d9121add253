"""The system's tasks and its HAZOP worksheet."""

import re
from collections.abc import Iterable, Iterator
from typing import Self

from pydantic import Field, model_validator

from app.document.bora.scenarios import MOST_BARRIERS_IN_A_ROW
from app.document.bora.trees import refuse_repeats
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
    intent: Text = Field("", description="The design intent of its node. One of the node's rows holds it.")
    barriers: tuple[Id, ...] = Field(
        (), max_length=MOST_BARRIERS_IN_A_ROW, description="The barriers that stand for its safeguards."
    )

    @property
    def label(self) -> str:
        return self.name or self.deviation or self.id

    def references(self) -> Iterator[Reference]:
        if self.scenario is not None:
            yield Reference("scenario", self.scenario, ("scenario",))
        for position, barrier in enumerate(self.barriers):
            yield Reference("barrier", barrier, ("barriers", position))

    @model_validator(mode="after")
    def _each_barrier_once(self) -> Self:
        if self.barriers:
            refuse_repeats(self.references())
        return self


def intents_of(rows: Iterable[HazopRow]) -> dict[str, str]:
    """Each node's design intent: the first that one of its rows gives."""
    intents: dict[str, str] = {}
    for row in rows:
        if row.intent:
            intents.setdefault(row.node, row.intent)
    return intents


def listed_in(text: str) -> list[str]:
    """The causes or safeguards in a cell, which go by lines or semicolons, without their bullets."""
    items = (
        re.sub(r"^(?:[-–•*]|\d{1,2}[.)]) ", "", " ".join(item.split())) for item in re.split("[;\n]", text)
    )
    return [item for item in items if any(map(str.isalnum, item))]
