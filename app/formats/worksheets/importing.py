"""What a file would change in a study. Nothing is deleted, and a blank cell changes nothing."""

from dataclasses import dataclass

from xlsxwriter.utility import xl_col_to_name

from app.document.changes.draft import Change, Draft
from app.document.element import Element
from app.document.fields import shortened
from app.document.kinds import kind_of
from app.document.study import Study
from app.formats.spreadsheets.arrangement import Arrangement
from app.formats.spreadsheets.layout import Layout
from app.formats.spreadsheets.table import Table, heading_key
from app.formats.worksheets.blocks import REPEATABLE, Block, blocks_in
from app.formats.worksheets.event_rows import EventRows
from app.formats.worksheets.events import Events
from app.formats.worksheets.factors import Factors
from app.formats.worksheets.finding import is_enough, name_of
from app.formats.worksheets.hazop import HazopRows
from app.formats.worksheets.lookalikes import Lookalikes
from app.formats.worksheets.reading import Choices, Remarks
from app.formats.worksheets.vocabulary import COLUMN_ROLES
from app.language.errors import InputError, refusal
from app.language.folding import folded
from app.language.messages import Message
from app.language.numbers import format_whole

MOST_ROWS = 50_000


@dataclass(frozen=True)
class Import:
    """`study` is as it would be afterwards."""

    study: Study
    changes: list[Change]
    unchanged: list[Element]
    warnings: list[Message]
    ignored: list[Message]
    layout: Layout | None = None

    def apply_to(self, draft: Draft) -> None:
        _apply(draft, self.changes)


@dataclass(frozen=True)
class Attempt:
    """The import, or else the refusal. The layout comes with either, to be put right."""

    layout: Layout
    outcome: Import | InputError

    def accepted(self) -> Import:
        if isinstance(self.outcome, InputError):
            raise self.outcome
        return self.outcome


def _apply(draft: Draft, changes: list[Change]) -> None:
    draft.add(*(change.after for change in changes if change.after and not change.before))
    draft.replace_all([(change.before, change.after) for change in changes if change.before and change.after])


def read_worksheets(content: bytes, study: Study, choices: Choices | None = None) -> Import:
    return try_worksheets(content, study, choices or Choices()).accepted()


def try_worksheets(content: bytes, study: Study, choices: Choices) -> Attempt:
    arrangement = Arrangement(choices, COLUMN_ROLES["events"] | COLUMN_ROLES["hazop"], REPEATABLE)
    try:
        return Attempt(arrangement.layout, _read(content, study, choices, arrangement))
    except InputError as error:
        return Attempt(arrangement.layout, error)


def _read(content: bytes, study: Study, choices: Choices, arrangement: Arrangement) -> Import:
    remarks = Remarks()
    remarks.warnings = arrangement.notes
    blocks = _blocks(content, choices, arrangement, remarks)
    tags = {
        folded(block.text(row, name))
        for block in blocks
        for row in block.columns.rows
        for name in ("tag", "event")
    }
    lookalikes = Lookalikes(study, choices, arrangement.layout.matches, tags)
    factors, hazop = Factors(study, remarks), HazopRows(study, remarks)
    rows, events = EventRows(study, choices, factors, remarks, lookalikes), Events(study, choices, remarks)
    hazop_sheets = {block.columns.table.name for block in blocks if block.subject == "hazop"}
    hazop_sheets |= {table.name for table in arrangement.tables if choices.sheet and _has_a_hazop(table)}
    for block in blocks:
        _name_ignored_columns(block, remarks)
        if block.subject == "hazop":
            hazop.read(block, is_one_of_several_sheets=len(hazop_sheets) > 1)
        elif block.columns.places.keys() & {"tag", "event"}:
            rows.read(block)
        else:
            factors.read_study_wide(block)
    arrangement.ask_which_sheet(hazop.rival_sheets())
    lookalikes.ask()
    updated = [events.updated(key, stated) for key, stated in rows.events.items()]
    if events.per_year_is_assumed:
        remarks.warnings.insert(0, Message("Frequencies that have no unit are read as per year."))
    if not (elements := [*updated, *factors.elements(), *hazop.elements()]):
        raise refusal(Message("There is nothing to import under the headings."))
    pairs = [Change(kind_of(new), study.find(kind_of(new), new.id), new) for new in elements]
    draft = Draft(study)
    _apply(draft, changes := [pair for pair in pairs if pair.before != pair.after])
    draft.checked_changes()
    unchanged = [pair.before for pair in pairs if pair.before and pair.before == pair.after]
    arrangement.account_for_rows()
    return Import(draft.study, changes, unchanged, remarks.warnings, remarks.ignored, arrangement.layout)


def _has_a_hazop(table: Table) -> bool:
    rows = () if table.hidden else table.rows[:30]
    return any(is_enough({name_of(cell, "hazop") for cell in row.cells}, "hazop") for row in rows)


def _blocks(content: bytes, choices: Choices, arrangement: Arrangement, remarks: Remarks) -> list[Block]:
    tables = arrangement.open(content)
    if (count := sum(len(table.rows) for table in tables)) > MOST_ROWS:
        cause = Message(
            "The file has {count} rows, and the limit is {limit}. Split it.",
            count=format_whole(count),
            limit=format_whole(MOST_ROWS),
        )
        raise refusal(cause)
    blocks = blocks_in(tables, arrangement, choices.subheadings)
    read = {block.columns.table.name for block in blocks}
    for table in arrangement.tables:
        if table.name in read:
            continue
        if choices.sheet:
            remarks.ignored.append(Message("Sheet “{sheet}”, which is not the chosen one", sheet=table.name))
        elif table.hidden:
            remarks.ignored.append(Message("Sheet “{sheet}”, which is hidden", sheet=table.name))
        else:
            remarks.ignored.append(
                Message("Sheet “{sheet}”, which has no headings to import", sheet=table.name)
            )
    return blocks


def _name_ignored_columns(block: Block, remarks: Remarks) -> None:
    columns = block.columns
    filled = {place for row in columns.rows for place, cell in enumerate(row.cells) if cell != ""}
    headings = dict(enumerate(columns.header.cells))
    names = [
        f"“{shortened(headings[place])}”" if heading_key(headings.get(place, "")) else xl_col_to_name(place)
        for place in sorted(filled - set(columns.places.values()))
    ]
    if names:
        said = Message("Columns {names}", names=", ".join(names))
        if columns.table.name:
            said = Message(
                "Sheet “{sheet}”: columns {names}", sheet=columns.table.name, names=", ".join(names)
            )
        remarks.ignored.append(said)
