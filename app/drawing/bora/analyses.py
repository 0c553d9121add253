"""The plots of one figure's analyses. Each is None where there is nothing to plot."""

from markupsafe import Markup

from app.calculation.result.findings import Analysed, Case
from app.document.study import Study
from app.drawing.plots.curves import Curve, draw_curves
from app.drawing.plots.histogram import draw_histogram
from app.drawing.plots.tornado import Bar, draw_tornado
from app.drawing.svg import Link
from app.language.messages import _
from app.language.numbers import format_percent


def tornado_of(study: Study, found: Analysed, unit: str, *, link: Link) -> Markup | None:
    if not found.factors or found.revised is None:
        return None
    bars = [
        Bar(study.factor[key].label, swing.best, swing.worst, link(study.factor[key]))
        for key, swing in found.factors.items()
    ]
    return draw_tornado(bars, base=found.revised, unit=unit)


def histogram_of(found: Analysed, case: Case, unit: str) -> Markup | None:
    spread = found.uncertainty if case == "revised" else found.generic_uncertainty
    if spread is None or spread.histogram is None:
        return None
    marks = [(format_percent(0.05), spread.p5), (_("Mean"), spread.mean), (format_percent(0.95), spread.p95)]
    limit = None if spread.tolerable_frequency is None else (_("Tolerable"), spread.tolerable_frequency)
    return draw_histogram(
        spread.histogram.edges, spread.histogram.counts, unit=unit, marks=marks, limit=limit
    )


def timeline_of(found: Analysed, unit: str) -> Markup | None:
    if found.time is None or (curve := found.time.curve) is None:
        return None
    lines = [(_("Revised"), curve.revised)] + [(_("Generic"), curve.generic)] * (
        curve.generic != curve.revised
    )
    curves = [Curve(label, curve.times, values) for label, values in lines]
    average = found.time.average.revised
    levels = [] if average is None else [(_("Average"), average)]
    return draw_curves(curves, title=_("Over time"), unit=unit, levels=levels, time_unit=_("hours"))
