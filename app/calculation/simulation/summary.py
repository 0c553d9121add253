"""From a tally to the result."""

import numpy as np

from app.calculation.simulation.estimates import LEVELS, along_curves, at_deadlines, batch_means, is_precise
from app.calculation.simulation.experiment import Experiment
from app.calculation.simulation.explanation import explain
from app.calculation.simulation.modelling import model_of
from app.calculation.simulation.result import (
    Curve,
    IndicatorResult,
    NetResult,
    PlaceResult,
    TimeToReach,
    TransitionResult,
)
from app.calculation.simulation.tally import Tally
from app.methods.nets.model import Model, curve_times
from app.methods.nets.tables import Floats


def summarise(experiment: Experiment, merged: bytes) -> NetResult:
    return result_of(experiment, Tally.read(merged))


def result_of(experiment: Experiment, tally: Tally) -> NetResult:
    model = model_of(experiment)
    transitions, places = _activity(model, tally)
    return NetResult(
        histories=int(tally.sizes.sum()),
        seed=experiment.seed,
        batches=len(tally.sizes) if experiment.draws else 0,
        is_precise=is_precise(experiment, tally),
        indicators=_indicators(experiment, model, tally),
        transitions={transition.id: transitions[transition.id] for transition in experiment.net.transitions},
        places=places,
        joint=tally.joint.astype(int).tolist() if experiment.joint else [],
    )


def _indicators(experiment: Experiment, model: Model, tally: Tally) -> dict[str, IndicatorResult]:
    estimate, curves = at_deadlines(experiment, tally), along_curves(experiment, tally)
    results, times, failed = {}, curve_times(model.horizon), list(model.failed)
    for row, indicator in enumerate(model.indicators):
        result = results[indicator.id] = IndicatorResult(
            mean=estimate.mean[row],
            sd=estimate.sd[row],
            low=estimate.low[row],
            high=estimate.high[row],
            curve=Curve(
                times=times,
                mean=curves.mean[row].tolist(),
                low=curves.low[row].tolist(),
                high=curves.high[row].tolist(),
            ),
            is_true_or_false=bool(indicator.kind != "average" and tally.fractions[row] == 0),
            time_to_reach=_time_to_reach(tally.arrivals[row]),
        )
        if result.is_true_or_false and np.isfinite(tally.first_miss[row]):
            result.missed_history = int(tally.first_miss[row])
            result.explanation = explain(tally, row, failed)
        if experiment.draws:
            means = batch_means(tally)[:, row]
            result.batch_means = means.tolist()
            spread = means.std(ddof=1) if len(means) > 1 else 0
            shrinking = min(result.sd / spread, 1) if spread else 0
            quantiles = result.mean + shrinking * (np.quantile(means, LEVELS) - result.mean)
            result.p5, result.p50, result.p95 = quantiles.tolist()
    return results


def _time_to_reach(arrivals: Floats) -> TimeToReach | None:
    counts, times = arrivals.T
    if not (count := counts.sum()):
        return None
    # A bin stands for the mean of its times, so that a fixed delay comes out exactly.
    bins = np.searchsorted(counts.cumsum(), np.multiply(LEVELS, count))
    p5, p50, p95 = (float(f"{time:.10g}") for time in times[bins] / counts[bins])
    return TimeToReach(
        histories=int(count), mean=float(f"{times.sum() / count:.10g}"), p5=p5, p50=p50, p95=p95
    )


def _activity(model: Model, tally: Tally) -> tuple[dict[str, TransitionResult], dict[str, PlaceResult]]:
    """A marking is the first one plus what each firing changed, for as long as was then left."""
    histories = tally.sizes.sum()
    rows = iter(tally.firings)
    changed = {place: np.zeros(2) for place in model.marking}
    transitions = {}
    for transition in model.transitions:
        counts = {}
        for outcome, row in zip(transition.outcomes, rows, strict=False):
            counts[outcome.branch] = row[0]
            for place, change in outcome.changes.items():
                changed[place] += change * row
        branches = [] if None in counts else [counts[number] / histories for number in range(len(counts))]
        transitions[transition.id] = TransitionResult(
            firings=sum(counts.values()) / histories, branches=branches
        )
    places = {
        place: PlaceResult(
            # The sums cancel only to within rounding.
            mean=max(0.0, round(tokens + changed[place][1] / (histories * model.horizon), 9)),
            final=(tokens * histories + changed[place][0]) / histories,
        )
        for place, tokens in model.marking.items()
    }
    return transitions, places
