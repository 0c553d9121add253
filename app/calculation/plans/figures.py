"""A plan's time line, and its drills against its laws. Times are in hours."""

from datetime import date

from pydantic import BaseModel, Field


class Spread(BaseModel):
    p5: float
    p50: float
    p95: float


class Moment(Spread):
    """Counted from the start of the plan, among the histories in which it comes. Within about 1%."""

    share: float = Field(description="Of the histories, those in which it comes.")


class ActivityTimes(BaseModel):
    start: Moment | None = Field(description="When it first has all that it needs. Null if it never did.")
    end: Moment | None = Field(description="When it is done. One that fails or is stopped has no end.")


class TimeLine(BaseModel):
    """From the first histories of the simulation, at the parameters' point values."""

    histories: int
    until: float = Field(description="Up to when they were followed.")
    activities: dict[str, ActivityTimes]
    deadlines: dict[str, float] = Field(description="By indicator.")


class Observed(BaseModel):
    drill: str
    date: date
    hours: float
    rank: float | None = Field(
        description="The share of the law's times that are shorter, with half the ties."
    )
    counted: bool = Field(description="The law was updated with it already.")


class Proposal(Spread):
    duration: str = Field(description="As it would be written in the plan.")


class Drilled(BaseModel):
    duration: float | str
    law: Spread | None = Field(description="Null if the duration rests on a parameter with no value.")
    times: list[Observed]
    proposal: Proposal | None = Field(description="Null if there is no law, or every time is counted in it.")
