"""The results of operating experience."""

from collections.abc import Iterator

from app.calculation.result import ExperienceResult, Problem
from app.calculation.values import Values, posterior_of
from app.document.experience import DataSet
from app.language.messages import Message
from app.methods.experience import exact_limits


def experience_result(data: DataSet, values: Values) -> ExperienceResult:
    errors, demands, law = data.errors_seen, data.demands, posterior_of(data)
    if errors is None or not demands or law is None:
        return ExperienceResult(demands=demands, errors=errors)
    low, high = exact_limits(errors, demands)
    value = values.look_up("experience", data.id)
    return ExperienceResult(
        demands=demands, errors=errors, rate=errors / demands, low=low, high=high, value=value
    )


def experience_problems(data: DataSet, found: ExperienceResult) -> Iterator[Problem]:
    if found.value is None:
        yield Problem.of("error", data, Message("Its demands or its errors are not all known yet."))
    elif not found.errors:
        yield Problem.of(
            "warning", data, Message("No error was seen, so trees take the posterior mean in place of zero.")
        )
