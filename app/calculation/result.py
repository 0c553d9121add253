"""What a calculation gives. Maps are keyed by id; a value that cannot be calculated is `None`."""

from typing import Literal

from pydantic import BaseModel, Field

from app.document.element import Element
from app.document.kinds import kind_of
from app.language.messages import Message, speaking

Case = Literal["generic", "revised"]
CASES: tuple[Case, Case] = ("generic", "revised")


class Pair(BaseModel):
    generic: float | None = None
    revised: float | None = None

    def of(self, case: Case) -> float | None:
        return self.generic if case == "generic" else self.revised


class InfluenceResult(BaseModel):
    share: float = Field(description="The weight, scaled so that the event's weights sum to 1.")
    q: float | None


class EventResult(Pair):
    modifier: float | None = None
    low: float | None = None
    high: float | None = None
    influences: dict[str, InfluenceResult] = {}


class SilBands(BaseModel):
    generic: int | None
    revised: int | None


class BarrierResult(Pair):
    sil: SilBands = Field(description="The band that the failure probability falls in; 0 is none.")


class PathResult(Pair):
    sides: list[Literal["works", "fails"]]
    outcome: str | None


class ScenarioResult(Pair):
    """Exact frequencies per year, summed over the unwanted outcomes."""

    independent: Pair = Field(description="The textbook product, as if the barriers shared nothing.")
    shared_events: list[str]
    shared_by: dict[str, list[str]] = Field(description="The barriers that rest on each shared event.")
    outcomes: dict[str, Pair]
    paths: list[PathResult] = Field(description="In the diagram's order, from the top.")


class Verdicts(BaseModel):
    generic: bool | None
    revised: bool | None


class OutcomeResult(Pair):
    """Frequencies per year, summed over all scenarios."""

    tolerable_frequency: float | None
    exceeded: Verdicts


class Problem(BaseModel):
    severity: Literal["error", "warning"] = Field(description="An error leaves some value uncalculated.")
    element: str | None
    kind: str | None = Field(description="The list that the element is in.")
    message: str
    template: str = Field(description="With `values`, the message in a form that can be translated.")
    values: dict[str, str]

    @classmethod
    def of(
        cls, severity: Literal["error", "warning"], element: Element | None, message: Message
    ) -> "Problem":
        with speaking("en"):
            return cls(
                severity=severity,
                element=element.id if element else None,
                kind=kind_of(element).key if element else None,
                message=str(message),
                template=message.template,
                values={name: str(value) for name, value in message.values.items()},
            )

    def translated(self) -> str:
        return str(Message(self.template, **self.values))


class Result(BaseModel):
    document_hash: str = ""
    version: str = Field("", description="The version of Parapet that calculated it.")
    events: dict[str, EventResult] = {}
    gates: dict[str, Pair] = {}
    barriers: dict[str, BarrierResult] = {}
    scenarios: dict[str, ScenarioResult] = {}
    outcomes: dict[str, OutcomeResult] = {}
    problems: list[Problem] = []
