"""What a grid's page sends, and what it is told. The key of a row that is not stored starts with `+`."""

from typing import Annotated, Literal

from pydantic import BaseModel, Field

MOST_CELLS = 100_000
MOST_BATCHES = 200

Key = Annotated[str, Field(max_length=600)]


class Entry(BaseModel):
    """What was put in a cell, and what the cell then showed."""

    text: str
    was: str = ""
    is_pasted: bool = False


class Held(Entry):
    """An entry that is not stored. It is tried again with the next change to its row."""

    state: Literal["refused", "waiting", "conflict", "gone"] = "refused"
    problem: str = ""


class Batch(BaseModel):
    """One thing that someone did, which makes one edit however often it is sent."""

    id: Key
    rows: dict[Key, dict[Key, Entry]] = {}
    # The row that a new or a moved one follows. None is the top. A new row with no place is last.
    after: dict[Key, Key | None] = {}
    remove: list[Key] = []
    # The row whose button was pressed.
    act: Key | None = None
    # The clipboard's text, in case it has headings.
    table: str = ""


class Outcome(BaseModel):
    id: str
    # The rows that now have another key.
    keys: dict[str, str] = {}
    # The cells that it changed, before and after, by which what was typed since is not taken for a conflict.
    changed: dict[str, dict[str, tuple[str, str]]] = {}
    # For each row that it touched. Like `changed`, by the new keys.
    held: dict[str, dict[str, Held]] = {}
    notes: list[str] = []
    error: str = ""
    is_imported: bool = False

    def carry_into(self, batch: Batch) -> None:
        """Bring up to date a later batch, which was made before this outcome was known."""
        key = self._key
        batch.rows = {key(row): cells for row, cells in batch.rows.items()}
        # A new row that is stored has its place, and may have been moved since.
        places = (
            (row, above) for row, above in batch.after.items() if not (is_new(row) and row in self.keys)
        )
        batch.after = {key(row): above and key(above) for row, above in places}
        batch.remove, batch.act = [*map(key, batch.remove)], batch.act and key(batch.act)
        for row in batch.rows.keys() & self.changed.keys():
            for column, entry in batch.rows[row].items():
                before, after = self.changed[row].get(column, (None, ""))
                entry.was = after if entry.was == before else entry.was

    def _key(self, key: str) -> str:
        return self.keys.get(key, key)


class Sending(BaseModel):
    batches: list[Batch] = Field([], max_length=MOST_BATCHES)
    held: dict[Key, dict[Key, Held]] = {}
    # The parts of the listing that the page has.
    have: list[Key] = []


def is_new(key: str) -> bool:
    return key.startswith("+")
