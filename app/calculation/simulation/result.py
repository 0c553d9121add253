"""What a simulation of a net gives. Maps are keyed by id, times are in hours and intervals are 90%."""

from pydantic import BaseModel, Field


class Curve(BaseModel):
    """The indicator as if its deadline were each of `times`."""

    times: list[float]
    mean: list[float]
    low: list[float]
    high: list[float]


class TimeToReach(BaseModel):
    """Among the histories that get there by the deadline. The quantiles are within about 1%."""

    histories: int
    mean: float
    p5: float
    p50: float
    p95: float


class Suspect(BaseModel):
    """Failed places that all hold a token at the deadline, and in what share of the histories."""

    places: list[str]
    among_misses: float
    among_all: float


class Explanation(BaseModel):
    """The shares are estimated from a sample of the misses and one of the successes."""

    misses: int
    places: list[Suspect] = Field(description="Those that are over-represented among misses, from the most.")
    sets: list[Suspect] = Field(description="Sets in which each place makes a miss more likely.")
    with_no_failure: float = Field(description="The share of the misses in which no resource had failed.")


class Chance(BaseModel):
    """That an indicator has this value, which is the one that counts as a failure."""

    value: bool
    mean: float
    low: float
    high: float


class IndicatorResult(BaseModel):
    mean: float
    sd: float = Field(description="Between histories; or between batches' means, less their sampling noise.")
    low: float = Field(description="With `high`, the interval of the mean.")
    high: float
    curve: Curve
    is_true_or_false: bool = Field(False, description="Every history gave 0 or 1, and it is not an average.")
    time_to_reach: TimeToReach | None = None
    explanation: Explanation | None = Field(None, description="If it is true or false and was ever false.")
    missed_history: int | None = Field(None, description="The first history in which it was false.")
    batch_means: list[float] | None = None
    p5: float | None = Field(
        None, description="Of the batches' means, drawn in so that their spread is `sd`."
    )
    p50: float | None = None
    p95: float | None = None
    weighed: Chance | None = Field(
        None,
        description="If `mean` comes from histories with their failures set and weighed. "
        "The curve, the times and the explanation are always those of plain histories.",
    )

    @property
    def miss(self) -> Chance:
        """That it is false, without the rounding of 1 − `mean` where that can be spared."""
        if self.weighed and not self.weighed.value:
            return self.weighed
        return Chance(value=False, mean=1 - self.mean, low=max(1 - self.high, 0), high=1 - self.low)


class TransitionResult(BaseModel):
    firings: float = Field(description="The mean number in a history.")
    branches: list[float] = Field([], description="The same, for each branch.")


class PlaceResult(BaseModel):
    mean: float = Field(description="The mean tokens over the time up to the horizon.")
    final: float = Field(description="The mean tokens at the horizon.")


class NetResult(BaseModel):
    histories: int = Field(description="All that were run.")
    seed: int
    batches: int = Field(description="The draws of the uncertain parameters; 0 if there were none.")
    is_precise: bool | None = Field(None, description="Whether the precision asked for was reached.")
    indicators: dict[str, IndicatorResult]
    transitions: dict[str, TransitionResult]
    places: dict[str, PlaceResult]
    joint: list[list[int]] = Field(
        [], description="By batch: the histories with each combination of the indicators that were asked for."
    )
