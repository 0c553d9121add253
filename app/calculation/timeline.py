"""Unavailability over time, and its average over the whole tree (PFDavg)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from app.calculation.findings import Curve, Timeline
from app.calculation.proof_tests import Schedule, schedules_of
from app.calculation.result import CASES, known
from app.calculation.revision import Array
from app.calculation.trial import Target, Trial
from app.document.sources import TestedComponent, WeibullComponent
from app.language.errors import refusal
from app.language.messages import Message
from app.methods.bora.components import sil_band

MOST_MOMENTS = 400_000
_MOST_CYCLES = 20
_NUMBERS_AT_ONCE = 10_000_000
_MOST_DRAWN = 800
# In mean repair times after a test: the curve is steep until the last of them.
_REPAIR_LAGS = (0, 3, 12)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)


@dataclass(frozen=True)
class Grid:
    """It spans `horizon` hours from `start`, and its moments count from there."""

    start: float
    horizon: float
    moments: Array
    weights: Array  # they sum to 1
    schedules: list[Schedule]


def grid_for(trial: Trial, step: float | None) -> Grid | None:
    """None if nothing varies in time."""
    study = trial.study
    events = [study.event[key] for key in sorted(trial.values.at(np.zeros(1)).changes().events)]
    if not events:
        return None
    sources, schedules = [event.source for event in events], list(schedules_of(events, trial.values))
    tested = [source for source in sources if isinstance(source, TestedComponent)]
    start, horizon = 0.0, trial.values.mission_time
    is_periodic = len(tested) == len(sources)
    if study.mission_time is None and is_periodic and not any(source.at_mission_time for source in tested):
        horizon = _common_period([source.test_interval for source in tested])
        # Everything starts out new, so staggered tests repeat only once each has been made.
        staggered = [source.first for source in tested if source.first != source.test_interval]
        start = math.ceil(max(staggered, default=0) / horizon) * horizon
    if step is not None:
        _check_size(horizon / step)
        moments = np.append(np.arange(0, horizon * (1 - 1e-12), step), horizon)
        halves = np.diff(moments) / 2
        return Grid(
            start, horizon, moments, (np.append(halves, 0) + np.append(0, halves)) / horizon, schedules
        )
    rhythms = {
        (one.first + lag * one.repair, one.interval)
        for one in schedules
        for lag in _REPAIR_LAGS
        if lag * one.repair < one.interval
    }
    _check_size(7 * sum(horizon / interval for _first, interval in rhythms))
    breaks = [
        np.arange((first - start) % interval if start else min(first, horizon), horizon, interval)
        for first, interval in rhythms
    ]
    breaks.append(np.linspace(0, horizon, 17 if is_periodic else 257))
    if not is_periodic:
        # A repair's transient, or a Weibull law's start, may be over in a thousandth of the mission.
        onsets = {0.0} | {source.weibull_shift for source in sources if isinstance(source, WeibullComponent)}
        breaks += [onset + np.append(0, horizon * 0.5 ** np.arange(8, 24)) for onset in onsets]
    return Grid(start, horizon, *_gauss(np.concatenate(breaks), horizon), schedules)


def _check_size(moments: float) -> None:
    if moments > MOST_MOMENTS:
        raise refusal(
            Message(
                "The curve would need more than {limit} points. Take a longer time step.", limit=MOST_MOMENTS
            )
        )


def _common_period(intervals: list[float]) -> float:
    """After it, the tests repeat. An average over any other span would depend on where it is cut."""
    longest, cycles = max(intervals), 1
    for interval in intervals:
        cycles = math.lcm(cycles, Fraction(longest / interval).limit_denominator(1000).denominator)
    return longest * min(cycles, _MOST_CYCLES)


def _gauss(breaks: Array, horizon: float) -> tuple[Array, Array]:
    """Between tests the curve is smooth. Each piece also has its two ends, which only the drawing needs."""
    breaks = np.unique(breaks[breaks <= horizon])
    starts, lengths = breaks[:-1], np.diff(breaks)
    starts, lengths = starts[lengths > 1e-9 * horizon, None], lengths[lengths > 1e-9 * horizon, None]
    places = np.array([1e-4, *(_NODES + 1) / 2, 1 - 1e-4])
    weights = lengths * np.array([0, *_WEIGHTS, 0])
    return (starts + lengths * places).ravel(), weights.ravel() / weights.sum()


def follow(trial: Trial, targets: Sequence[Target], grid: Grid, *, curves: bool) -> dict[Target, Timeline]:
    logic = trial.solver.structure.logic
    batch = max(200, _NUMBERS_AT_ONCE // (logic.events + len(logic.roots) + 1))
    found = {case: np.empty((len(targets), len(grid.moments))) for case in CASES}
    for start in range(0, len(grid.moments), batch):
        moments = grid.start + grid.moments[start : start + batch]
        changes = (given := trial.values.at(moments)).changes()
        for case in CASES:
            evaluation = trial.evaluate(changes, case, given)
            for row, target in zip(found[case], targets, strict=True):
                row[start : start + batch] = evaluation.of(target)

    timelines = {}
    for target, generic, revised in zip(targets, found["generic"], found["revised"], strict=True):
        if not any(np.ptp(row) > 1e-12 * row.max() for row in (generic, revised)):
            continue
        averages = {
            "generic": known(float(generic @ grid.weights)),
            "revised": known(float(revised @ grid.weights)),
        }
        bands = {case: None if value is None else sil_band(value) for case, value in averages.items()}
        timelines[target] = Timeline.model_validate(
            {
                "horizon": grid.horizon,
                "average": averages,
                "peak": {"generic": known(generic.max()), "revised": known(revised.max())},
                "sil": bands if target[0] in ("gates", "barriers") else None,
                "curve": _thinned(grid.moments, generic, revised) if curves else None,
            }
        )
    return timelines


def _thinned(moments: Array, generic: Array, revised: Array) -> Curve:
    """Each stretch keeps its lowest and its highest point, so that no tooth is lost."""
    kept = np.arange(len(moments))
    if len(kept) > _MOST_DRAWN:
        stretches = np.array_split(kept, _MOST_DRAWN // 2)
        kept = np.unique([part[pick(revised[part])] for part in stretches for pick in (np.argmin, np.argmax)])
    values = ([known(value) for value in row[kept]] for row in (generic, revised))
    return Curve(times=moments[kept].tolist(), **dict(zip(CASES, values, strict=True)))
