"""Storing what was typed in a grid. A cell that cannot be stored holds back no other row."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from app.formats.spreadsheets.reading import read_tables
from app.language.errors import FieldError, Flaw, InputError, refusal
from app.language.messages import Message, _
from app.platform.web.retries import once
from app.studies.access import OpenStudy
from app.studies.editing import Edit, editing
from app.studies.grids.batches import MOST_CELLS, Batch, Entry, Held, Outcome, Sending, is_new
from app.studies.grids.cells import Cell, pasted_cells, typed_cell
from app.studies.grids.grid import Grid, WaitingError

Entries = dict[str, dict[str, Entry]]
MakeGrid = Callable[[], Grid[Any]]

_MOST_TRIES = 5
_MOST_NOTES = 10
_HEADING_DEPTH = 5
_HELD_BACK = Message("It waits for the rest of its row.")
_GONE = Message("Someone has deleted this row.")


def save(opened: OpenStudy, make_grid: MakeGrid, sent: Sending) -> list[Outcome]:
    if sum(len(cells) for batch in sent.batches for cells in batch.rows.values()) > MOST_CELLS:
        raise refusal(Message("There are more than {limit} items.", limit=MOST_CELLS))
    # Before looking for earlier answers: a batch that is sent again may overtake its first sending.
    opened.session.refresh(opened.record, with_for_update={"key_share": True})
    held, outcomes = dict(sent.held), []
    for place, batch in enumerate(sent.batches):
        carry_out = partial(_carry_out, opened, make_grid, batch, held)
        kept = once(opened.session, f"user {opened.user.id}", f"{opened.record.id} {batch.id}", carry_out)
        outcomes.append(outcome := Outcome.model_validate_json(kept))
        held = {outcome.keys.get(key, key): cells for key, cells in held.items()} | outcome.held
        for later in sent.batches[place + 1 :]:
            outcome.carry_into(later)
    return outcomes


def _carry_out(
    opened: OpenStudy, make_grid: MakeGrid, batch: Batch, held: dict[str, dict[str, Held]]
) -> bytes:
    entries: Entries = {key: {**held.get(key, {}), **cells} for key, cells in batch.rows.items()}
    outcome = (batch.table and _import(opened, make_grid(), batch)) or _store(
        opened, make_grid, batch, entries
    )
    return outcome.model_dump_json(exclude_defaults=True).encode()


def _notes(grid: Grid[Any]) -> list[str]:
    notes = list(dict.fromkeys(map(str, grid.notes)))
    more = len(notes) - _MOST_NOTES
    return notes[:_MOST_NOTES] + ([_("And {count} more.", count=more)] if more > 0 else [])


def _import(opened: OpenStudy, grid: Grid[Any], batch: Batch) -> Outcome | None:
    content = f"sep=\t\n{batch.table}".encode(errors="replace")
    try:
        first_rows = read_tables(content)[0].rows[:_HEADING_DEPTH] if grid.imports else []
    except InputError:
        return None
    try:
        with opened.session.begin_nested(), editing(opened) as edit:
            edit.summary = Message("Pasted a table")
            is_taken = grid.take_table(edit, content, first_rows)
    except InputError as error:
        cause = _(
            "The table has headings, so it was read by them, and nothing is saved. {cause}", cause=error
        )
        return Outcome(id=batch.id, is_imported=True, error=cause)
    return Outcome(id=batch.id, is_imported=True, notes=_notes(grid)) if is_taken else None


def _store(opened: OpenStudy, make_grid: MakeGrid, batch: Batch, entries: Entries) -> Outcome:
    # What only the whole study shows, such as a cycle.
    faulty: dict[str, Flaw] = {}
    while True:
        work = _Work(make_grid(), batch, entries, faulty)
        try:
            with opened.session.begin_nested(), editing(opened) as edit:
                work.make(edit)
            return work.outcome(make_grid())
        except InputError as error:
            flaw = error.flaws[0]
            if (key := work.row_at(flaw)) and len(faulty) < _MOST_TRIES:
                faulty[key] = flaw
                continue
            for key, cells in entries.items():
                work.hold(key, [column for column in cells if column not in work.held[key]], str(flaw))
            return Outcome(id=batch.id, held=work.held, error="" if entries else str(flaw))


class _Work:
    def __init__(self, grid: Grid[Any], batch: Batch, entries: Entries, faulty: Mapping[str, Flaw]) -> None:
        self.grid, self.batch, self.faulty = grid, batch, faulty
        self.entries = {key: dict(cells) for key, cells in entries.items()}
        self.held: dict[str, dict[str, Held]] = {key: {} for key in entries}
        self.built: dict[str, Any] = {}
        self.order: list[str] = []

    def make(self, edit: Edit) -> None:
        grid, batch, stored = self.grid, self.batch, self.grid.rows
        if batch.act is not None:
            if batch.act not in stored:
                raise refusal(_GONE)
            self.order = list(stored)
            grid.act(edit, stored[batch.act])
            return
        pasted = self._pasted()
        for key in self.entries:
            if key not in stored and not is_new(key):
                self.hold(key, list(self.entries[key]), _GONE, "gone")
            elif (row := self._row(key, pasted)) is not None:
                self.built[key] = row
        removed = set(batch.remove)
        self.order = [key for key in self._arranged() if key not in removed]
        rows = [(stored.get(key), self.built.get(key) or stored[key]) for key in self.order]
        if pasted:
            edit.summary = Message("Pasted cells")
        if self.built or self.order != list(stored):
            grid.store(edit, rows, [stored[key] for key in stored if key in removed])

    def _pasted(self) -> dict[tuple[str, str], Cell]:
        texts = {
            key: {column: entry.text for column, entry in cells.items() if entry.is_pasted}
            for key, cells in self.entries.items()
        }
        if not (texts := {key: cells for key, cells in texts.items() if cells}):
            return {}
        self.grid.complete(texts, set(filter(is_new, texts)))
        for key, cells in texts.items():
            for column, text in cells.items():
                if (entry := self.entries[key].get(column)) is None or entry.text != text:
                    self.entries[key][column] = Entry(text=text, is_pasted=True)
        return pasted_cells(texts)

    def _row(self, key: str, pasted: Mapping[tuple[str, str], Cell]) -> Any:
        """The row with all the entries that it can take, or None if it stays as it is."""
        old, held = self.grid.rows.get(key), self.held[key]
        values = self._values(key, self.grid.typed_texts(old) if old else {}, pasted)
        if flaw := self.faulty.get(key):
            self.hold(key, list(values), str(flaw))
            return None
        while values:
            # Half of a pasted row could give a figure that nobody meant.
            if any(one.is_pasted for one in held.values()) or (old is None and "id" in held):
                self.hold(key, list(values), _HELD_BACK, "waiting")
                return None
            try:
                return self.grid.build(old, values)
            except InputError as error:
                flaw = error.flaws[0]
                named = ["\t".join(map(str, flaw.path)), *reversed(flaw.path)]
                blamed = next(([str(column)] for column in named if column in values), list(values))
                self.hold(
                    key, blamed, flaw.cause, "waiting" if isinstance(error, WaitingError) else "refused"
                )
                values = {column: value for column, value in values.items() if column not in blamed}
        return None

    def _values(
        self, key: str, shown: dict[str, str], pasted: Mapping[tuple[str, str], Cell]
    ) -> dict[str, Any]:
        values = {}
        for name, entry in self.entries[key].items():
            column, present = self.grid.column(name), shown.get(name, "")
            if entry.text.strip() == present.strip():
                continue
            if column is None or not column.is_typed:
                self.hold(key, [name], Message("This column is no longer there."))
            elif entry.was != present:
                cause = (
                    Message("Someone has just set this to “{text}”.", text=present)
                    if present
                    else Message("Someone has just emptied this.")
                )
                self.hold(key, [name], cause, "conflict")
            else:
                try:
                    values[name] = column.value_of(pasted.get((key, name)) or typed_cell(name, entry.text))
                except InputError as error:
                    self.hold(key, [name], error.flaws[0].cause)
                except FieldError as error:
                    self.hold(key, [name], error.message)
        return values

    def hold(self, key: str, columns: list[str], cause: Message | str, state: Any = "refused") -> None:
        for column in columns:
            entry = self.entries[key][column]
            self.held[key][column] = Held(
                text=entry.text, was=entry.was, is_pasted=entry.is_pasted, state=state, problem=str(cause)
            )

    def _arranged(self) -> list[str]:
        """A row stands just after the one that it follows. If that is gone, it stays, or is last."""
        keys = [*self.grid.rows, *filter(is_new, self.built)]
        if not self.batch.after:
            return keys
        present, after = set(keys), self.batch.after
        followers: defaultdict[str | None, list[str]] = defaultdict(list)
        for key, above in after.items():
            # Past the new rows that are not stored.
            passed = {key}
            while above in after and above not in present and above not in passed:
                passed.add(above)
                above = after[above]
            if key in present and (above is None or above in present):
                followers[above].append(key)
        placed = {key for keys_after in followers.values() for key in keys_after}
        pending = [*followers[None], *(key for key in keys if key not in placed)][::-1]
        order = []
        while pending:
            order.append(key := pending.pop())
            pending += reversed(followers[key])
        # Rows that follow each other in a ring stay where they are.
        return order if len(order) == len(keys) else keys

    def row_at(self, flaw: Flaw) -> str | None:
        """The row that the flaw is in, if it is one that this changes."""
        for key, row in self.built.items():
            if flaw.element is not None and getattr(row, "id", None) == flaw.element:
                return key
        return None

    def outcome(self, after: Grid[Any]) -> Outcome:
        keys = dict(zip(self.order, after.rows, strict=True))
        changed = {}
        for key in self.built.keys() & keys.keys():
            old = self.grid.typed_texts(self.grid.rows[key]) if key in self.grid.rows else {}
            new = after.typed_texts(after.rows[keys[key]])
            pairs = {column: (old.get(column, ""), new.get(column, "")) for column in old | new}
            changed[keys[key]] = {column: pair for column, pair in pairs.items() if pair[0] != pair[1]}
        return Outcome(
            id=self.batch.id,
            keys={old: new for old, new in keys.items() if old != new},
            changed=changed,
            held={keys.get(key, key): cells for key, cells in self.held.items()},
            notes=_notes(self.grid),
        )
