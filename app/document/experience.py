"""Operating experience: errors seen, and the occasions on which they were possible."""

import math
from datetime import date
from typing import Self

from pydantic import Field, model_validator

from app.document.element import Element
from app.document.fields import Line, NonNegative, Part, Positive, Tally
from app.language.errors import FieldError
from app.language.messages import Message


class Period(Part):
    name: Line = ""
    start: date | None = None
    end: date | None = Field(None, description="The first day that is not counted.")
    per_day: NonNegative | None = None
    multipliers: dict[Line, NonNegative] = Field({})
    demands: NonNegative | None = Field(None, description="In place of `per_day` and the multipliers.")
    errors: Tally | None = None
    labels: dict[Line, Line] = Field({}, description="Its context, by which to split the rate.")

    @property
    def occasions(self) -> float | None:
        if self.demands is not None or self.per_day is None or self.start is None or self.end is None:
            return self.demands
        return self.per_day * (self.end - self.start).days * math.prod(self.multipliers.values())

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.start and self.end and self.end < self.start:
            raise FieldError(Message("The period ends before it starts."), "end")
        if self.demands is not None and (self.per_day is not None or self.multipliers):
            raise FieldError(Message("Give the demands, or the occasions per day, but not both."), "demands")
        if self.errors is not None and self.occasions is not None and self.errors > self.occasions:
            raise FieldError(Message("There are more errors than demands."), "errors")
        return self


class Prior(Part):
    """A beta law: as if `a` errors and `b` successes had been seen before."""

    a: Positive
    b: Positive


class DataSet(Element):
    periods: tuple[Period, ...] = Field((), max_length=5000)
    errors: Tally | None = Field(None, description="The total, where the periods' own are not known.")
    prior: Prior | None = None

    @property
    def demands(self) -> float | None:
        counts = [period.occasions for period in self.periods]
        return None if None in counts or not counts else math.fsum(filter(None, counts))

    @property
    def errors_seen(self) -> int | None:
        counts = [period.errors for period in self.periods]
        return self.errors if None in counts or not counts else sum(filter(None, counts))

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        counts = [period.errors for period in self.periods]
        counted = sum(filter(None, counts))
        if self.errors is not None and (counted > self.errors or (self.errors_seen or 0) != self.errors):
            raise FieldError(Message("The periods' errors add up to {count}.", count=counted), "errors")
        if self.errors is not None and self.demands is not None and self.errors > self.demands:
            raise FieldError(Message("There are more errors than demands."), "errors")
        return self
