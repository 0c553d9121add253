"""What each column of a worksheet seems to hold, by its heading and by its cells."""

import re
from itertools import islice

from app.document.units import plain
from app.formats.spreadsheets.arrangement import UNKNOWN, Guess, filled
from app.formats.spreadsheets.table import Cell, Row, heading_key, is_ditto
from app.formats.worksheets.finding import DASHES, exact_name, is_number, name_of, text_of
from app.formats.worksheets.headings import QUANTITIES, WORKED_OUT, Subject, in_every_language
from app.language.messages import Message

TEXTS = ("causes", "consequences", "safeguards", "recommendation", "note")
_SAMPLE = 200
_CODES = Guess("ignore", reason=Message("It holds numbers or grades, where words are expected."))
_DERIVED = Guess("ignore", reason=Message("It holds what the author worked out."))
_MENTIONS = {
    "mtbf": r"\bmt[bt]fd?\b|\b(?:between|to) failures?\b",
    "repair_time": r"\bmttr\b|\brepair\b|\breparation\b",
    "test_interval": r"\binterval|\bperiodicite\b|\btests?\b",
    "failure_rate": r"\brate\b|\btaux\b|\blambda\b|λ",
    "frequency": r"\bfrequen",
    "probability": r"\bprobabilit|\bpfd",
}
# A tested part's further figures have no column, and must not be taken for its rate or its interval.
_FURTHER = re.compile(r"coverage|couverture|parti[ae]l|\bpst\b|(?<!non )\bdetect|(?:λ|lambda) ?dd")
# Without one of these, or a pair of figures, an unknown column of numbers may be the one that matters.
_COMPLETE = ("value", "frequency", "probability", "factor")
# Only our own workbook has these, and its other columns are all derived.
_OURS = (Message("Same as in Parapet?"), Message("Resulting value"))


def guess_columns(subject: Subject, header: Row, rows: list[Row]) -> list[Guess]:
    cells = [
        list(
            islice(
                (cell for cell in filled(rows, place) if cell not in DASHES and not is_ditto(cell)), _SAMPLE
            )
        )
        for place in range(len(header.cells))
    ]
    return (_guess_hazop if subject == "hazop" else _guess_events)(header.cells, cells)


def _most(cells: list[Cell], count: int) -> bool:
    return 2 * count > len(cells)


def _are_codes(cells: list[Cell]) -> bool:
    return _most(cells, sum(not re.search(r"[^\W\d_]{3}|[^\x00-\xff]", str(cell)) for cell in cells))


def _guess_hazop(headings: list[Cell], columns: list[list[Cell]]) -> list[Guess]:
    names = [name_of(heading, "hazop") for heading in headings]
    lacks_a_text = not {"causes", "consequences"} <= set(names)
    worded = [name for name, cells in zip(names, columns, strict=True) if cells and not _are_codes(cells)]
    guesses = []
    for heading, name, cells in zip(headings, names, columns, strict=True):
        is_doubled = _are_codes(cells) and name in worded
        if not name:
            is_prose = _most(cells, sum(" " in str(cell) for cell in cells))
            guesses.append(Guess(None) if lacks_a_text and is_prose else UNKNOWN)
        elif name == "node" and is_doubled:
            guesses.append(Guess("node_number"))
        elif name in (*TEXTS, "deviation") and _are_codes(cells):
            guesses.append(Guess(name) if exact_name(heading, "hazop") and not is_doubled else _CODES)
        else:
            # “Cause (where)” and “Cause (what)” are the parts of one text.
            is_part = name != "id" and text_of(heading).endswith(")")
            guesses.append(Guess(name, group=heading_key(heading) if is_part else ""))
    return guesses


def _guess_events(headings: list[Cell], columns: list[list[Cell]]) -> list[Guess]:
    names = [exact_name(heading, "events") for heading in headings]
    keys = list(map(heading_key, headings))
    is_ours = any(in_every_language(heading) & set(keys) for heading in _OURS)
    has_figures = bool({*_COMPLETE} & set(names)) or len(QUANTITIES & set(names)) > 1
    guesses = []
    for heading, key, name, cells in zip(headings, keys, names, columns, strict=True):
        are_numbers = _most(cells, sum(is_number(str(cell).split()[0]) for cell in cells))
        mentioned = next((role for role, words in _MENTIONS.items() if re.search(words, key)), None)
        # In French a “note” is a score.
        if key == "note" and "factor" in names and "score" not in names:
            guesses.append(Guess("score"))
        elif name:
            guesses.append(Guess(name, group="any" if name == "unit" else ""))
        elif is_ours or WORKED_OUT.search(plain(text_of(heading))):
            guesses.append(_DERIVED)
        elif _FURTHER.search(key):
            guesses.append(UNKNOWN)
        elif are_numbers and mentioned:
            guesses.append(Guess(mentioned, is_sure=False))
        else:
            guesses.append(
                Guess(None)
                if are_numbers and not has_figures and exact_name(heading, "hazop") != "id"
                else UNKNOWN
            )
    return guesses
