"""Drills against the laws of a plan's activities, and the law that takes them in.

The law as it stands is pooled with the drills, as if it were so many drills itself. The proposal is the
lognormal law with the pool's mean and variance. See docs/engineers/emergency-plans.md.
"""

import math
from collections.abc import Mapping

import numpy as np

from app.calculation.plans.figures import Drilled, Observed, Proposal, Spread
from app.document.nets.structure import Net
from app.document.plans.checks import hours_of
from app.document.plans.items import Activity, Drill
from app.document.plans.wording import LONGEST_IN_MINUTES
from app.methods.expressions import evaluate
from app.methods.sampling import Array

WORTH_IN_DRILLS = 3
# A fixed time is rarely meant to the second: its standard deviation is taken as this share of it.
FIXED_SPREAD = 0.25

_POINTS = 20_000
_NORMAL_95 = 1.645


def drilled(net: Net, parameters: Mapping[str, float]) -> dict[str, Drilled]:
    """By activity, for those that some drill has timed."""
    if net.plan is None:
        return {}
    drills = sorted(net.plan.drills, key=lambda drill: drill.date)
    units = {parameter.id: parameter.unit for parameter in net.parameters}
    return {
        activity.id: _against(activity, drills, _times_of(activity.duration, units, parameters))
        for activity in net.plan.activities
        if any(drill.time_of(activity.id) for drill in drills)
    }


def _times_of(
    duration: float | str, units: Mapping[str, str], parameters: Mapping[str, float]
) -> Array | None:
    """Evenly spread quantiles, which serve for an expression of several laws as for one."""
    shuffler, levels = np.random.default_rng(0), (np.arange(_POINTS) + 0.5) / _POINTS
    found = evaluate(hours_of(duration, units), parameters, 0, lambda: shuffler.permutation(levels))
    times: Array = np.maximum(np.atleast_1d(found), 0)
    return times if np.isfinite(times).all() else None


def _spread(times: Array) -> dict[str, float]:
    return dict(zip(("p5", "p50", "p95"), np.quantile(times, (0.05, 0.5, 0.95)).tolist(), strict=True))


def _rank(hours: float, law: Array) -> float:
    return float(np.where(np.isclose(law, hours, rtol=1e-9, atol=0), 0.5, law < hours).mean())


def _against(activity: Activity, drills: list[Drill], law: Array | None) -> Drilled:
    times = [
        Observed(
            drill=drill.id,
            date=drill.date,
            hours=(hours := time.hours),
            rank=None if law is None else _rank(hours, law),
            counted=time.counted,
        )
        for drill in drills
        if (time := drill.time_of(activity.id))
    ]
    return Drilled(
        duration=activity.duration,
        law=None if law is None else Spread(**_spread(law)),
        times=times,
        proposal=None if law is None else _proposal(law, times),
    )


def _proposal(law: Array, times: list[Observed]) -> Proposal | None:
    if not (new := [time.hours for time in times if not time.counted]):
        return None
    # Drills that the law holds already add to its worth, so two updates give what one would.
    worth, count = WORTH_IN_DRILLS + len(times) - len(new), WORTH_IN_DRILLS + len(times)
    with np.errstate(all="ignore"):
        spread = law.std() if np.ptp(law) else FIXED_SPREAD * law[0]
        mean = (worth * law.mean() + sum(new)) / count
        own, theirs = (spread / mean) ** 2 + (law.mean() / mean - 1) ** 2, np.square(np.divide(new, mean) - 1)
        variation = (worth * own + theirs.sum()) / count
    factor = max(math.exp(_NORMAL_95 * math.sqrt(math.log1p(variation))), 1.01)
    scale, unit = (60, "min") if mean <= LONGEST_IN_MINUTES else (1, "h")
    duration = f"nlog({_rounded(mean * scale)}, {_rounded(factor)}) {unit}"
    proposed = _times_of(duration, {}, {}) if math.isfinite(mean * factor) else None
    return None if proposed is None else Proposal(duration=duration, **_spread(proposed))


def _rounded(number: float) -> str:
    return f"{float(f'{number:.3g}'):g}"
