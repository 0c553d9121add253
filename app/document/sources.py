"""Where an event's generic value comes from.

To add a source: give it a class here, put it in `ProbabilitySource` or `FrequencySource`, and give it
its fields and its sentence in `templates/studies/sources.html`.
"""

import math
from abc import abstractmethod
from typing import Annotated, Self

from pydantic import Field, Tag, model_validator

from app.document.fields import PLAIN, NonNegative, Part, Positive, Probability, by_keys, tag_of
from app.language.errors import FieldError
from app.language.messages import Message
from app.methods.bora.components import mean_unavailability

QUANTILES_OUT_OF_ORDER = Message("The quantiles are out of order: each must be at least the one before it.")


class Formula(Part):
    """A source that holds all it needs."""

    @abstractmethod
    def value(self) -> float: ...


class TestedComponent(Formula):
    failure_rate: NonNegative = Field(description="Dangerous undetected failures per hour.")
    test_interval: Positive = Field(description="Hours between proof tests.")

    def value(self) -> float:
        return mean_unavailability(self.failure_rate, self.test_interval)


class ShareOfTotal(Formula):
    total_frequency: NonNegative = Field(description="Per year, from all causes.")
    share: Probability

    def value(self) -> float:
        return self.total_frequency * self.share


class ErrorsInOperations(Formula):
    operations_per_year: NonNegative
    error_probability: Probability

    def value(self) -> float:
        return self.operations_per_year * self.error_probability


class Range(Formula):
    """Stands for its geometric mean."""

    low: Positive
    high: Positive

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.low > self.high:
            raise FieldError(Message("The high end is below the low end."), "high")
        return self

    def value(self) -> float:
        return math.sqrt(self.low) * math.sqrt(self.high)


class Estimate(Formula):
    """A judgment as 5, 50 and 95% quantiles. Stands for its median."""

    p5: NonNegative
    p50: NonNegative
    p95: NonNegative

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.p5 <= self.p50 <= self.p95:
            raise FieldError(QUANTILES_OUT_OF_ORDER, "p50")
        return self

    def value(self) -> float:
        return self.p50


class ProbabilityEstimate(Estimate):
    p95: Probability


ProbabilitySource = Annotated[
    Annotated[Probability, Tag(PLAIN)]
    | Annotated[TestedComponent, Tag(tag_of(TestedComponent))]
    | Annotated[ProbabilityEstimate, Tag(tag_of(ProbabilityEstimate))],
    by_keys(TestedComponent, ProbabilityEstimate),
]
FrequencySource = Annotated[
    Annotated[NonNegative, Tag(PLAIN)]
    | Annotated[ShareOfTotal, Tag(tag_of(ShareOfTotal))]
    | Annotated[ErrorsInOperations, Tag(tag_of(ErrorsInOperations))]
    | Annotated[Range, Tag(tag_of(Range))]
    | Annotated[Estimate, Tag(tag_of(Estimate))],
    by_keys(ShareOfTotal, ErrorsInOperations, Range, Estimate),
]


def stated_value(source: Formula | float | None) -> float | None:
    return source.value() if isinstance(source, Formula) else source
