"""What a calculation gives. Maps are keyed by id; a value that cannot be calculated is `None`."""

import math
from typing import Any, Literal

from pydantic import BaseModel, Field, JsonValue

from app.calculation.options import Options
from app.calculation.plans.figures import TimeLine
from app.calculation.result.experience import ExperienceResult
from app.calculation.result.findings import Analysed, Case, Comparison, Doubt, Figure, Pair, SilBands
from app.calculation.simulation import NetResult
from app.document.element import Element
from app.document.kinds import kind_of
from app.language.messages import Message, _, speaking

__all__ = ["Case", "Pair"]

CASES: tuple[Case, Case] = ("generic", "revised")
# Raise this whenever a correction changes what a stored study gives, so that it is calculated again.
RULES = 2


def known(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def is_above(frequency: Any, tolerable: float) -> Any:
    """With an allowance for rounding."""
    return frequency > tolerable * (1 + 1e-12)


class InfluenceResult(BaseModel):
    share: float = Field(description="The weight, scaled so that the event's weights sum to 1.")
    q: float | None


class EventResult(Figure):
    modifier: float | None = None
    low: float | None = None
    high: float | None = None
    influences: dict[str, InfluenceResult] = Field({})
    from_net: float | None = Field(
        None,
        description="What its net gives with revised events, if not `generic`. Its own RIFs revise this.",
    )

    @property
    def start(self) -> float | None:
        """What the limits and the modifier apply to."""
        return self.generic if self.from_net is None else self.from_net


class BarrierResult(Analysed):
    sil: SilBands = Field(description="The band of its figure; 0 is none, and null is not shown.")
    sil_from_mission: bool = Field(
        False, description="A part ages or stands at an instant, so the band is that of `time.average`."
    )
    pfh: Pair = Field(Pair(), description="Per hour. Null if it can fail with no undetected failure at all.")
    required_pfd: Pair = Field(
        Pair(),
        description="The largest, as an independent layer, that leaves every outcome that it guards "
        "tolerable. 0 if none would do.",
    )


class PathResult(Figure):
    sides: list[Literal["works", "fails"]]
    outcome: str | None


class ScenarioResult(Analysed):
    """Exact frequencies per year, summed over the unwanted outcomes."""

    independent: Figure = Field(description="The textbook product, as if the barriers shared nothing.")
    risk: Pair = Field(Pair(), description="Its part of the risk index.")
    shared_events: list[str]
    shared_by: dict[str, list[str]] = Field(description="The barriers that rest on each shared event.")
    tested_together: list[str] = Field([], description="The barriers whose proof tests keep in step.")
    idle_barriers: list[str] = Field([], description="Those that never get to work, and so add nothing.")
    outcomes: dict[str, Figure]
    paths: list[PathResult] = Field(description="In the diagram's order, from the top.")
    paths_after: dict[str, list[PathResult]] = Field(
        {}, description="By top event: what it adds to those after it."
    )
    initiator: Figure | None = Field(
        None, description="Where that is a gate: how often it starts the scenario."
    )
    barriers_given: dict[str, Figure] = Field(
        {}, description="Those that its given events change, as they are in it."
    )


class Verdicts(BaseModel):
    generic: bool | None
    revised: bool | None


class Doubts(BaseModel):
    generic: Doubt | None = None
    revised: Doubt | None = None


class OutcomeResult(Analysed):
    """Frequencies per year, summed over all scenarios."""

    tolerable_frequency: float | None
    exceeded: Verdicts = Field(description="False only if it is shown to be tolerable.")
    not_shown: Doubts = Field(Doubts(), description="Why there is no verdict.")
    required_reduction: Pair = Field(Pair(), description="The frequency over the tolerable frequency.")


class StoryResult(BaseModel):
    probability: float | None
    share: float | None = Field(description="Of the mission's probability.")
    terms: list[float | None] = Field(description="Its situation features, CICAs and non-reconfiguration.")


class MissionResult(BaseModel):
    probability: float | None
    incomplete: bool
    unquantified: list[str]
    scenarios: dict[str, StoryResult]


class NetFigures(NetResult):
    key: str = Field(description="A hash of what the simulation depends on.")
    parameters: dict[str, float]
    time_line: TimeLine | None = Field(None, description="For a plan: when its activities start and end.")
    incomplete: list[str] = Field([], description="The incomplete missions that it rests on.")
    shared_events: list[str] = Field([], description="The events that are failures of its own.")
    runs: dict[str, NetResult] = Field({}, description="The simulations that previews reuse, by their keys.")

    def workings(self) -> list[str]:
        """In words, where its figures are not those of its plain histories."""
        weighed = [key for key, one in self.indicators.items() if one.weighed]
        if not weighed:
            return []
        shared = _(
            "It shares these failures with the rest of the study: {ids}.", ids=", ".join(self.shared_events)
        )
        return [shared] * bool(self.shared_events) + [
            _(
                "The figures of {ids} come from setting the failures on demand and weighing the results. "
                "Curves, times and causes come from plain histories, which draw each failure by itself.",
                ids=", ".join(weighed),
            )
        ]


class Problem(BaseModel):
    severity: Literal["error", "warning"] = Field(description="An error leaves some value uncalculated.")
    element: str | None
    kind: str | None = Field(description="The list that the element is in.")
    message: str
    template: str = Field(description="With `values`, the message in a form that can be translated.")
    values: dict[str, JsonValue]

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
                **message.data(),
            )

    def as_message(self) -> Message:
        return Message.from_data({"template": self.template, "values": self.values})

    def translated(self) -> str:
        return str(self.as_message())


class Result(BaseModel):
    document_hash: str = ""
    version: str = Field("", description="The version of Parapet that calculated it.")
    rules: int = Field(1, description="The edition of the rules of calculation that it follows.")
    options: Options = Options()
    seed: int | None = Field(None, description="Of the uncertainty analysis, if there was one.")
    parameters: dict[str, float | None] = {}
    missions: dict[str, MissionResult] = {}
    experience: dict[str, ExperienceResult] = {}
    nets: dict[str, NetFigures] = {}
    events: dict[str, EventResult] = {}
    gates: dict[str, Analysed] = {}
    barriers: dict[str, BarrierResult] = {}
    scenarios: dict[str, ScenarioResult] = {}
    outcomes: dict[str, OutcomeResult] = {}
    baseline: Comparison | None = None
    measures: dict[str, Comparison] = Field({}, description="In order of the risk index removed per cost.")
    combinations: list[Comparison] = []
    problems: list[Problem] = []
