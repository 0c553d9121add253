"""Periods from a sheet with one row for each."""

import math
import re
from datetime import timedelta
from typing import Any

from app.document.human.experience import FIELD_NAMES, MOST_PERIODS, DataSet, Period
from app.document.parsing import parse
from app.formats.experience.columns import Choices, Found, Headings, Sheet, is_date, mostly, role_of
from app.formats.spreadsheets.arrangement import EMPTY, Guess, shown
from app.formats.spreadsheets.table import Row
from app.language.errors import InputError, refusal
from app.language.messages import Message
from app.language.numbers import format_typed, format_whole

ROLES = FIELD_NAMES | {
    "end": Message("End"),
    "multiplier": Message("A multiplier"),
    "label": Message("A context label"),
    "ignore": Message("Leave it out"),
}
_NUMBER_OF = r"(?:(?:number of|no of|no|num|nombre|nbre|nb|total)(?: de| d)? )?"
HEADINGS: Headings = {
    "ignore": rf"(?:error )?rate|taux(?: d erreurs?)?|{_NUMBER_OF}(?:days|jours)|duree|duration"
    r"|comments?|commentaires?|notes?|remarks?|remarques?",
    "name": r"name|nom|periode?|libelle",
    "start": r"start(?: date)?|from|du|(?:date (?:de )?)?debut",
    "end": r"end(?: date| not counted)?|to|until|au|(?:date (?:de )?)?fin",
    "changed_on": r"changed on|(?:day|date) of the change|(?:date|jour) du changement",
    "per_day": r"(?!err|incident)(?:.* )?(?:per day|par jour)|(?!err|incident).+ (?:jour|day)",
    "demands": rf"{_NUMBER_OF}(?:demands|demandes|occasions|sollicitations|opportunities|opportunites)",
    "errors": rf"{_NUMBER_OF}(?:errors|erreurs|incidents)(?: seen| observees| constatees)?",
    "multiplier": rf"{_NUMBER_OF}(?:tracks|voies|departures|departs)|.*\bshare|part .+|multipli.*",
    "label": r"line|ligne|site|station|context|contexte|shift|equipe|poste|seniority|anciennete",
}
_FIGURE = re.compile(r"[<>~≈]? ?[-+]?[0-9][0-9.,' ]*(?:[eE][-+]?[0-9]+)?(?:$| ?[^\w ]| ?[^\W\d]\b)")
_GUESSES: dict[str | None, Guess] = {
    "multiplier": Guess("multiplier", group="any"),
    "label": Guess("label", group="any"),
    "ignore": Guess("ignore", reason=Message("It is a remark, or follows from the other columns.")),
}
_MOST_PER_DAY = 1e6
_HIGHEST_RATE = 0.5


def guess_periods(found: Found, _data: DataSet, _choices: Choices) -> list[Guess]:
    """Words are labels and percentages are multipliers. Other numbers might be anything, so we ask."""
    headings = list(map(shown, found.header.cells))
    roles = [role_of(heading, HEADINGS) for heading in headings]
    guesses = []
    for place, (heading, role) in enumerate(zip(headings, roles, strict=True)):
        if not (texts := found.texts(place)):
            guesses.append(EMPTY)
            continue
        if role is None and mostly(texts, lambda text: text.endswith("%")):
            role = None if re.search("rate|taux|err", heading, re.IGNORECASE) else "multiplier"
        elif role is None and not mostly(texts, lambda text: _FIGURE.match(text) or is_date(text)):
            role = "label" if place or "name" in roles else "name"
        guesses.append(_GUESSES.get(role) or Guess(role))
    return guesses


def read_periods(sheet: Sheet, data: DataSet) -> dict[str, Any]:
    """The data set's fields that change."""
    if not sheet.having("demands") and len(sheet.having("start", "end", "per_day")) < 3:
        raise refusal(
            Message("Choose the columns for the start, the end and the occasions per day, or the demands.")
        )
    kept = () if sheet.choices.replace else data.periods
    if kept and data.errors is not None:
        cause = Message(
            "The data set's total of errors does not cover new periods. Replace its periods, or clear it."
        )
        raise refusal(cause, "replace")
    rows = sheet.data_rows()
    if len(kept) + len(rows) > MOST_PERIODS:
        cause = Message(
            "The file makes {count} periods, and the limit is {limit}.",
            count=len(kept) + len(rows),
            limit=MOST_PERIODS,
        )
        raise refusal(cause)
    percentages = [place for place in sheet.having("multiplier") if _is_in_percent(sheet, rows, place)]
    known = set(map(_identity, kept))
    periods = [_period(sheet, row, percentages) for row in rows]
    for row, period in zip(rows, periods, strict=True):
        if (period.name or period.start) and _identity(period) in known:
            cause = Message("The data set has this period already. Replace its periods, or remove the row.")
            raise sheet.columns.refusal(row, cause)
    if len(set(map(_identity, periods))) < len(periods) and sheet.having("name", "start"):
        sheet.notes.append(Message("Some rows have the same name, start and labels. Each one is counted."))
    return {"periods": [period.data() for period in (*kept, *periods)]} | (
        {"errors": None} if data.periods else {}
    )


def _identity(period: Period) -> object:
    """Without the end, which moves by a day with the choice of counting it."""
    return period.name, period.start, frozenset(period.labels.items())


def _is_in_percent(sheet: Sheet, rows: list[Row], place: str) -> bool:
    """Under “Share (%)”, 30 is 0.3. But a workbook's cell that shows 30 % holds 0.3 already."""
    if "%" not in (heading := sheet.heading(place)):
        return False
    bare = [row for row in rows if "%" not in sheet.columns.text(row, place)]
    if is_percent := any((sheet.number(row, place) or 0) > 1 for row in bare):
        sheet.notes.append(Message("“{heading}” is read as percentages: 30 is 0.3.", heading=heading))
    elif bare:
        sheet.notes.append(Message("“{heading}” is read as shares: 0.3 is 30%.", heading=heading))
    return is_percent


def _period(sheet: Sheet, row: Row, percentages: list[str]) -> Period:
    fields: dict[str, Any] = {"multipliers": {}, "labels": {}}
    places: dict[tuple[str | int, ...], str] = {}
    columns = sheet.columns
    for position, column in enumerate(sheet.layout.columns):
        place = str(position)
        if column.role in (None, "ignore") or not (text := columns.text(row, place)):
            continue
        if column.role == "multiplier":
            divisor = 100 if place in percentages and "%" not in text else 1
            fields["multipliers"][sheet.heading(place)] = (sheet.number(row, place) or 0) / divisor
            places["multipliers", sheet.heading(place)] = place
        elif column.role == "label":
            fields["labels"][sheet.heading(place)] = text
        else:
            read = sheet.day if column.role in ("start", "end", "changed_on") else sheet.number
            fields[str(column.role)] = text if column.role == "name" else read(row, place)
            places[str(column.role),] = place
    if "end" in fields and sheet.choices.end_counted:
        fields["end"] += timedelta(days=1)
    stated = fields.pop("demands", None) if {"per_day", "start", "end"} <= fields.keys() else None
    try:
        period = parse(Period, fields)
    except InputError as error:
        flaw = error.flaws[0]
        raise columns.refusal(row, flaw.cause, places.get(flaw.path, "")) from None
    if stated is not None and not math.isclose(stated, period.occasions or 0, rel_tol=0.005):
        cause = Message(
            "The other columns make {count} demands. Leave out this column, or those.",
            count=format_whole(period.occasions),
        )
        raise columns.refusal(row, cause, places["demands",])
    if doubt := doubt_about(period):
        sheet.notes.append(columns.refusal(row, doubt).flaws[0].as_message())
    return period


def doubt_about(period: Period) -> Message | None:
    if period.demands is not None and not period.demands.is_integer():
        return Message("{value} demands is not a whole number. Check it.", value=format_typed(period.demands))
    if (period.per_day or 0) > _MOST_PER_DAY:
        return Message(
            "{count} occasions a day is unusually many. Check it.", count=format_whole(period.per_day)
        )
    if period.errors and period.occasions and period.errors > _HIGHEST_RATE * period.occasions:
        return Message(
            "More than half of the demands ({demands}) are errors ({errors}). Check both.",
            demands=format_whole(period.occasions),
            errors=format_whole(period.errors),
        )
    return None
