"""Operating experience: errors seen, and the occasions on which they were possible."""

import math
from typing import Annotated, Self

from pydantic import Field, model_validator

from app.document.element import Element
from app.document.fields import (
    LARGEST_NUMBER,
    AtLeastOne,
    Count,
    Day,
    FilledLine,
    Line,
    Lowered,
    NonNegative,
    Part,
    Positive,
    Probability,
    Tally,
    shortened,
    suggestion,
)
from app.document.human.starter_rates import ERROR_FACTOR, STARTER_RATES, Extent, Habit
from app.language.errors import FieldError
from app.language.messages import Message
from app.language.numbers import format_whole
from app.methods.distributions import Law
from app.methods.human.experience import JEFFREYS, posterior, strength_for

MOST_PERIODS = 5000
MOST_COLUMNS = 20

FIELD_NAMES = {
    "name": Message("Period"),
    "start": Message("Start"),
    "end": Message("End (not counted)"),
    "changed_on": Message("Day of the change"),
    "per_day": Message("Occasions per day"),
    "demands": Message("Demands"),
    "errors": Message("Errors"),
}


def _check_count(errors: int | None, demands: float | None) -> None:
    if errors is not None and demands is not None and errors > demands:
        cause = Message(
            "There are more errors ({errors}) than demands ({demands}).",
            errors=format_whole(errors),
            demands=format_whole(demands),
        )
        raise FieldError(cause, "errors")


class Period(Part):
    name: Line = ""
    start: Day | None = None
    end: Day | None = Field(None, description="The first day that is not counted.")
    changed_on: Day | None = Field(None, description="The day of the change, if it is before `start`.")
    per_day: NonNegative | None = None
    multipliers: dict[FilledLine, NonNegative] = Field({}, max_length=MOST_COLUMNS)
    demands: NonNegative | None = Field(None, description="In place of `per_day` and the multipliers.")
    errors: Tally | None = None
    errors_by_day: dict[Day, Count] = Field({}, description="From an incident log; they add up to `errors`.")
    labels: dict[FilledLine, Line] = Field({}, description="Its context, by which to split the rate.")

    @property
    def occasions(self) -> float | None:
        if self.demands is not None or self.per_day is None or self.start is None or self.end is None:
            return self.demands
        product = self.per_day * (self.end - self.start).days * math.prod(self.multipliers.values())
        # 100 × 0.29 is 29 occasions, and not a hair less.
        return float(f"{product:.15g}")

    def title(self, position: int) -> str:
        return self.name or (self.start.isoformat() if self.start else f"#{position + 1}")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.start and self.end and self.end < self.start:
            raise FieldError(Message("The period ends before it starts."), "end")
        if self.start and self.end == self.start:
            cause = Message("The end day is not counted, so a period of one day ends on the next day.")
            raise FieldError(cause, "end")
        if self.start and self.changed_on and self.changed_on > self.start:
            cause = Message("The change comes after the period starts. Split the period on that day.")
            raise FieldError(cause, "changed_on")
        if self.demands is not None and (self.per_day is not None or self.multipliers):
            raise FieldError(Message("Give the demands, or the occasions per day, but not both."), "demands")
        if not (self.occasions or 0) <= LARGEST_NUMBER:
            raise FieldError(Message("This makes more than 1e15 demands."), "per_day")
        _check_count(self.errors, self.occasions)
        if self.errors_by_day:
            self._check_log()
        return self

    def _check_log(self) -> None:
        if (logged := sum(self.errors_by_day.values())) != self.errors:
            raise FieldError(Message("The incident log has {count} in this period.", count=logged), "errors")
        first, last = min(self.errors_by_day), max(self.errors_by_day)
        outside = "start" if not self.start or first < self.start else ""
        if outside or not self.end or last >= self.end:
            cause = Message(
                "The period must hold its logged errors, from {first} to {last}.", first=first, last=last
            )
            raise FieldError(cause, outside or "end")


class Prior(Part):
    """A beta law. Give `a` and `b`; or a `mean` or a `starter` rate, with an error factor or a strength."""

    a: Positive | None = Field(None, description="As if `a` errors and `b` successes had been seen before.")
    b: Positive | None = None
    mean: Probability | None = None
    starter: Line | None = Field(None, description="The id of a starter rate, which gives the mean.")
    error_factor: AtLeastOne | None = Field(None, description="The 95% quantile over the median.")
    strength: Positive | None = Field(None, description="The number of demands that it is worth.")
    take_mean: bool = Field(False, description="Trees take the posterior mean, not the observed rate.")

    @property
    def parameters(self) -> tuple[float, float]:
        if self.a and self.b:
            return self.a, self.b
        mean = STARTER_RATES[self.starter].rate if self.starter else self.mean
        if mean is None or not 1e-15 <= mean < 1:
            raise FieldError(Message("The mean must be at least 1e-15, and below 1."), "mean")
        strength = self.strength or strength_for(mean, self.error_factor or ERROR_FACTOR)
        if strength is None:
            cause = Message("No beta law has this mean and this error factor. Change it, or give a strength.")
            raise FieldError(cause, "error_factor")
        return mean * strength, (1 - mean) * strength

    @model_validator(mode="after")
    def _stated_once(self) -> Self:
        if self.starter is not None and self.starter not in STARTER_RATES:
            hint = suggestion(self.starter, STARTER_RATES)
            cause = Message("“{id}” is not a starter rate.{hint}", id=shortened(self.starter), hint=hint)
            raise FieldError(cause, "starter")
        given = {name for name, value in self if value is not None} - {"take_mean"}
        ways = [{centre, spread} for centre in ("mean", "starter") for spread in ("error_factor", "strength")]
        if given not in [*ways, {"starter"}, {"a", "b"}]:
            cause = Message(
                "State the prior in one way: a mean or a starter rate, "
                "with an error factor or a strength; or else a and b."
            )
            raise FieldError(cause, "mean")
        if min(self.parameters) < 1e-15:
            raise FieldError(Message("This prior is too weak to calculate with."), "strength")
        return self


class DataSet(Element):
    periods: tuple[Period, ...] = Field((), max_length=MOST_PERIODS)
    errors: Tally | None = Field(None, description="The total, where the periods' own are not known.")
    prior: Prior | None = None
    change: Annotated[Extent, Lowered] | None = Field(None, description="If the errors are tied to a change.")
    habit: Annotated[Habit, Lowered] | None = Field(None, description="The habit that the change upsets.")

    @property
    def demands(self) -> float | None:
        counts = [period.occasions for period in self.periods]
        return None if None in counts or not counts else math.fsum(filter(None, counts))

    @property
    def errors_seen(self) -> int | None:
        counts = [period.errors for period in self.periods]
        return self.errors if None in counts or not counts else sum(filter(None, counts))

    @property
    def multiplier_names(self) -> list[str]:
        return list(dict.fromkeys(name for period in self.periods for name in period.multipliers))

    @property
    def label_names(self) -> list[str]:
        return list(dict.fromkeys(name for period in self.periods for name in period.labels))

    @property
    def is_by_analogy(self) -> bool:
        return self.prior is not None and not self.periods and self.errors is None

    @property
    def law(self) -> Law | None:
        """What is known of the rate: the posterior, or the prior alone while there are no records."""
        prior = self.prior.parameters if self.prior else JEFFREYS
        if self.is_by_analogy:
            return Law("beta", prior)
        errors, demands = self.errors_seen, self.demands
        return None if errors is None or not demands else posterior(errors, demands, prior)

    @property
    def value(self) -> float | None:
        """What a tree takes."""
        errors, demands, law = self.errors_seen, self.demands, self.law
        if errors and demands and not (self.prior and self.prior.take_mean):
            return errors / demands
        return law.mean if law else None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        counted = sum(period.errors or 0 for period in self.periods)
        if self.errors is not None and (counted > self.errors or (self.errors_seen or 0) != self.errors):
            raise FieldError(Message("The periods' errors add up to {count}.", count=counted), "errors")
        _check_count(self.errors, self.demands)
        if self.habit and not self.change:
            raise FieldError(Message("Say which kind of change upsets the habit."), "change")
        if max(len(self.multiplier_names), len(self.label_names)) > MOST_COLUMNS:
            cause = Message("The limit is {limit} multipliers and {limit} labels.", limit=MOST_COLUMNS)
            raise FieldError(cause, "periods")
        return self
