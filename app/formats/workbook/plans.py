"""The workbook's sheet of emergency plans."""

from app.calculation.result import Result
from app.document.plans.wording import goals_of
from app.document.study import Study
from app.formats.workbook.sheet import PLAIN, SCIENTIFIC, Book, Column, Content, Sheet
from app.language.messages import _


def write_plans(book: Book, study: Study, result: Result, remark: str) -> None:
    rows: list[dict[str, Content]] = [
        {
            "plan": net.label,
            "goal": goal.title,
            "terms": goal.terms,
            "success": one.mean,
            "miss": one.miss.mean,
            "low": one.miss.low,
            "high": one.miss.high,
            "remarks": _("Incomplete: it rests on {ids}.", ids=", ".join(found.incomplete))
            * bool(found.incomplete),
        }
        for net in study.nets
        if (found := result.nets.get(net.id))
        for key, goal in goals_of(net).items()
        if (one := found.indicators.get(key))
    ]
    if not rows:
        return
    sheet = Sheet(book, _("Emergency plans"), remark)
    sheet.head(
        {
            "plan": Column(_("Plan"), 24),
            "goal": Column(_("Indicator"), 36, bold=True),
            "terms": Column(_("Depends on"), 50),
            "success": Column(_("Chance of success"), 12, PLAIN),
            "miss": Column(_("Chance of missing it"), 12, SCIENTIFIC, bold=True),
            "low": Column(_("Low (5%)"), 12, SCIENTIFIC),
            "high": Column(_("High (95%)"), 12, SCIENTIFIC),
            "remarks": Column(_("Remarks"), 30),
        }
    )
    for row in rows:
        sheet.add(row)
