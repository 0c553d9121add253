"""The parts of a result that the analyses give."""

from typing import Literal

from pydantic import BaseModel, Field

from app.calculation.simulation import NetResult
from app.language.messages import _

Case = Literal["generic", "revised"]
Ratio = float | Literal["inf"] | None
# Why an outcome is neither shown to be tolerable nor shown to be exceeded.
Doubt = Literal[
    "missing", "incomplete", "bounds", "simulation", "dependence", "outdated", "instant", "assumed"
]


class Pair(BaseModel):
    generic: float | None = None
    revised: float | None = None

    def of(self, case: Case) -> float | None:
        return self.generic if case == "generic" else self.revised


class SilBands(BaseModel):
    generic: int | None
    revised: int | None


class Bounds(BaseModel):
    """Each is a lower and an upper bound. The exact value lies between them."""

    generic: tuple[float, float] | None
    revised: tuple[float, float] | None


class CutSet(Pair):
    """Its probability; in a scenario, times the initiating frequency."""

    events: list[str]
    scenario: str | None = Field(None, description="Among an outcome's cut sets, the scenario that it is of.")


class CutSets(BaseModel):
    count: int
    by_order: dict[int, int]
    single_points: list[str]
    most_probable: list[CutSet]
    most_probable_generic: list[CutSet]


class Importance(BaseModel):
    probability: float
    birnbaum: float
    criticality: float | None
    fussell_vesely: float | None = Field(description="The share of the figure that goes without this event.")
    diagnostic: float | None = Field(
        description="The chance that the event has occurred, given the top event."
    )
    raw: Ratio
    rrw: Ratio


class FactorSwing(BaseModel):
    best: float = Field(description="With this RIF at A on every event.")
    worst: float = Field(description="And at F.")


class Histogram(BaseModel):
    edges: list[float]
    counts: list[int]


class Uncertainty(BaseModel):
    mean: float
    sd: float
    p5: float
    p50: float
    p95: float
    histogram: Histogram | None = Field(description="Null if every sample is the same.")
    tolerable_frequency: float | None
    exceedance: float | None = Field(description="The share of samples above the tolerable frequency.")
    without_law: float | None = Field(
        None,
        description="The share of the figure that rests on inputs with no law, and so has too little spread.",
    )


class Curve(BaseModel):
    times: list[float]
    generic: list[float | None]
    revised: list[float | None]


class Timeline(BaseModel):
    horizon: float = Field(description="In hours.")
    average: Pair = Field(
        description="Over the mission; with only tested parts and no mission time, the figure itself."
    )
    peak: Pair
    sil: SilBands | None
    curve: Curve | None


class Figure(Pair):
    incomplete: list[str] = Field([], description="The incomplete missions that it rests on.")
    assumed: bool = Field(False, description="It rests on a frequency that nobody gave.")
    bounds: Bounds | None = Field(
        None,
        description="Where it is too costly to calculate. If they agree to three digits, it is shown.",
    )
    interval: Bounds | None = Field(
        None, description="From the 90% intervals of the simulations that it rests on."
    )

    @property
    def is_only_bounded(self) -> bool:
        return self.bounds is not None and None in (self.generic, self.revised)


def is_incomplete(values: Pair | None) -> bool:
    return isinstance(values, Figure) and bool(values.incomplete)


def caveats(values: object) -> list[str]:
    """What must be said beside a figure or a comparison, in a word or two each."""
    if not isinstance(values, Figure | Comparison):
        return []
    words = [_("Incomplete")] if values.incomplete else []
    return [*words, _("Assumed frequency")] if values.assumed else words


class Analysed(Figure):
    """A figure, with the analyses asked for. They are of the revised one unless named generic."""

    cut_sets: CutSets | None = None
    importance: dict[str, Importance] | None = None
    generic_importance: dict[str, Importance] | None = None
    factors: dict[str, FactorSwing] | None = None
    uncertainty: Uncertainty | None = None
    generic_uncertainty: Uncertainty | None = None
    time: Timeline | None = Field(None, description="Null if the figure does not vary in time.")


class Comparison(BaseModel):
    """The revised figures with some measures made."""

    measures: list[str]
    cost: float | None
    total: float | None = Field(
        None, description="Over all scenarios; with none, the one top gate's probability."
    )
    incomplete: list[str] = Field([], description="The incomplete missions that the total rests on.")
    assumed: bool = Field(False, description="The total rests on a frequency that nobody gave.")
    removed: float | None = Field(None, description="The study's total, less this one.")
    removed_per_cost: Ratio = None
    risk: float | None = Field(
        None,
        description="The risk index: over the unwanted outcomes, the sum of frequency / tolerable frequency.",
    )
    risk_removed: float | None = None
    risk_removed_per_cost: Ratio = None
    rank: int | None = Field(
        None, description="By the risk index removed per cost, among the measures that remove some."
    )
    scenarios: dict[str, float | None] = {}
    outcomes: dict[str, float | None] = {}
    exceeded: dict[str, bool | None] = {}
    barriers: dict[str, float | None] = {}
    nets: dict[str, NetResult] = Field(
        {}, description="Those that the measures change; in the baseline, all."
    )

    def ranked_by(
        self, baseline: "Comparison | None"
    ) -> tuple[float | None, float | None, float | None, Ratio]:
        """Before, after, removed, and removed per cost: of the risk index, or with none, the total."""
        if baseline is not None and baseline.risk is None:
            return baseline.total, self.total, self.removed, self.removed_per_cost
        return baseline.risk if baseline else None, self.risk, self.risk_removed, self.risk_removed_per_cost
