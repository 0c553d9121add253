"""Units as people write them for a parameter, in a heading or beside a number, in English or French."""

import re
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Literal

from app.document.fields import HOURS_IN_A_YEAR
from app.language.folding import folded

Dimension = Literal["rate", "time", "chance", ""]

_HOURS = {
    word: Fraction(hours)
    for words, hours in (
        ("s sec secs second seconds seconde secondes", Fraction(1, 3600)),
        ("mn min mins minute minutes", Fraction(1, 60)),
        ("h hr hrs hour hours heure heures", 1),
        ("d j day days jour jours", 24),
        ("wk week weeks semaine semaines", 168),
        ("mo mth mths month months mois", HOURS_IN_A_YEAR // 12),
        ("y yr yrs year years annum a an ans annee annees", HOURS_IN_A_YEAR),
    )
    for word in words.split()
}
_COUNTS = {"million": 10**6, "millions": 10**6, "billion": 10**9, "milliard": 10**9}
# A raised 6 or 9 is flattened when a cell is read as text.
_COUNTS |= {"106": 10**6, "109": 10**9}
_ABBREVIATIONS = {
    word: unit
    for words, unit in (
        ("fit fits", "/1e9 h"),
        ("fpmh", "/1e6 h"),
        ("hourly horaire", "/h"),
        ("daily", "/d"),
        ("annual annually annuel annuelle yearly pa .a. .a", "/y"),
        ("bool int float demands", ""),
        ("probability probabilite fraction", "/demand"),
    )
    for word in words.split()
}
_FLATTENED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻−–", "0123456789---")
# Symbols and words that say what a number is, and nothing of its size.
_FILLER = re.compile(
    r"\b(?:(?:λ|lambda)_?(?:du|d)?|du|dangerous|undetected|pfd|pfdavg|avg|generic|generique|average|mean|"
    r"moyenne?|failures?|defaillances?|pannes?|events?|occurrences?|fois|in|en|of|de|t|ti|t1|τ|μ|f|p)\b|"
    r"^(?:demand|operation|call|time|trip|leak|error|repair|appel|sollicitation|demande|erreur|fuite|evenement)"
    r"s?(?= ?/| per | par )|"
    r"[,;:'()\[\]]"
)
_UNIT = re.compile(
    r"""(?:[x×*·]?\ ?(?:10\ ?\^?|1?e)\ ?-(?P<scale>\d{1,2})\ ?)?
    (?:
        (?P<chance>(?:/|per|par|on|a\ la)\ ?(?:demande?|sollicitation|operation))
      | (?P<per>1?\ ?/|per|par)?\ ?
        (?:(?:10\ ?\^|1?e\+?)(?P<power>\d{1,2})|(?P<count>[1-9]\d{0,9}|millions?|billion|milliard))?
        \ ?(?:d\ )?(?P<time>[a-z]+)\.?(?P<inverse>\ ?\^?-1)?
    )?""",
    re.VERBOSE,
)


@dataclass(frozen=True)
class Unit:
    """`size` is in hours, or per hour. With no dimension it is a bare multiplier."""

    dimension: Dimension = ""
    size: Fraction = Fraction(1)


NO_UNIT = Unit()
CHANCE = Unit("chance")
PERCENT = Unit("chance", Fraction(1, 100))
HOURS = Unit("time")
PER_HOUR = Unit("rate")
PER_YEAR = Unit("rate", Fraction(1, HOURS_IN_A_YEAR))


def plain(text: str) -> str:
    """Folded, with a raised exponent kept apart from the digits before it."""
    return folded(re.sub("⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+", r"^\g<0>", text[:200]).translate(_FLATTENED))


def without_filler(text: str) -> str:
    return " ".join(_FILLER.sub(" ", plain(text)).split())


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> Unit | None:
    """None if it is not understood. So is `×10^6`, by which people mean either a million or a millionth."""
    text = without_filler(re.sub(r"(?<=\d)[ ,\u00a0\u202f](?=000)", "", text))
    if text in ("%", "percent", "per cent"):
        return PERCENT
    if (match := _UNIT.fullmatch(_ABBREVIATIONS.get(text, "" if text == "-" else text))) is None:
        return None
    scale = Fraction(1, 10 ** int(match["scale"] or 0))
    if not match["time"]:
        return Unit("chance" if match["chance"] else "", scale)
    if match["time"] not in _HOURS or (match["per"] and match["inverse"]):
        return None
    count = _COUNTS.get(match["count"]) or int(match["count"] or 10 ** int(match["power"] or 0))
    hours = count * _HOURS[match["time"]]
    if match["per"] or (match["inverse"] and count == 1):
        return Unit("rate", scale / hours)
    return Unit("time", hours) if scale == count == 1 and not match["inverse"] else None


def stated_unit(text: str) -> Unit | None:
    """A parameter's, if it says what kind of quantity that is."""
    return unit if (unit := parse_unit(text)) and unit.dimension else None
