"""What a calculation gives for a data set of operating experience."""

from pydantic import BaseModel, Field


class Rate(BaseModel):
    demands: float | None
    errors: int | None
    rate: float | None = None
    low: float | None = Field(None, description="With `high`, the exact two-sided 90% limits.")
    high: float | None = None


class Group(Rate):
    name: str = Field(description="Empty for the periods that lack the label.")


class Split(BaseModel):
    groups: list[Group]
    p_value: float | None = Field(description="The chance of such differences, were there one true rate.")
    differs: bool = Field(description="Whether the groups differ too much to be pooled.")


class Band(Rate):
    first_day: int = Field(description="The day of the change is day 0.")
    last_day: int


class Belief(BaseModel):
    """A beta law."""

    a: float
    b: float
    mean: float
    p5: float
    p50: float
    p95: float


class ExperienceResult(Rate):
    value: float | None = Field(None, description="What a tree takes.")
    prior: Belief | None = Field(None, description="The one given; without it, Jeffreys' is used.")
    posterior: Belief | None = None
    by_period: Split | None = None
    by_label: dict[str, Split] = {}
    since_change: list[Band] = Field([], description="For errors tied to a change, once they are dated.")
