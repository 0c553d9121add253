"""An emergency plan's time line and its drills."""

from collections.abc import Mapping

from app.calculation.plans.drills import drilled
from app.calculation.plans.figures import Moment
from app.calculation.result import NetFigures
from app.document.nets.structure import Net
from app.document.plans.wording import format_hours, time_typed
from app.drawing.plans.time_line import deadlines_of, draw_time_line, in_order_of_time, spread_in_words
from app.language.dates import format_date
from app.language.messages import _
from app.language.numbers import MISSING, format_whole
from app.reports.printing import cells
from app.reports.printing.blocks import Blocks, Cell, Paragraph, Row, table
from app.reports.printing.layout import figure


def _moment(at: Moment | None) -> Cell:
    return Cell(MISSING) if at is None else Cell(format_hours(at.p50), spread_in_words(at))


def time_line(net: Net, found: NetFigures) -> Blocks:
    if (plan := net.plan) is None or (line := found.time_line) is None:
        return
    yield from figure(_("Time line"), draw_time_line(plan, line))
    for hours, labels in deadlines_of(plan, line).items():
        yield Paragraph(_("{label}: {names}", label=format_hours(hours), names=" · ".join(labels)))
    rows: list[Row] = [
        [label, _moment(times.start), _moment(times.end), cells.percent(times.end.share if times.end else 0)]
        for label, times in in_order_of_time(plan, line)
    ]
    yield from table("", [_("Activity"), _("Starts"), _("Is done"), _("Done at all")], rows)
    words = _(
        "The median time and its range from 5% to 95%, among the histories in which it comes. "
        "From {count} histories, at point values.",
        count=format_whole(line.histories),
    )
    if net.transitions:
        words += " " + _("They were followed up to the horizon only.")
    yield Paragraph(words, "muted")


def drills(net: Net, parameters: Mapping[str, float]) -> Blocks:
    labels = {one.id: one.label for one in net.plan.activities} if net.plan else {}
    rows: list[Row] = [
        [
            None if at else Cell(labels[key], time_typed(found.duration)),
            format_date(time.date),
            cells.numeral(format_hours(time.hours)),
            "" if time.rank is None else cells.percent(round(time.rank, 2)),
            _("yes") if time.counted else _("no"),
        ]
        for key, found in drilled(net, parameters).items()
        for at, time in enumerate(found.times)
    ]
    heads = [
        _("Activity"),
        _("Date"),
        _("Took"),
        _("Model's times that are shorter"),
        _("Counted in the law"),
    ]
    return table("", heads, rows)
