"""An axis of time for a plan."""

from collections.abc import Iterable
from typing import NamedTuple

from markupsafe import Markup

from app.document.plans.wording import LONGEST_IN_MINUTES
from app.drawing.plots.axes import Axis
from app.language.messages import _


class TimeScale(NamedTuple):
    axis: Axis
    per_hour: int

    @classmethod
    def up_to(cls, hours: Iterable[float], width: float) -> "TimeScale":
        last = max(hours, default=0)
        per_hour = 60 if last <= LONGEST_IN_MINUTES else 1
        return cls(Axis.over((0, last * per_hour), 8, width - 8, most=round(width / 60) + 2), per_hour)

    def at(self, hours: float) -> float:
        return self.axis.at(hours * self.per_hour)

    def title(self, y: float) -> Markup:
        return self.axis.title(_("Time, {unit}", unit=_("hours") if self.per_hour == 1 else _("minutes")), y)
