"""Which column of an incident log dates each error, and which may count them. The cells have their say."""

import re
from datetime import date
from itertools import pairwise

from app.document.human.experience import DataSet
from app.formats.experience.columns import Choices, Found, Headings, as_date_text, is_date, mostly, role_of
from app.formats.spreadsheets.arrangement import EMPTY, Guess, shown
from app.formats.spreadsheets.table import heading_key
from app.language.dates import orders_shown, parse_date
from app.language.errors import FieldError
from app.language.messages import Message

_EVENT = r"(?:incident|event|error|occurrence|accident|evenement|erreur|survenue)"
_ERRORS = r"(?:errors|erreurs|incidents|occurrences|events|evenements)"
_COUNT = r"(?:count|number|no|num|n|#|nombre|nbre|nb|total)"
HEADINGS: Headings = {
    "date": rf"(?:{_EVENT} )?date(?: (?:and |et )?(?:time|heure))?(?: (?:of|de l|de|d) (?:the )?{_EVENT})?"
    r"|datetime|day|jour|when|timestamp|horodatage|occurred(?: on| at)?",
    "errors": rf"(?:{_EVENT} )?count|nombre|nb|errors|erreurs"
    rf"|{_COUNT}(?: of| de| d)? {_ERRORS}|{_ERRORS} {_COUNT}",
    "name": r"periode?",
}
_REFERENCE = re.compile(r"\b(?:id|ref|reference|code|numero)\b")
_NUMBERED = re.compile(r"(?!total)\w.* (?:no|num|number)")
_AFTERWARDS = re.compile(
    r"clos|clotur|report|receiv|enter|saisi|declar|updat|modif|resol|complet|approv|review|\bdue\b|echeance|signal"
)
_NUMBER_SIGN = re.compile(r"(?:n[o°º]|#|num)\.?", re.IGNORECASE)
_WHOLE = re.compile(r"([0-9]{1,9}?(?:\W[0-9]{3})*?)(?:[.,]0+)?(?: ?(?:x|err|incid|times|fois)\w*)?")
_UNUSED = Guess("ignore", reason=Message("It neither dates nor counts the errors."))
_NUMBERING = Guess("ignore", reason=Message("It holds reference numbers."))
_LATER = Guess("ignore", reason=Message("Its dates come after those of the errors."))
_MAY_COUNT = Guess("errors", is_sure=False, reason=Message("Or say that each row is one error."))


def guess_log(found: Found, data: DataSet, choices: Choices) -> list[Guess]:
    labels = set(map(heading_key, data.label_names))
    guesses = [
        _guess(shown(heading), found.texts(place), labels, len(found.rows))
        for place, heading in enumerate(found.header.cells)
    ]
    is_counted = Guess("errors") in guesses
    for place, guess in enumerate(guesses):
        if (choices.one_each and guess.role == "errors") or (is_counted and guess == _MAY_COUNT):
            guesses[place] = _UNUSED
    dated = [place for place, guess in enumerate(guesses) if guess.role == "date"]
    named = [place for place in dated if role_of(found.header.cells[place], HEADINGS) == "date"]
    if len(dated) > 1 and len(named) == 1 and _comes_first(found, named[0], dated, choices):
        return [_LATER if place in dated and place not in named else one for place, one in enumerate(guesses)]
    return guesses


def _guess(heading: str, texts: list[str], labels: set[str], rows: int) -> Guess:
    if not texts:
        return EMPTY
    key, role = heading_key(heading), role_of(heading, HEADINGS)
    if role == "name":
        return Guess("name")
    if key in labels:
        return Guess("label", group="any")
    # Dates that cannot be read must not leave the field to another column's.
    may_be_dates = role == "date" or "date" in key
    if mostly(texts, lambda text: len(text) > 5 and is_date(text)) or (
        may_be_dates and mostly(texts, lambda text: sum(map(str.isdigit, text)) > 4)
    ):
        return Guess("date", is_sure=not _AFTERWARDS.search(key))
    has_figures = any(text[0].isdigit() for text in texts)
    if role == "errors" or (has_figures and re.fullmatch(_ERRORS, key)):
        return Guess("errors") if has_figures else _MAY_COUNT
    return _UNUSED if role else _guess_count(heading, texts, rows)


def _guess_count(heading: str, texts: list[str], rows: int) -> Guess:
    """Left out, a column of counts would make each row one error. So any that may be one is asked about."""
    numbers = [int(re.sub(r"\D", "", match[1])) for text in texts if (match := _WHOLE.fullmatch(text))]
    if 2 * len(numbers) < len(texts) or min(numbers) >= 1000 or numbers == [1]:
        return _UNUSED
    key = heading_key(heading)
    steps = {later - earlier for earlier, later in pairwise(numbers)} if len(numbers) == rows else set()
    is_serial = steps == {1} and (rows > 4 or _NUMBER_SIGN.fullmatch(heading))
    is_rising = len(numbers) == rows and (rows > 4 or min(steps, default=0) > 0)
    is_reference = _REFERENCE.search(key) or (is_rising and _NUMBERED.fullmatch(key))
    if is_serial or (is_reference and not re.search(_ERRORS, key)):
        return _NUMBERING
    # Beside a column that plainly counts, only one that speaks of errors too is a rival.
    return Guess("errors", is_sure=False) if re.search(_ERRORS, key) else _MAY_COUNT


def _comes_first(found: Found, place: int, dated: list[int], choices: Choices) -> bool:
    """An error is reported, dealt with and closed after it is made."""
    texts = {text for other in dated for text in found.texts(other)}
    order = choices.dates or next(iter(sorted(orders_shown(texts))), None)
    days: dict[str, date] = {}
    for text in texts:
        try:
            days[text] = parse_date(as_date_text(text), order)
        except FieldError:
            if any(map(str.isdigit, text)):
                return False
    for row in found.rows:
        own, *others = (days.get(shown(row.at(other))) for other in (place, *dated))
        if any(day and (own is None or day < own) for day in others):
            return False
    return True
