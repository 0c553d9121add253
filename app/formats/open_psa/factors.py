"""A common-cause group's factors, in one of Parapet's models."""

from collections.abc import Callable
from math import comb, fsum
from typing import NamedTuple
from xml.etree.ElementTree import Element

from app.document.bora.common_causes import MOST_MEMBERS
from app.document.fields import shortened
from app.formats.open_psa.definitions import Definition
from app.language.messages import Message, _
from app.methods.expressions import Call, Constant, Expression

_MODELS = {"beta-factor": "beta", "MGL": "mgl", "alpha-factor": "alpha", "phi-factor": "alpha"}
_ZERO = Constant(0.0)
# As in a group's own check of its alpha factors.
_ROUNDING = 0.0201


class Factors(NamedTuple):
    """By level. A member's total is the group's distribution times `scale`."""

    model: str
    values: dict[int, Expression]
    staggered: bool = False
    scale: Expression | None = None


def read_factors(group: Definition, size: int, read: Callable[[Element], Expression]) -> Factors:
    if (stated := group.element.get("model", "").strip()) not in _MODELS:
        choices = ", ".join(_MODELS)
        raise group.flaw(
            Message("“{text}” is not one of: {choices}.", text=shortened(stated), choices=choices)
        )
    model = _MODELS[stated]
    if not 2 <= size <= (most := MOST_MEMBERS[model]):
        raise group.flaw(Message("With this model a group has 2 to {limit} members.", limit=most))
    values = _by_level(group, model, size, read)
    if stated == "phi-factor":
        return _from_phi(group, size, values)
    total = _sum(list(values.values()))
    if model == "alpha" and isinstance(total, Constant) and total.value and abs(total.value - 1) > _ROUNDING:
        group.remarks.append(
            _("The file's alpha factors were scaled to add up to 1: only their ratios count.")
        )
        values = {level: _apply("div", value, total) for level, value in values.items()}
    return Factors(model, values)


def _by_level(
    group: Definition, model: str, size: int, read: Callable[[Element], Expression]
) -> dict[int, Expression]:
    needed = [size] if model == "beta" else list(range(1 if model == "alpha" else 2, size + 1))
    found, level = [], needed[0] - 1
    for factor in (*group.element.findall("factor"), *group.element.findall("factors/*")):
        if factor.tag != "factor":
            raise group.unsupported(factor)
        # A beta factor has one meaning, whichever level a tool gives it.
        is_stated = "level" in factor.attrib and model != "beta"
        level = group.whole_number(factor, "level") if is_stated else level + 1
        found.append((level, read(group.content(factor))))
    # The highest levels may be left out. A gap is more likely a slip.
    if not found or sorted(level for level, _value in found) != needed[: len(found)]:
        cause = Message(
            "This group needs one factor for each of these levels: {levels}.", levels=shortened(needed)
        )
        raise group.flaw(cause)
    if len(found) < len(needed):
        group.remarks.append(
            _("The file gives no factor above level {level}: they are 0.", level=needed[len(found) - 1])
        )
    return dict.fromkeys(needed, _ZERO) | dict(found)


def _from_phi(group: Definition, size: int, phis: dict[int, Expression]) -> Factors:
    """Each set of k members fails with φk × the distribution. Staggered alpha factors divide a total so."""
    if isinstance(total := _sum(list(phis.values())), Constant) and abs(total.value - 1) > _ROUNDING:
        raise group.flaw(Message("The phi factors must add up to 1."))
    shares = {k: _apply("mul", phi, Constant(float(comb(size - 1, k - 1)))) for k, phi in phis.items()}
    scale = _sum(list(shares.values()))
    group.remarks.append(
        _("The file's phi factors are given as the totals and alpha factors that make the same failures.")
    )
    return Factors("alpha", {k: _apply("div", share, scale) for k, share in shares.items()}, True, scale)


def _sum(parts: list[Expression]) -> Expression:
    numbers = [part.value for part in parts if isinstance(part, Constant)]
    return Constant(fsum(numbers)) if len(numbers) == len(parts) else Call("add", tuple(parts))


def _apply(function: str, a: Expression, b: Expression) -> Expression:
    if isinstance(a, Constant) and isinstance(b, Constant):
        return Constant(a.value * b.value if function == "mul" else a.value / b.value)
    return a if b == Constant(1.0) else Call(function, (a, b))


def scaled(total: Expression, factors: Factors) -> Expression:
    return total if factors.scale is None else _apply("mul", total, factors.scale)
