"""A grid's columns and rows as its page takes them: in parts, of which it is sent those that it lacks."""

import hashlib
import json
from collections.abc import Collection, Hashable, Iterator
from typing import Any
from zlib import crc32

from app.calculation.memo import Memo
from app.language.messages import current_language
from app.studies.grids.grid import Grid

# On average. Where a part ends depends on the keys alone, so a new row changes one part and shifts none.
_ROWS_IN_A_PART = 64

# By key: a row, what else it showed, and its JSON. Most rows are the same objects after an edit.
_Written = dict[str, tuple[object, object, str]]
_written: Memo[_Written] = Memo(8)
_listings: Memo[dict[str, str]] = Memo(8)


def _json(data: object) -> str:
    return json.dumps(data, default=str, separators=(",", ":"))


def _row(grid: Grid[Any], key: str, row: Any) -> dict[str, Any]:
    cells, hints = {}, {}
    for column in grid.columns_of(row):
        if text := column.text_of(row):
            cells[column.key] = text
        elif column.hint and (text := column.hint(row)):
            hints[column.key] = text
    return {"key": key, "place": grid.place_of(row), "cells": cells} | ({"hints": hints} if hints else {})


def _layout(grid: Grid[Any]) -> dict[str, Any]:
    return {
        "columns": [column.data() for column in grid.columns.values()],
        "families": [family.data() for family in grid.families()],
        "has_changing_keys": grid.has_changing_keys,
        "imports": grid.imports,
        "first_column": grid.first_column,
        "links": grid.links(),
    }


def _parts(grid: Grid[Any], written: _Written) -> Iterator[str]:
    yield _json(_layout(grid))
    earlier, part = dict(written), []
    written.clear()
    for key, row in grid.rows.items():
        known, context = earlier.get(key), grid.context_of(row)
        if known is None or known[0] is not row or known[1] != context:
            known = row, context, _json(_row(grid, key, row))
        written[key] = known
        part.append(known[2])
        if crc32(key.encode()) % _ROWS_IN_A_PART == 0:
            yield f"[{','.join(part)}]"
            part = []
    if part:
        yield f"[{','.join(part)}]"


def _named_parts(grid: Grid[Any], which: Hashable) -> dict[str, str]:
    texts = _parts(grid, _written.get(which, dict))
    return {hashlib.sha256(text.encode()).hexdigest()[:12]: text for text in texts}


def listing(grid: Grid[Any], have: Collection[str], **more: object) -> str:
    """As JSON. The first of `order` names the columns, and the others the rows."""
    record = grid.opened.record
    has_figures = any(column.style == "figure" for column in grid.columns.values())
    figures = (grid.result.document_hash, grid.result.rules) if has_figures else None
    which = (record.id, type(grid), grid.owner_id, current_language())
    parts = _listings.get((which, grid.state, figures), lambda: _named_parts(grid, which))
    head = {"order": list(parts), "is_stale": has_figures and not grid.figures.is_current} | more
    lacking = ",".join(f'"{name}":{text}' for name, text in parts.items() if name not in have)
    return f'{_json(head)[:-1]},"parts":{{{lacking}}}}}'
