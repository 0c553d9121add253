"""The sheet that an expert fills in off-line: written blank, and read back however it was saved."""

import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import PureWindowsPath
from typing import Any, Literal

from xlsxwriter import Workbook

from app.formats.spreadsheets.reading import read_tables
from app.formats.spreadsheets.table import Columns, Row, cell_text, find_columns, heading_key
from app.formats.spreadsheets.writing import HEADING, WRAPPED, lines_of, sheet_name, write_cell
from app.language.errors import FieldError, refusal
from app.language.folding import folded
from app.language.messages import LANGUAGES, Message, _, speaking

Value = str | float | dict[str, float] | None


@dataclass(frozen=True)
class SheetQuestion:
    number: int
    kind: Literal["score", "weight", "limits", "quantiles", "calibration"]
    title: str
    event: str
    factor: str
    context: str
    scale: Mapping[str, str]


@dataclass(frozen=True)
class SheetAnswer:
    """`value` is None for "cannot judge"."""

    row: int
    number: int
    value: Value
    reason: str


@dataclass(frozen=True)
class FilledSheet:
    expert: str
    reference: str
    answers: list[SheetAnswer]


_LETTERS = "ABCDEF"
_QUANTILES = ("p5", "p50", "p95")
_CELLS = {
    "score": ("answer",),
    "weight": ("answer",),
    "limits": ("low", "high"),
    "quantiles": _QUANTILES,
    "calibration": _QUANTILES,
}
_CHOICES = {"score": [*_LETTERS, "?"], "weight": [10, 8, 6, 4, 2, "?"]}
_INPUTS = ("answer", "score", "weight", "low", "high", *_QUANTILES)
_HEADINGS = {
    "number": (Message("No."), 5),
    "title": (Message("Question"), 36),
    "event": (Message("Event"), 18),
    "factor": (Message("RIF"), 16),
    "answer": (Message("Answer"), 10),
    "low": (Message("Low"), 10),
    "high": (Message("High"), 10),
    "p5": (Message("5%"), 10),
    "p50": (Message("50%"), 10),
    "p95": (Message("95%"), 10),
    "reason": (Message("Reason"), 28),
    "context": (Message("Context"), 70),
}
_LABELS = {"expert": Message("Your name"), "reference": Message("Reference")}
_ALIASES = {
    "number": "no|n°|nº|#|number|numéro|question no|question number|n° question|numéro de question",
    "title": "question|title|intitulé",
    "event": "event|events|basic event|event id|événement|événements|événement de base",
    "factor": "rif|factor|risk influencing factor|facteur|fir|facteur d'influence",
    "answer": "answer|value|réponse|valeur",
    "score": "score|rating|note|cotation",
    "weight": "weight|poids|pondération",
    "low": "low|low limit|lower limit|min|bas|basse|limite basse|borne inférieure",
    "high": "high|high limit|upper limit|max|haut|haute|limite haute|borne supérieure",
    "p5": "5%|p5|p05|q5|q05|0.05",
    "p50": "50%|p50|q50|median|médiane|0.5",
    "p95": "95%|p95|q95|0.95",
    "reason": "reason|comment|comments|justification|raison|motif|commentaire|commentaires",
    "expert": "expert|name|your name|expert name|participant|nom|votre nom|nom de l'expert",
    "reference": "reference",
}


def write_score_sheet(title: str, reference: str, questions: Sequence[SheetQuestion]) -> bytes:
    """`reference` comes back with the answers, to tell which workshop and round they belong to."""
    file = io.BytesIO()
    with Workbook(file, {"in_memory": True}) as workbook:
        sheet = workbook.add_worksheet(sheet_name(_("Score sheet")))
        ruled = {**WRAPPED, "border": 1, "border_color": "#C5CCD6"}
        plain, heading = workbook.add_format({**ruled, "align": "left"}), workbook.add_format(HEADING)
        entry = workbook.add_format({**ruled, "bg_color": "#FFF8DC", "align": "left"})
        unused = workbook.add_format({**ruled, "bg_color": "#E4E7EB"})
        write_cell(sheet, 0, 0, title, workbook.add_format({"bold": True, "font_size": 15}))
        write_cell(sheet, 1, 1, _("Fill in the yellow cells. Write ? where you cannot judge."))
        write_cell(sheet, 2, 1, _("A question left blank counts as not answered. A reason is optional."))
        label = workbook.add_format({"bold": True, "align": "right", "valign": "top", "indent": 1})
        for row, name, value, style in ((3, "expert", "", entry), (4, "reference", reference, plain)):
            write_cell(sheet, row, 1, str(_LABELS[name]), label)
            sheet.set_row(row, 20)
            sheet.merge_range(row, 2, row, 3, "", style)
            write_cell(sheet, row, 2, value, style)

        asked = {name for question in questions for name in _CELLS[question.kind]}
        names = [name for name in _HEADINGS if name in asked or name not in _INPUTS]
        top = 6
        for column, name in enumerate(names):
            sheet.set_column(column, column, _HEADINGS[name][1])
            write_cell(sheet, top, column, str(_HEADINGS[name][0]), heading)
        for row, question in enumerate(questions, top + 1):
            texts = _texts(question)
            for column, name in enumerate(names):
                blank = entry if name in (*_CELLS[question.kind], "reason") else unused
                write_cell(sheet, row, column, texts.get(name), plain if name in texts else blank)
            if question.kind in _CHOICES:
                _offer(sheet, row, names.index("answer"), _CHOICES[question.kind])
            lines = max(lines_of(str(text), _HEADINGS[name][1]) for name, text in texts.items())
            sheet.set_row(row, min(15 * lines + 6, 409))
        sheet.freeze_panes(top + 1, 2)
        sheet.set_selection(3, 2, 3, 2)
        sheet.hide_gridlines(2)
        sheet.set_row(2, 26, workbook.add_format({"valign": "top"}))
        sheet.set_landscape()
        sheet.set_paper(9)
        sheet.set_margins(0.4, 0.4, 0.5, 0.5)
        sheet.fit_to_pages(1, 0)
        sheet.repeat_rows(top)
    return file.getvalue()


def _texts(question: SheetQuestion) -> dict[str, str | int]:
    scale = [f"{grade} – {description}" for grade, description in question.scale.items() if description]
    return {
        "number": question.number,
        "title": question.title,
        "event": question.event,
        "factor": question.factor,
        "context": "\n".join([question.context, *scale]).strip(),
    }


def _offer(sheet: Any, row: int, column: int, choices: Sequence[object]) -> None:
    message = _("Choose one of {choices}.", choices=" ".join(map(str, choices)))
    rule = {"validate": "list", "source": list(choices), "error_message": message}
    sheet.data_validation(row, column, row, column, rule)


def _aliases() -> dict[str, list[str]]:
    aliases = {name: spellings.split("|") for name, spellings in _ALIASES.items()}
    ours = {name: heading for name, (heading, _width) in _HEADINGS.items()} | _LABELS
    for language in LANGUAGES:
        with speaking(language):
            for name, heading in ours.items():
                aliases.setdefault(name, []).append(str(heading))
    return aliases


def read_score_sheets(content: bytes, filename: str, questions: Sequence[SheetQuestion]) -> list[FilledSheet]:
    """One sheet for each expert who answered anything. Ranges and order are left to the caller."""
    aliases = _aliases()
    required = (("number", "title", "event", "factor"), _INPUTS)
    tables = (find_columns(table, aliases, required) for table in read_tables(content) if not table.hidden)
    if not (found := [columns for columns in tables if columns]):
        raise refusal(
            Message("No table of answers was found. It needs a column No., or Event and RIF, and one Answer.")
        )
    sheets: dict[str, FilledSheet] = {}
    answered: dict[tuple[str, int], int] = {}
    for columns in found:
        stand_in = PureWindowsPath(filename).stem
        if len(found) > 1:
            stand_in = f"{stand_in} ({columns.table.name})"
        name = _labelled(columns, aliases["expert"])
        reference = _labelled(columns, aliases["reference"])
        named_rows = any(columns.text(row, "expert") for row in columns.rows)
        for row in columns.rows:
            for question, value in _answers(columns, row, questions):
                expert = columns.text(row, "expert") or name or ("" if named_rows else stand_in)
                if named_rows and not expert:
                    raise columns.refusal(row, Message("The row names no expert."), "expert")
                own = columns.text(row, "reference") or reference
                sheet = sheets.setdefault(folded(expert), FilledSheet(" ".join(expert.split()), own, []))
                if sheet.reference != own:
                    raise columns.refusal(row, Message("This expert's answers carry different references."))
                if (key := (folded(expert), question.number)) in answered:
                    cause = Message(
                        "Question {number} was already answered in row {row}.",
                        number=key[1],
                        row=answered[key],
                    )
                    raise columns.refusal(row, cause)
                answered[key] = row.number
                sheet.answers.append(SheetAnswer(row.number, key[1], value, columns.text(row, "reason")))
    if not sheets:
        raise refusal(Message("The file holds no answers."))
    return list(sheets.values())


def _labelled(columns: Columns, labels: Sequence[str]) -> str:
    """What stands beside a label above the table, or after its colon."""
    keys = set(map(heading_key, labels))
    for row in columns.above:
        for place, cell in enumerate(row.cells):
            label, _colon, rest = cell.partition(":") if isinstance(cell, str) else ("", "", "")
            if heading_key(label) in keys:
                beside = next((other for other in (rest.strip(), *row.cells[place + 1 :]) if other != ""), "")
                try:
                    if text := cell_text(beside):
                        return text
                except FieldError as error:
                    raise columns.table.refusal(row, error.message, label) from None
    return ""


def _answers(
    columns: Columns, row: Row, questions: Sequence[SheetQuestion]
) -> list[tuple[SheetQuestion, Value]]:
    """A plain table may give a RIF's score and its weight on one row."""
    filled = {name for name in _INPUTS if columns.text(row, name)}
    if not filled:
        return []
    named = _named(columns, row, questions)
    answers: list[tuple[SheetQuestion, Value]] = []
    for group in (("answer",), ("score",), ("weight",), ("low", "high"), _QUANTILES):
        if not (given := [name for name in group if name in filled]):
            continue
        fitting = [question for question in named if group in (_CELLS[question.kind], (question.kind,))]
        text = columns.text(row, given[0])
        unsure = all(columns.text(row, name) in ("?", "？") for name in given)
        if unsure:
            fitting = fitting or (named if group == ("answer",) else [])
        elif len(fitting) > 1 and group == ("answer",):
            fitting = [question for question in fitting if (question.kind == "score") == text[0].isalpha()]
        if not fitting:
            raise columns.refusal(row, Message("This question is not answered in this column."), given[0])
        if len(fitting) > 1:
            raise columns.refusal(row, Message("The row fits several questions. Give the question's number."))
        answers.append((fitting[0], None if unsure else _value(columns, row, fitting[0], group)))
    return answers


def _named(columns: Columns, row: Row, questions: Sequence[SheetQuestion]) -> list[SheetQuestion]:
    title, event, factor = (folded(columns.text(row, name)) for name in ("title", "event", "factor"))
    number = columns.number(row, "number")
    if number is None and re.fullmatch(r"q? ?[0-9]{1,6}", title):
        number = int(title.lstrip("q "))
    if number is None:
        named = [q for q in questions if (folded(q.event), folded(q.factor)) == (event, factor)]
        titled = [question for question in named if folded(question.title) == title]
        if not (named := titled or (named if event or factor else [])):
            raise columns.refusal(row, Message("No question has this event and RIF. Give its number."))
        return named
    question = next((question for question in questions if question.number == number), None)
    if question is None:
        raise columns.refusal(row, Message("There is no question {number}.", number=f"{number:g}"))
    for name, given, expected in (("event", event, question.event), ("factor", factor, question.factor)):
        if given and not _same(given, folded(expected)):
            cause = Message(
                "Question {number} is “{title}”, which is not about “{given}”.",
                number=question.number,
                title=question.title,
                given=columns.text(row, name),
            )
            raise columns.refusal(row, cause, name)
    return [question]


def _same(given: str, expected: str) -> bool:
    # A spreadsheet program saves the id 007 as 7.
    return given == expected or (expected.isdigit() and given == expected.lstrip("0"))


def _value(columns: Columns, row: Row, question: SheetQuestion, names: Sequence[str]) -> Value:
    if question.kind == "score":
        return columns.text(row, names[0]).upper()
    numbers = {}
    for name in names:
        if (number := columns.number(row, name)) is None:
            missing = name if name in columns.places else ""
            raise columns.refusal(row, Message("Part of the answer is missing. Give every figure."), missing)
        numbers[name] = number
    return numbers[names[0]] if question.kind == "weight" else numbers
