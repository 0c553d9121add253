"""A grid's columns and rows as its page takes them: in parts, of which it is sent those that it lacks."""

import hashlib
import json
from collections.abc import Collection, Iterator
from typing import Any
from zlib import crc32

from app.calculation.memo import Memo
from app.language.messages import current_language
from app.studies.grids.grid import Grid

# On average. Where a part ends depends on the keys alone, so a new row changes one part and shifts none.
_ROWS_IN_A_PART = 64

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


def _parts(grid: Grid[Any]) -> Iterator[object]:
    yield {
        "columns": [column.data() for column in grid.columns.values()],
        "families": [family.data() for family in grid.families()],
        "has_changing_keys": grid.has_changing_keys,
        "imports": grid.imports,
        "first_column": grid.first_column,
        "links": grid.links(),
    }
    part = []
    for key, row in grid.rows.items():
        part.append(_row(grid, key, row))
        if crc32(key.encode()) % _ROWS_IN_A_PART == 0:
            yield part
            part = []
    if part:
        yield part


def _named_parts(grid: Grid[Any]) -> dict[str, str]:
    return {
        hashlib.blake2s(text.encode(), digest_size=6).hexdigest(): text for text in map(_json, _parts(grid))
    }


def listing(grid: Grid[Any], have: Collection[str], **more: object) -> str:
    """As JSON. The first of `order` names the columns, and the others the rows."""
    record = grid.opened.record
    has_figures = any(column.style == "figure" for column in grid.columns.values())
    figures = (grid.result.document_hash, grid.result.rules) if has_figures else None
    state = (record.id, record.version, record.updated_at, figures)
    parts = _listings.get((type(grid), grid.owner_id, current_language(), state), lambda: _named_parts(grid))
    head = {"order": list(parts), "is_stale": has_figures and not grid.figures.is_current} | more
    lacking = ",".join(f'"{name}":{text}' for name, text in parts.items() if name not in have)
    return f'{_json(head)[:-1]},"parts":{{{lacking}}}}}'
