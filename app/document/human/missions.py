"""MERMOS: a crew's mission, and the stories in which it fails."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Literal, Self, TypeAlias

from pydantic import Field, model_validator

from app.document.adoption import Adoption
from app.document.element import Element, Reference
from app.document.fields import FilledText, Line, Lowered, Part, Probability, Text, number_or
from app.document.parameters import Key, OwnParameter
from app.document.sources import (
    Calculated,
    FromExperience,
    FromMission,
    FromParameter,
    Given,
    ProbabilityEstimate,
    Source,
    Value,
    references_in,
)
from app.document.units import CHANCE
from app.language.errors import FieldError, FieldPath
from app.language.messages import Message, _

USUAL_SCALE = (0.01, 0.1, 0.3, 0.9)

Function = Annotated[Literal["strategy", "action", "state-diagnosis", "situation-diagnosis"], Lowered]
Mode = Annotated[Literal["absent", "wrong"], Lowered]

if TYPE_CHECKING:
    JudgedSource: TypeAlias = float | Source
else:
    JudgedSource = number_or(
        Probability, FromParameter, FromExperience, FromMission, ProbabilityEstimate, Calculated
    )


class Judgment(Source):
    """A situation feature, a CICA or a non-reconfiguration: its probability, and why."""

    name: Line = ""
    probability: JudgedSource | None = None
    reason: Text = ""
    source: Line = Field("", description="The observation, record or person that it comes from.")
    adopted: Adoption | None = None
    key: Key = ""

    @classmethod
    def of(cls, term: "Judgment | float | None") -> "Judgment":
        return term if isinstance(term, Judgment) else cls(probability=term)

    def label_at(self, path: FieldPath) -> str:
        """Its name, or else its place in the story."""
        match path:
            case ("situation", int(place)):
                return self.name or _("Situation feature {number}", number=place + 1)
            case ("cicas", int(place)):
                return self.name or _("CICA {number}", number=place + 1)
        return self.name or _("The crew does not change course in time")

    def value(self, given: Given) -> Value:
        return given.take(self.probability, CHANCE)


if TYPE_CHECKING:
    Judged: TypeAlias = float | Judgment
else:
    Judged = number_or(Probability, Judgment)


class Story(Element):
    function: Function | None = None
    mode: Mode | None = None
    situation: tuple[Judgment, ...] = Field((), max_length=30)
    cicas: tuple[Judgment, ...] = Field((), max_length=30)
    non_reconfiguration: Judged | None = None

    def terms(self) -> Iterator[tuple[FieldPath, Judgment | float | None]]:
        """The probabilities that are multiplied, each with its place."""
        for field in ("situation", "cicas"):
            yield from (((field, place), term) for place, term in enumerate(getattr(self, field)))
        yield ("non_reconfiguration",), self.non_reconfiguration


class Exclusion(Part):
    """Why a cell of the grid has no story."""

    function: Function
    mode: Mode
    reason: FilledText


class Mission(Element):
    system: Text = ""
    context: Text = ""
    incident: Text = ""
    aggravating_conditions: Text = ""
    success_criterion: Text = ""
    procedures: Text = ""
    known_data: Text = ""
    residual: Probability | None = Field(None, description="For the stories that nobody imagined.")
    scale: tuple[Probability, ...] = Field(USUAL_SCALE, max_length=12)
    parameters: tuple[OwnParameter, ...] = Field(
        (), max_length=200, description="Its own. They hide the study's."
    )
    scenarios: tuple[Story, ...] = Field((), max_length=500, description="Its failure stories.")
    exclusions: tuple[Exclusion, ...] = Field((), max_length=8)

    def references(self) -> Iterator[Reference]:
        own = {("parameter", parameter.id) for parameter in self.parameters}
        for place, parameter in enumerate(self.parameters):
            yield from references_in(parameter.value, ("parameters", place, "value"))
        for place, story in enumerate(self.scenarios):
            for path, term in story.terms():
                named = references_in(term, ("scenarios", place, *path))
                yield from (one for one in named if (one.namespace, one.id) not in own)

    def judgments(self) -> Iterator[tuple[FieldPath, Judgment]]:
        for place, story in enumerate(self.scenarios):
            yield from ((("scenarios", place, *path), Judgment.of(term)) for path, term in story.terms())

    def probabilities(self) -> set[str]:
        """The parameters that a story takes as they are."""
        sources = (term.probability for _path, term in self.judgments())
        return {source.parameter for source in sources if isinstance(source, FromParameter)}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for field in ("parameters", "scenarios"):
            ids = [element.id for element in getattr(self, field)]
            for place, key in enumerate(ids):
                if key in ids[:place]:
                    raise FieldError(Message("“{id}” is listed twice.", id=key), field, place, "id")
        cells = [(one.function, one.mode) for one in self.exclusions]
        for place, cell in enumerate(cells):
            if cell in cells[:place]:
                raise FieldError(Message("“{id}” is listed twice.", id=", ".join(cell)), "exclusions", place)
        return self

    @model_validator(mode="after")
    def _keys_differ(self) -> Self:
        keys = [(path, term.key) for path, term in self.judgments()]
        keys += [(("parameters", place), parameter.key) for place, parameter in enumerate(self.parameters)]
        seen = set()
        for path, key in keys:
            if key and key in seen:
                raise FieldError(Message("Another number has this key. Take it off the copy."), *path, "key")
            seen.add(key)
        return self

    @model_validator(mode="after")
    def _probabilities_in_range(self) -> Self:
        taken = self.probabilities()
        for place, parameter in enumerate(self.parameters):
            if parameter.id in taken and isinstance(parameter.value, float) and not 0 <= parameter.value <= 1:
                cause = Message(
                    "A story takes “{id}” as a probability, so it lies in 0 to 1.", id=parameter.id
                )
                raise FieldError(cause, "parameters", place, "value")
        return self
