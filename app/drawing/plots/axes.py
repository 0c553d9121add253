"""Axes for plots: a range that ends on round numbers, and its ticks."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TypeGuard

from markupsafe import Markup

from app.drawing.lettering import clip
from app.drawing.svg import path, text
from app.language.messages import _
from app.language.numbers import format_number, format_short, superscript


@dataclass(frozen=True, slots=True)
class Axis:
    """From `ticks[0]` at the pixel `start` to `ticks[-1]` at the pixel `end`."""

    ticks: tuple[float, ...]
    logarithmic: bool
    start: float
    end: float

    @classmethod
    def over(
        cls, values: Iterable[float], start: float, end: float, *, logarithmic: bool = False, most: int = 6
    ) -> "Axis":
        """Logarithmic only if asked, if every value is above zero, and if they spread enough to need it."""
        finite = [value for value in values if math.isfinite(value)] or [0.0]
        low, high = min(finite), max(finite)
        if logarithmic and low > 1e-290 and high > 4 * low:
            return cls(_powers(low, high, most), True, start, end)
        return cls(_steps(low, high, most), False, start, end)

    def at(self, value: float) -> float:
        low, high = self.ticks[0], self.ticks[-1]
        value = min(max(value, low), high)
        if self.logarithmic:
            value, low, high = math.log(value), math.log(low), math.log(high)
        return self.start + (self.end - self.start) * (value - low) / (high - low)

    def label(self, tick: float) -> str:
        if tick == 0 or 0.001 <= abs(tick) < 1e6:
            return format_short(tick)
        power = math.log10(abs(tick))
        if self.logarithmic and abs(power - round(power)) < 1e-9:
            return f"10{superscript(round(power))}"
        mantissa, _, rest = format_number(tick).partition("×")
        return f"{mantissa.rstrip('0').rstrip('.,')}×{rest}"

    def along_the_bottom(self, top: float, bottom: float) -> Iterator[Markup]:
        for tick in self.ticks:
            yield path("M", self.at(tick), top, "V", bottom + 4, stroke="line", width=1)
            yield text(self.at(tick), bottom + 18, self.label(tick), fill="muted")

    def up_the_side(self, left: float, right: float) -> Iterator[Markup]:
        for tick in self.ticks:
            yield path("M", left - 4, self.at(tick), "H", right, stroke="line", width=1)
            yield text(left - 8, self.at(tick) + 4, self.label(tick), anchor="end", fill="muted")

    def title(self, unit: str, y: float) -> Markup:
        """Under a horizontal axis."""
        if self.logarithmic:
            unit = _("{unit}, logarithmic scale", unit=unit) if unit else _("Logarithmic scale")
        return text((self.start + self.end) / 2, y, clip(unit, self.end - self.start), fill="muted")


def is_known(value: float | None) -> TypeGuard[float]:
    return value is not None and math.isfinite(value)


def _powers(low: float, high: float, most: int) -> tuple[float, ...]:
    first, last = math.floor(math.log10(low)), math.ceil(math.log10(high))
    for multiples in ((1, 2, 5), (1, 3)):
        fine = [multiple * 10.0**power for power in range(first - 1, last + 2) for multiple in multiples]
        below = max(tick for tick in fine if tick <= low)
        above = min(tick for tick in fine if tick >= high)
        if len(ticks := tuple(tick for tick in fine if below <= tick <= above)) <= most:
            return ticks
    step = math.ceil((last - first) / (most - 1))
    return tuple(10.0**power for power in range(first, last + step, step))


def _steps(low: float, high: float, most: int) -> tuple[float, ...]:
    size = max(abs(low), abs(high))
    if size < 1e-290:
        return (0.0, 1.0)
    # Labels have three digits, so a narrower range would repeat them.
    if high - low < size / 20:
        low, high = low - size / 40, high + size / 40
    unit = 10.0 ** math.floor(math.log10((high - low) / most))
    for step in (unit * multiple for multiple in (1, 2, 5, 10, 20, 50)):
        first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
        if last - first < most:
            break
    return tuple(number * step for number in range(first, last + 1))
