"""Numbers as people type them, and as we show them."""

import math
import re
import unicodedata
from decimal import Decimal

from app.language.errors import FieldError
from app.language.messages import Message, _, with_decimal_mark

MISSING = "—"
_LONGEST = 64
_SUPERSCRIPTS = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
_RAISED = re.compile("[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_FLATTENED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻−–‑’", "0123456789+----'")
# Direction marks and zero-width spaces come along with text pasted from a page.
_INVISIBLE = re.compile("[\u200b-\u200f\u202a-\u202e\u2060\ufeff]")
_NUMBER = re.compile(
    r"""(?P<sign>[+-]?)\ ?
    (?:
        (?P<digits>[0-9.,][0-9.,' ]*?)
        (?:\ ?(?:[eE]\ ?|[x×*·⋅]\ ?10\ ?(?:\^|\*\*|(?=[+-]))\ ?)(?P<exponent>[+-]?\ ?[0-9]{1,4}))?
      | 10\ ?\^\ ?(?P<power>[+-]?[0-9]{1,4})
    )
    \ ?(?P<percent>%?)""",
    re.VERBOSE,
)
_PLAIN = re.compile(r"[0-9]+[.,]?[0-9]*|[.,][0-9]+")
_GROUPED = re.compile(
    r"(?P<whole>[1-9][0-9]{0,2}(?P<mark>[ ',.])[0-9]{3}(?:(?P=mark)[0-9]{3})*)"
    r"(?:(?!(?P=mark))[.,](?P<fraction>[0-9]+))?"
)
_COMMA_OR_THOUSANDS = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")
_DOUBTFUL = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
_LEADING = re.compile(r"[+-]? ?([0-9.,' ]*[0-9])(?: ?(%|[eE] ?[+-]? ?[0-9]|[x×*·⋅] ?10))?")


def _leading(text: str) -> tuple[str, bool]:
    """The digits that a text starts with, and whether an exponent or a percent sign follows them."""
    clean = _RAISED.sub(r"^\g<0>", _INVISIBLE.sub("", text[: 2 * _LONGEST]).strip()).translate(_FLATTENED)
    match = _LEADING.match(unicodedata.normalize("NFKC", clean))
    return (match[1], match[2] is not None) if match else ("", False)


def doubtful_mark(text: str) -> str:
    """The mark of `8.760` or `8,760 h`, which may be a decimal mark or part the thousands."""
    digits, is_scaled = _leading(text)
    return match[1] if not is_scaled and (match := _DOUBTFUL.fullmatch(digits)) else ""


def decimal_mark_shown(text: str) -> str:
    """The comma for `0,5` and for `1.250.000`; nothing for a number that does not tell."""
    digits, is_scaled = _leading(text)
    marks = re.sub(r"[^.,]", "", digits)
    if not marks or (_DOUBTFUL.fullmatch(digits) and not is_scaled):
        return ""
    if _PLAIN.fullmatch(digits):
        return marks
    if (grouped := _GROUPED.fullmatch(digits)) is None:
        return ""
    return marks[-1] if grouped["fraction"] else {".": ",", ",": "."}[marks[-1]]


def parse_number(text: str) -> float:
    """Read `1e-3`, `1,5E-3`, `0,001`, `3·10-7`, `8 760` or `30 %`; refuse what is ambiguous."""
    text = _INVISIBLE.sub("", text).strip()
    shown = text[:_LONGEST]
    not_a_number = FieldError(
        Message("“{text}” is not a number. Write it with no unit, like 12 or 0.5 or 0,5 or 1e-3.", text=shown)
    )
    # Normalising alone would run an exponent or a footnote mark into the digits before it.
    clean = _RAISED.sub(r"^\g<0>", shown).translate(_FLATTENED)
    match = _NUMBER.fullmatch(unicodedata.normalize("NFKC", clean))
    if match is None or len(text) > _LONGEST or any(unicodedata.category(c) == "No" for c in clean):
        raise not_a_number

    digits = (match["digits"] or "1").strip()
    exponent = int((match["exponent"] or match["power"] or "0").replace(" ", ""))
    if match["exponent"] is None and not match["percent"] and _COMMA_OR_THOUSANDS.fullmatch(digits):
        raise FieldError(
            Message(
                "“{text}” could mean {thousands} or {decimal}. Write one of those.",
                text=shown,
                thousands=digits.replace(",", ""),
                decimal=digits.replace(",", ".").rstrip("0").rstrip("."),
            )
        )
    if _PLAIN.fullmatch(digits):
        digits = digits.replace(",", ".")
    elif grouped := _GROUPED.fullmatch(digits):
        digits = f"{grouped['whole'].replace(grouped['mark'], '')}.{grouped['fraction'] or 0}"
    else:
        raise not_a_number

    value = float(f"{match['sign']}{digits}e{exponent - 2 * len(match['percent'])}")
    if math.isinf(value) or (value == 0 and Decimal(digits) != 0):
        raise FieldError(Message("“{text}” is too large or too small to calculate with.", text=shown))
    return value + 0.0  # turns -0.0 into 0.0


def format_number(value: float | None) -> str:
    """Three significant digits: `0.211`, `7.80×10⁻⁵`."""
    if value is None or math.isnan(value):
        return MISSING
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if value == 0:
        return "0"
    mantissa, _e, power = f"{value:.2e}".partition("e")
    exponent = int(power)
    if -1 <= exponent <= 3:
        return with_decimal_mark(f"{float(f'{value:.2e}'):.{max(0, 2 - exponent)}f}")
    return f"{with_decimal_mark(mantissa)}×10{superscript(exponent)}"


def superscript(exponent: int) -> str:
    return str(exponent).translate(_SUPERSCRIPTS)


def format_short(value: float | None) -> str:
    """Three significant digits without trailing zeros, for weights and factors: `6`, `0.55`."""
    if value is None or not 0.001 <= abs(value) < 999_500:
        return format_number(value)
    return with_decimal_mark(f"{float(f'{value:.3g}'):g}")


def format_percent(share: float | None) -> str:
    return MISSING if share is None else _("{number}%", number=format_short(100 * share))


def format_ratio(value: float | str | None) -> str:
    """A result writes infinity as text."""
    return "∞" if isinstance(value, str) else format_short(value)


def format_whole(value: float | None) -> str:
    """A count or a cost, with all its digits in groups of three."""
    if value is None or value != round(value):
        return format_short(value) if value is None or abs(value) < 100 else format_whole(round(value))
    return f"{round(value):,}".replace(",", "\u202f")


def format_change(generic: float | None, revised: float | None) -> str:
    """The change from generic to revised as a factor: `×4.92`, `÷2.1`, `=`."""
    if generic is None or revised is None:
        return MISSING
    if math.isclose(generic, revised, rel_tol=1e-9):
        return "="
    if min(generic, revised) <= max(generic, revised) * 1e-300:
        return MISSING
    if revised > generic:
        return f"×{format_short(revised / generic)}"
    return f"÷{format_short(generic / revised)}"


def are_alike(generic: float | None, revised: float | None) -> bool:
    """Whether they would be shown as the same figure."""
    return generic == revised or format_number(generic) == format_number(revised)


def format_typed(value: float) -> str:
    """Every digit, for a form field: `parse_number` gives the same value back."""
    number = Decimal(repr(float(value))).normalize()
    text = with_decimal_mark(f"{number:f}" if -2 <= number.adjusted() <= 8 else f"{number:e}")
    return f"{text}0" if _COMMA_OR_THOUSANDS.fullmatch(text.lstrip("-")) else text
