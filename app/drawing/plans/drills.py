"""An activity's drills against its law."""

from markupsafe import Markup

from app.calculation.plans.figures import Drilled, Observed, Spread
from app.document.plans.wording import format_hours
from app.drawing.plans.scale import TimeScale
from app.drawing.svg import moved, named, path, plot, tag, text
from app.language.dates import format_date
from app.language.messages import _

_WIDTH = 340
_NAMES = 76
_ROW = 26


def draw_drills(label: str, found: Drilled) -> Markup:
    ends = [law.p95 for law in (found.law, found.proposal) if law]
    scale = TimeScale.up_to([*ends, *(time.hours for time in found.times)], _WIDTH - _NAMES)
    rows = [
        (_("Model"), found.law and _band(found.law, scale, "muted")),
        (_("Drills"), tag("g", *(_dot(time, scale) for time in found.times))),
        (_("Proposed"), found.proposal and _band(found.proposal, scale, "accent")),
    ]
    drawn = [
        moved(0, (number + 0.5) * _ROW, text(-4, 4, name, anchor="end"), shape)
        for number, (name, shape) in enumerate((name, shape) for name, shape in rows if shape)
    ]
    bottom = len(drawn) * _ROW
    chart = moved(_NAMES, 0, *scale.axis.along_the_bottom(0, bottom), *drawn, scale.title(bottom + 36))
    return plot(_("Drills of {name}", name=label), _WIDTH, bottom + 36, chart)


def _band(law: Spread, scale: TimeScale, colour: str) -> Markup:
    low, high = scale.at(law.p5), scale.at(law.p95)
    return named(
        _("{low} to {high}", low=format_hours(law.p5), high=format_hours(law.p95)),
        None,
        tag("rect", x=low, y=-7, width=high - low, height=14, rx=3, fill=colour, fill_opacity=0.3),
        path("M", scale.at(law.p50), -9, "v", 18, stroke=colour, width=2.5),
    )


def _dot(time: Observed, scale: TimeScale) -> Markup:
    dot = tag("circle", cx=scale.at(time.hours), cy=0, r=4.5, fill="ink", fill_opacity=0.75, stroke="surface")
    return named(
        _("{label}: {names}", label=format_date(time.date), names=format_hours(time.hours)), None, dot
    )
