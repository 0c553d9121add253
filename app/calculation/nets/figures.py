"""A net's entry in the result. A table's figures take the place of those of plain simulation."""

import math

import numpy as np

from app.calculation.cases import Array
from app.calculation.headline import Headline
from app.calculation.model.model import Term
from app.calculation.nets.simulated import Simulated
from app.calculation.result import NetFigures
from app.calculation.simulation import NetResult
from app.calculation.simulation.estimates import LEVELS, NORMAL_95
from app.calculation.simulation.result import Chance, Curve, IndicatorResult


def net_figures(headline: Headline, found: Simulated) -> NetFigures:
    assert found.result is not None
    indicators = {
        key: _weighed(headline, found, key) if found.is_tabled(key) else one
        for key, one in found.result.indicators.items()
    }
    return NetFigures(
        **dict(found.result) | {"indicators": indicators},
        key=found.key,
        parameters=found.parameters,
        shared_events=list(found.table.events) if found.table else [],
        runs={key: _bare(run) for key, run in found.runs.items()} if found.table or found.generic else {},
    )


def _weighed(headline: Headline, found: Simulated, key: str) -> IndicatorResult:
    assert found.result is not None
    assert found.table is not None
    plain, value = found.result.indicators[key], found.table.missed_when[key]
    terms = [Term(headline.model.structure.indicators[found.net.id, key, value])]
    revised = headline.cases["revised"]
    if math.isnan(missed := revised.value(terms)):
        return plain
    low, high = revised.interval(terms) or (missed, missed)
    chance = Chance(value=value, mean=0.0 if key in found.unseen else missed, low=low, high=high)
    return _with(plain, chance, sd=math.sqrt(max(chance.mean * (1 - chance.mean), 0)))


def _with(plain: IndicatorResult, chance: Chance, **others: object) -> IndicatorResult:
    figures = (chance.mean, chance.low, chance.high)
    mean, low, high = figures if chance.value else (1 - figures[0], 1 - figures[2], 1 - figures[1])
    if 0 < mean < 1:
        low, high = math.nextafter(low, 0), math.nextafter(high, 1)
    return plain.model_copy(update={"mean": mean, "low": low, "high": high, "weighed": chance, **others})


def _bare(run: NetResult) -> NetResult:
    """Only what a calculation reads."""
    nothing = {"curve": Curve(times=[], mean=[], low=[], high=[]), "explanation": None, "time_to_reach": None}
    indicators = {key: one.model_copy(update=nothing) for key, one in run.indicators.items()}
    return run.model_copy(update={"indicators": indicators, "transitions": {}, "places": {}})


def with_samples(point: NetFigures, drawn: NetResult, misses: dict[str, Array]) -> NetFigures:
    """`drawn` is the plain simulation with its parameters drawn, and `misses` the samples of a table's."""
    indicators, batches = dict(drawn.indicators), drawn.batches
    for key, samples in misses.items():
        if (chance := (own := point.indicators[key]).weighed) is None:
            continue
        indicators[key] = own
        if np.isfinite(samples).all() and np.ptp(samples) > 0:
            mean, batches = float(samples.mean()), len(samples)
            error = NORMAL_95 * samples.std() / math.sqrt(len(samples))
            low = max(mean - math.hypot(error, chance.mean - chance.low), 0)
            high = min(mean + math.hypot(error, chance.high - chance.mean), 1)
            means = samples if chance.value else 1 - samples
            indicators[key] = _with(
                drawn.indicators[key],
                Chance(value=chance.value, mean=mean, low=low, high=high),
                sd=float(samples.std()),
                batch_means=means.tolist(),
                **dict(zip(("p5", "p50", "p95"), np.quantile(means, LEVELS).tolist(), strict=True)),
            )
    for key, one in indicators.items():
        if batches and one.p50 is None:
            indicators[key] = one.model_copy(
                update={"sd": 0.0, "p5": one.mean, "p50": one.mean, "p95": one.mean}
            )
    return point.model_copy(update=dict(drawn) | {"indicators": indicators, "batches": batches})
