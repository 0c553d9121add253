"""Error rates with their limits: by group, by days since a change, and before and after the records."""

from collections.abc import Iterable

from markupsafe import Markup

from app.calculation.result.experience import Band, ExperienceResult, Rate, Split
from app.drawing.plots.intervals import Interval, draw_intervals
from app.drawing.svg import empty_picture
from app.language.messages import _

MOST_DRAWN = 100


def band_name(band: Band) -> str:
    return _("Days {first} to {last}", first=band.first_day, last=band.last_day)


def _intervals(rates: Iterable[tuple[str, Rate]], *, is_summary: bool = False) -> list[Interval]:
    return [
        Interval(name, rate.low, rate.rate, rate.high, is_summary)
        for name, rate in rates
        if rate.low is not None and rate.high is not None
    ]


def _forest(title: str, rows: list[Interval], found: ExperienceResult) -> Markup:
    if not rows:
        return empty_picture(title, _("These rows' own errors are not known"))
    unit = _("Errors per demand, with exact 90% limits")
    if len(rows) > MOST_DRAWN:
        unit = _("Errors per demand: the first {count} of {total}", count=MOST_DRAWN, total=len(rows))
    return draw_intervals(
        rows[:MOST_DRAWN] + _intervals([(_("All together"), found)], is_summary=True),
        title=title,
        unit=unit,
        reference=(_("Pooled"), found.rate) if found.rate else None,
    )


def draw_split(found: ExperienceResult, split: Split) -> Markup:
    rows = _intervals((group.name or _("Not labelled"), group) for group in split.groups)
    return _forest(_("The rate in each group"), rows, found)


def draw_since_change(found: ExperienceResult) -> Markup:
    rows = _intervals((band_name(band), band) for band in found.since_change)
    return _forest(_("The rate against days since the change"), rows, found)


def draw_updating(found: ExperienceResult) -> Markup:
    rows = _intervals([(_("Records alone"), found)])
    if prior := found.prior:
        rows.insert(0, Interval(_("Prior"), prior.p5, prior.mean, prior.p95))
    if after := found.posterior:
        rows.append(Interval(_("Posterior"), after.p5, after.mean, after.p95, is_summary=True))
    return draw_intervals(rows, title=_("Prior and posterior"), unit=_("Errors per demand, with 90% ranges"))
