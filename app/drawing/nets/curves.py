"""A net's indicators over time."""

from collections.abc import Sequence

from markupsafe import Markup

from app.calculation.simulation.result import IndicatorResult
from app.drawing.plots.curves import Curve, draw_curves
from app.language.messages import _

# A plan's deadlines are given in minutes; a repairable system's in hours.
_LONGEST_IN_MINUTES = 3


def is_probability(found: IndicatorResult) -> bool:
    return found.is_true_or_false or all(0 <= value <= 1 for value in found.curve.mean)


def draw_indicators(indicators: Sequence[tuple[str, IndicatorResult]], title: str) -> Markup:
    """Each with its label, and its 90% interval as a band."""
    last = max((time for _label, found in indicators for time in found.curve.times), default=0)
    scale, time_unit = (60, _("minutes")) if last <= _LONGEST_IN_MINUTES else (1, _("hours"))
    curves = [
        Curve(
            label, [time * scale for time in one.curve.times], one.curve.mean, (one.curve.low, one.curve.high)
        )
        for label, one in indicators
    ]
    unit = _("probability") if all(one.is_true_or_false for _label, one in indicators) else _("mean")
    return draw_curves(curves, title=title, unit=unit, time_unit=time_unit)
