"""The results of operating experience."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any

from app.calculation.result import Problem
from app.calculation.result.experience import Band, Belief, ExperienceResult, Group, Split
from app.document.human.experience import DataSet, Period
from app.language.folding import folded
from app.language.messages import Message
from app.language.numbers import format_number, format_short
from app.methods.distributions import Law
from app.methods.human.experience import SIGNIFICANCE, exact_limits, pooling_p_value

# In days. The bands widen, since errors grow rare as a habit fades.
_BAND_EDGES = (0, 7, 14, 28, 56, 91, 182, 365, 730, 10**6)


def experience_result(data: DataSet) -> ExperienceResult:
    law = None if data.is_by_analogy else data.law
    return ExperienceResult(
        **_rate(data.errors_seen, data.demands),
        value=data.value,
        prior=_belief(Law("beta", data.prior.parameters)) if data.prior else None,
        posterior=_belief(law) if law else None,
        by_period=_split((period.title(place), [period]) for place, period in enumerate(data.periods)),
        by_label={label: _split(_labelled(data, label)) for label in data.label_names},
        since_change=_since_change(data.periods) if data.change else [],
    )


def _rate(errors: int | None, demands: float | None) -> dict[str, Any]:
    if errors is None or not demands or errors > demands:
        return {"errors": errors, "demands": demands}
    low, high = exact_limits(errors, demands)
    return {"errors": errors, "demands": demands, "rate": errors / demands, "low": low, "high": high}


def _belief(law: Law) -> Belief:
    (a, b), (p5, p50, p95) = law.parameters, law.quantile((0.05, 0.5, 0.95))
    return Belief(a=a, b=b, mean=law.mean, p5=p5, p50=p50, p95=p95)


def _labelled(data: DataSet, label: str) -> Iterable[tuple[str, list[Period]]]:
    """“Tunnel” and “tunnel” are one group."""
    groups: dict[str, tuple[str, list[Period]]] = {}
    for period in data.periods:
        value = period.labels.get(label, "").strip()
        groups.setdefault(folded(value), (value, []))[1].append(period)
    return groups.values()


def _split(named: Iterable[tuple[str, list[Period]]]) -> Split:
    groups = []
    for name, periods in named:
        together = DataSet.model_construct(id=name, periods=tuple(periods))
        groups.append(Group(name=name, **_rate(together.errors_seen, together.demands)))
    p_value = pooling_p_value((g.errors, g.demands) for g in groups if g.errors is not None and g.demands)
    return Split(groups=groups, p_value=p_value, differs=p_value is not None and p_value < SIGNIFICANCE)


def _since_change(periods: Sequence[Period]) -> list[Band]:
    """Nothing unless every error can be placed: leaving out the periods with undated ones would flatter."""
    errors: dict[int, int] = defaultdict(int)
    demands: dict[int, float] = defaultdict(float)
    days: dict[int, list[int]] = defaultdict(list)
    for period in periods:
        if period.start is None or period.end is None or period.errors is None or period.occasions is None:
            return []
        change = period.changed_on or period.start
        first, end = (period.start - change).days, (period.end - change).days
        for band, (low, high) in enumerate(pairwise(_BAND_EDGES)):
            if (within := min(end, high) - max(first, low)) > 0:
                demands[band] += period.occasions * within / (end - first)
                days[band] += [max(first, low), min(end, high) - 1]
        for day, count in period.errors_by_day.items():
            errors[_band_of((day - change).days)] += count
        if period.errors and not period.errors_by_day:
            if _band_of(first) != _band_of(end - 1):
                return []
            errors[_band_of(first)] += period.errors
    return [
        Band(first_day=min(days[band]), last_day=max(days[band]), **_rate(errors[band], demands[band]))
        for band in sorted(demands)
    ]


def _band_of(day: int) -> int:
    return bisect_right(_BAND_EDGES, day) - 1


def experience_problems(data: DataSet, found: ExperienceResult) -> Iterator[Problem]:
    if found.value is None:
        yield Problem.of("error", data, Message("Its demands or its errors are not all known yet."))
    for cause in _doubts(data, found):
        yield Problem.of("warning", data, cause)


def _doubts(data: DataSet, found: ExperienceResult) -> Iterator[Message]:
    if data.is_by_analogy:
        yield Message("It has no records yet, so trees take the mean of its prior.")
    elif found.value is not None and not found.errors and data.prior:
        yield Message("No error was seen, so trees take the posterior mean in place of zero.")
    elif found.value is not None and not found.errors:
        yield Message("No error was seen, so trees take the Jeffreys mean, 0.5 / (n + 1), in place of zero.")
    elif found.posterior and data.prior and not data.prior.take_mean:
        yield Message(
            "Trees take the observed rate and leave out the prior. The posterior mean is {mean}: "
            "choose it in the data set's form.",
            mean=format_number(found.posterior.mean),
        )
    if found.by_period and found.by_period.differs:
        yield Message(
            "Its periods differ too much to be pooled (p = {p}), so the limits are too narrow. "
            "Look for what sets them apart.",
            p=format_short(found.by_period.p_value),
        )
    else:
        # The more labels are tried, the more one must stand out.
        for label, split in found.by_label.items():
            if split.p_value is not None and split.p_value < SIGNIFICANCE / len(found.by_label):
                yield Message("Its rate differs too much by “{label}” to be pooled.", label=label)
    for name in data.multiplier_names:
        if any(period.per_day is not None and name not in period.multipliers for period in data.periods):
            yield Message("Some periods have no “{name}”, which counts there as 1.", name=name)
    prior, low, high = found.prior, found.low, found.high
    if prior and low is not None and high is not None and (prior.p95 < low or prior.p5 > high):
        yield Message("The prior and the records disagree: their 90% ranges do not meet.")
