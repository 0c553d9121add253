"""A filled score sheet, however it was saved."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import PureWindowsPath

from app.formats.panels.score_sheets.layout import (
    CELLS,
    HEADINGS,
    INPUTS,
    LABELS,
    QUANTILES,
    SheetQuestion,
    numbered_as,
)
from app.formats.spreadsheets.arrangement import UNKNOWN, Arrangement, Guess, likeliest_depth
from app.formats.spreadsheets.layout import Layout, TableChoices
from app.formats.spreadsheets.table import Columns, Row, cell_text, find_header, heading_key, names_by_heading
from app.language.errors import FieldError, InputError, refusal
from app.language.folding import folded
from app.language.messages import LANGUAGES, Message, speaking

Value = str | float | dict[str, float] | None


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


@dataclass
class FilledFiles:
    """Each file's name and sheets, up to the file that is refused. The layout comes with either."""

    layout: Layout
    notes: list[Message]
    files: list[tuple[str, list[FilledSheet]]] = field(default_factory=list)
    refusal: InputError | None = None


_SCALED = re.compile(r"[(\[] ?(?:in |en )?[%‰]|[(\[][^)\]]*(?:1e[-+]?\d|10 ?[-−^⁻]|[x×*] ?1)", re.IGNORECASE)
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
ROLES = {name: heading for name, (heading, _width) in HEADINGS.items() if name != "context"} | {
    "score": Message("Score"),
    "weight": Message("Weight"),
    "expert": Message("Expert"),
    "reference": LABELS["reference"],
}
_REQUIRED = (("number", "title", "event", "factor"), INPUTS)
_FIGURES = ("answer", "weight", "low", "high", *QUANTILES)
_NO_TABLE = Message("No table of answers was found. It needs a column No., or Event and RIF, and one Answer.")
_CONTEXT = Guess("ignore", reason=Message("It is there for the expert to read."))


def _aliases() -> dict[str, list[str]]:
    aliases = {name: spellings.split("|") for name, spellings in _ALIASES.items()}
    ours = {name: heading for name, (heading, _width) in HEADINGS.items()} | LABELS
    for language in LANGUAGES:
        with speaking(language):
            for name, heading in ours.items():
                aliases.setdefault(name, []).append(str(heading))
    return aliases


def _tables(content: bytes, filename: str, arrangement: Arrangement) -> list[Columns]:
    aliases, tables = _aliases(), arrangement.open(content, filename)
    arrangement.check_header_row(tables)
    is_chosen = arrangement.choices.header_row is not None
    depths = (
        arrangement.chosen_depth(t) if is_chosen else find_header(t, aliases, _REQUIRED) for t in tables
    )
    headed = [(table, depth) for table, depth in zip(tables, depths, strict=True) if depth is not None]
    if not headed:
        largest = max(tables, key=lambda table: len(table.rows))
        headed = [(largest, likeliest_depth(largest))]
    guesses = {
        key: Guess(name) if name in ROLES else _CONTEXT for key, name in names_by_heading(aliases).items()
    }
    found = []
    for table, depth in headed:
        header = table.rows[depth]
        guessed = [guesses.get(heading_key(cell), UNKNOWN) for cell in header.cells]
        columns = arrangement.assign(table, header, table.rows[depth + 1 :], guessed)
        arrangement.ask()
        places = {str(column.role): place for place, column in enumerate(columns) if column.role != "ignore"}
        if all(places.keys() & set(group) for group in _REQUIRED):
            found.append(arrangement.columns(table, depth, places, places.keys() & {*_FIGURES}))
    if not found:
        raise refusal(
            Message("{cause} {advice}", cause=_NO_TABLE, advice=Message("Or say what each column holds."))
        )
    return found


def read_filled_files(
    files: Sequence[tuple[str, bytes]], questions: Sequence[SheetQuestion], choices: TableChoices
) -> FilledFiles:
    """The choices hold for all the files."""
    arrangement = Arrangement(choices, ROLES)
    read = FilledFiles(arrangement.layout, arrangement.notes)
    try:
        for name, content in files:
            read.files.append((name, []))
            read.files[-1][1].extend(read_score_sheets(content, name, questions, arrangement))
        arrangement.check_choices_are_used()
        arrangement.account_for_rows()
    except InputError as error:
        read.refusal = error
    return read


def read_score_sheets(
    content: bytes, filename: str, questions: Sequence[SheetQuestion], arrangement: Arrangement | None = None
) -> list[FilledSheet]:
    """One sheet for each expert who answered anything. Ranges and order are left to the caller."""
    aliases = _aliases()
    found = _tables(content, filename, arrangement or Arrangement(TableChoices(), ROLES))
    sheets: dict[str, FilledSheet] = {}
    answered: dict[tuple[str, int], int] = {}
    unanswered = Message("It holds no answer.")
    numbered = lru_cache(4)(lambda reference: numbered_as(reference, questions))
    for columns in found:
        stand_in = PureWindowsPath(filename).stem
        if len(found) > 1:
            stand_in = f"{stand_in} ({columns.table.name})"
        name = _labelled(columns, aliases["expert"])
        reference = _labelled(columns, aliases["reference"])
        named_rows = any(columns.text(row, "expert") for row in columns.rows)
        for row in columns.rows:
            own = columns.text(row, "reference") or reference
            if not (answers := _answers(columns, row, questions, numbered(own))):
                row.leave_out(unanswered)
            for question, value in answers:
                expert = columns.text(row, "expert") or name or ("" if named_rows else stand_in)
                if named_rows and not expert:
                    raise columns.refusal(row, Message("The row names no expert."), "expert")
                sheet = sheets.setdefault(folded(expert), FilledSheet(" ".join(expert.split()), own, []))
                if sheet.reference != own:
                    raise columns.refusal(row, Message("This expert's answers carry different references."))
                if (key := (folded(expert), question.number)) in answered:
                    cause = Message(
                        "Question {number} was already answered in row {row}.",
                        number=question.seen_as,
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
                        row.take_as("read")
                        return text
                except FieldError as error:
                    raise columns.table.refusal(row, error.message, label) from None
    return ""


def _answers(
    columns: Columns, row: Row, questions: Sequence[SheetQuestion], numbered: Mapping[float, SheetQuestion]
) -> list[tuple[SheetQuestion, Value]]:
    """A plain table may give a RIF's score and its weight on one row."""
    filled = {name for name in INPUTS if columns.text(row, name)}
    if not filled:
        return []
    named = _named(columns, row, questions, numbered)
    answers: list[tuple[SheetQuestion, Value]] = []
    for group in (("answer",), ("score",), ("weight",), ("low", "high"), QUANTILES):
        if not (given := [name for name in group if name in filled]):
            continue
        fitting = [question for question in named if group in (CELLS[question.kind], (question.kind,))]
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


def _named(
    columns: Columns, row: Row, questions: Sequence[SheetQuestion], numbered: Mapping[float, SheetQuestion]
) -> list[SheetQuestion]:
    title, event, factor = (folded(columns.text(row, name)) for name in ("title", "event", "factor"))
    number = columns.number(row, "number", "large")
    if number is None and re.fullmatch(r"q? ?[0-9]{1,6}", title):
        number = int(title.lstrip("q "))
    if number is None:
        named = [q for q in questions if (folded(q.event), folded(q.factor)) == (event, factor)]
        titled = [question for question in named if folded(question.title) == title]
        if not (named := titled or (named if event or factor else [])):
            raise columns.refusal(row, Message("No question has this event and RIF. Give its number."))
        return named
    if (question := numbered.get(number)) is None:
        raise columns.refusal(row, Message("There is no question {number}.", number=f"{number:g}"))
    for name, given, expected in (("event", event, question.event), ("factor", factor, question.factor)):
        if given and not _same(given, folded(expected)):
            cause = Message(
                "Question {number} is “{title}”, which is not about “{given}”.",
                number=int(number),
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
        if _SCALED.search(columns.text(columns.header, name)):
            raise columns.refusal(
                columns.header,
                Message("Take the scale out of this heading, and give each number in full."),
                name,
            )
        if (number := columns.number(row, name, "small" if question.kind == "weight" else "")) is None:
            missing = name if name in columns.places else ""
            raise columns.refusal(row, Message("Part of the answer is missing. Give every figure."), missing)
        numbers[name] = number
    return numbers[names[0]] if question.kind == "weight" else numbers
