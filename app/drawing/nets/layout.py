"""A directed graph in columns from left to right, after Sugiyama, Tagawa and Toda (1981).

A link runs level within a column and bends only between columns, so that it crosses no label.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import fmean

GUTTER = 44
_GAP = 14
_SWEEPS = 6


@dataclass(eq=False)
class Cell:
    """The room that a node needs round its centre. With no width, it is a link passing through a column."""

    width: float = 0
    above: float = 0
    below: float = 0
    x: float = 0
    y: float = 0
    column: int = 0
    column_width: float = 0
    before: list["Cell"] = field(default_factory=list)
    after: list["Cell"] = field(default_factory=list)


Pair = tuple[Cell, Cell]


def lay_out(
    cells: Sequence[Cell], links: Sequence[Pair], width: float, starts: Sequence[Cell] = ()
) -> tuple[list[list[Cell]], float, float]:
    """Places the cells, flowing from `starts`; unconnected parts stand side by side within `width`.

    Gives each link's route from left to right, then the width and the height of the whole.
    """
    _choose_columns(cells, links, starts)
    routes = [_route(*sorted(link, key=lambda cell: cell.column)) for link in links]
    left = top = right = bottom = 0.0
    for part in _parts(cells):
        wide, tall = _arrange(part)
        if left and left + wide > width:
            left, top = 0, bottom + 2 * _GAP
        for cell in part:
            cell.x += left
            cell.y += top
        right, bottom = max(right, left + wide), max(bottom, top + tall)
        left += wide + GUTTER
    return routes, right, bottom


def _choose_columns(cells: Sequence[Cell], links: Sequence[Pair], starts: Sequence[Cell]) -> None:
    following: dict[Cell, list[Cell]] = {cell: [] for cell in cells if cell not in starts}
    for start, end in links:
        following.get(start, []).append(end)
    finished: list[Cell] = []

    def visit(cell: Cell) -> None:
        if cell in following:
            for other in following.pop(cell):
                visit(other)
            finished.append(cell)

    for cell in (*(end for start, end in links if start in starts), *cells):
        visit(cell)
    finished += starts[::-1]
    # In this order, only the links that close a cycle or return to a start point backwards.
    order = {cell: at for at, cell in enumerate(reversed(finished))}
    later: dict[Cell, list[Cell]] = {cell: [] for cell in order}
    for link in links:
        start, end = sorted(link, key=order.__getitem__)
        later[start].append(end)
    for cell, others in later.items():
        for other in others:
            other.column = max(other.column, cell.column + 1)
    for cell in finished:
        if later[cell]:
            cell.column = min(other.column for other in later[cell]) - 1


def _route(start: Cell, end: Cell) -> list[Cell]:
    route = [start, *(Cell(column=column) for column in range(start.column + 1, end.column)), end]
    for left, right in pairwise(route):
        left.after.append(right)
        right.before.append(left)
    return route


def _parts(cells: Sequence[Cell]) -> list[list[Cell]]:
    parts, seen = [], set()
    for first in cells:
        part, pending = [], [first]
        while pending:
            if (cell := pending.pop()) not in seen:
                seen.add(cell)
                part.append(cell)
                pending += [*cell.before, *cell.after][::-1]
        parts.append(part)
    return [part for part in parts if part]


def _arrange(part: list[Cell]) -> tuple[float, float]:
    columns: list[list[Cell]] = [[] for _ in range(max(cell.column for cell in part) + 1)]
    for cell in part:
        columns[cell.column].append(cell)
    left = 0.0
    for column in filter(None, columns):
        width = max(cell.width for cell in column)
        for cell in column:
            cell.x, cell.column_width = left + width / 2, width
        left += width + GUTTER
        _stack(column, dict.fromkeys(column, 0.0))
    for sweep in range(_SWEEPS + 1):
        for column in columns[::-1] if sweep % 2 else columns:
            near = {cell: (cell.after if sweep % 2 else cell.before) or [cell] for cell in column}
            _stack(column, {cell: fmean(other.y for other in near[cell]) for cell in column})
    top = min(cell.y - cell.above for cell in part)
    for cell in part:
        cell.y -= top
    return left - GUTTER, max(cell.y + cell.below for cell in part)


def _stack(column: list[Cell], wanted: dict[Cell, float]) -> None:
    """As near to the wanted heights as can be without overlap: cells that would collide move as a block."""
    column.sort(key=wanted.__getitem__)
    offsets, offset = {}, 0.0
    blocks: list[tuple[float, int]] = []
    for cell in column:
        offsets[cell] = offset + cell.above
        offset += cell.above + cell.below + _GAP
        total, count = wanted[cell] - offsets[cell], 1
        while blocks and blocks[-1][0] / blocks[-1][1] > total / count:
            more, others = blocks.pop()
            total, count = total + more, count + others
        blocks.append((total, count))
    shifts = (total / count for total, count in blocks for _ in range(count))
    for cell, shift in zip(column, shifts, strict=True):
        cell.y = offsets[cell] + shift
