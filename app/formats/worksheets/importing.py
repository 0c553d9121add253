"""What a file would change in a study. Nothing is deleted, and a blank cell changes nothing."""

from dataclasses import dataclass

from xlsxwriter.utility import xl_col_to_name

from app.document.draft import Change, Draft
from app.document.element import Element
from app.document.fields import shortened
from app.document.kinds import kind_of
from app.document.study import Study
from app.formats.spreadsheets.reading import read_tables
from app.formats.spreadsheets.table import Table, heading_key
from app.formats.worksheets.blocks import Block, blocks_of
from app.formats.worksheets.event_rows import EventRows
from app.formats.worksheets.events import Events
from app.formats.worksheets.factors import Factors
from app.formats.worksheets.hazop import HazopRows
from app.formats.worksheets.reading import Choices, Remarks
from app.language.errors import refusal
from app.language.messages import Message

MOST_ROWS = 50_000
_STUDY_WIDE = ("factor", "score", "study_score", *"ABCDEF")


@dataclass(frozen=True)
class Import:
    """`study` is as it would be afterwards."""

    study: Study
    changes: list[Change]
    unchanged: list[Element]
    warnings: list[Message]
    ignored: list[Message]

    def apply_to(self, draft: Draft) -> None:
        _apply(draft, self.changes)


def _apply(draft: Draft, changes: list[Change]) -> None:
    draft.add(*(change.after for change in changes if change.after and not change.before))
    for change in changes:
        if change.before and change.after:
            draft.replace(change.before, change.after)


def read_worksheets(content: bytes, study: Study, choices: Choices | None = None) -> Import:
    choices, remarks = choices or Choices(), Remarks()
    factors, hazop = Factors(study, remarks), HazopRows(study, remarks)
    rows, events = EventRows(study, choices, factors, remarks), Events(study, choices, remarks)
    for block in _blocks(read_tables(content), remarks):
        _name_ignored_columns(block, remarks)
        if block.subject == "hazop":
            hazop.read(block)
        elif block.columns.places.keys() & {"tag", "event"}:
            rows.read(block)
        else:
            factors.read_study_wide(block)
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
    return Import(draft.study, changes, unchanged, remarks.warnings, remarks.ignored)


def _blocks(tables: list[Table], remarks: Remarks) -> list[Block]:
    if sum(len(table.rows) for table in tables if not table.hidden) > MOST_ROWS:
        raise refusal(Message("The file has more than {limit} rows. Split it.", limit=MOST_ROWS))
    blocks = []
    for table in tables:
        if table.hidden:
            remarks.ignored.append(Message("Sheet “{sheet}”, which is hidden", sheet=table.name))
        elif found := blocks_of(table):
            blocks += found
        else:
            remarks.ignored.append(
                Message("Sheet “{sheet}”, which has no headings to import", sheet=table.name)
            )
    if not blocks:
        raise refusal(
            Message(
                "No table was found. It needs a column Event or Tag beside Frequency, Probability, "
                "Failure rate "
                "or RIF; or, for a HAZOP, Deviation beside Causes."
            )
        )
    return blocks


def _name_ignored_columns(block: Block, remarks: Remarks) -> None:
    columns = block.columns
    places = dict(columns.places)
    if block.subject == "events" and not places.keys() & {"tag", "event"}:
        places = {name: place for name, place in places.items() if name in _STUDY_WIDE}
    elif block.subject == "events":
        unused = ["study_score", *(("note", "source") if "factor" in places else ())]
        unused += ["event"] if {"tag", "name"} <= places.keys() else []
        places = {name: place for name, place in places.items() if name not in unused}
    filled = {place for row in columns.rows for place, cell in enumerate(row.cells) if cell != ""}
    headings = dict(enumerate(columns.header.cells))
    names = [
        f"“{shortened(headings[place])}”" if heading_key(headings.get(place, "")) else xl_col_to_name(place)
        for place in sorted(filled - set(places.values()))
    ]
    if names:
        said = Message("Columns {names}", names=", ".join(names))
        if columns.table.name:
            said = Message(
                "Sheet “{sheet}”: columns {names}", sheet=columns.table.name, names=", ".join(names)
            )
        remarks.ignored.append(said)
