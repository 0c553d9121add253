"""HAZOP rows. A blank node or deviation is the one above, and a row with no cause may continue the last."""

import re
from collections import Counter
from collections.abc import Mapping

from app.document.element import Element
from app.document.fields import shortened
from app.document.kinds import HAZOP
from app.document.study import Study
from app.document.validation import parse_element
from app.formats.spreadsheets.table import Row
from app.formats.worksheets.blocks import Block
from app.formats.worksheets.guessing import TEXTS
from app.formats.worksheets.hazop_tags import OUTLINE, Hazard, Tags
from app.formats.worksheets.reading import Finder, Remarks, Statement, differing
from app.language.folding import folded
from app.language.messages import Message

_NODE_TITLE = re.compile(
    r"(?:node|n(?:œ|oe)ud)\b(?: ?:|(?= ?(?:n°|no\.?)? ?\d))\s*(.*)", re.IGNORECASE | re.DOTALL
)
_NAMES_THE_NODE = Message("It names the node of the rows below.")
_SHEETS_ARE_NODES = Message("Where a sheet names no node, its own name is taken as the node.")


def _node_in(row: Row) -> str:
    """From a title such as “Node: oil circuit”, in one cell or two."""
    texts = [cell for cell in row.cells if isinstance(cell, str) and cell]
    if len(texts) == 2 and folded(texts[0]) in ("node", "noeud"):
        return texts[1]
    match = _NODE_TITLE.fullmatch(" ".join(texts)) if len(texts) <= 2 else None
    return "" if match is None else match[1] if ":" in texts[0][:7] else match[0]


def _levels(places: Mapping[str, int]) -> list[str]:
    middle = sorted(("parameter", "guide_word"), key=lambda name: places.get(name, 0))
    return ["node_number", "node", *middle, "deviation"]


def outline_of(above: dict[str, str], fields: dict[str, str], levels: list[str]) -> dict[str, str]:
    """A level is inherited until one that is further left changes."""
    outline, is_new = {}, False
    for name in levels:
        text = fields.get(name) or ("" if is_new else above.get(name, ""))
        is_new |= text != above.get(name, "") and (name != "node_number" or name in above)
        outline[name] = text
    return outline


def _continues(last: Hazard, said: Statement, fields: dict[str, str]) -> bool:
    """For a row in the same outline. A hazard written out anew is another, even in the same words."""
    block, row = said.block, said.row
    # A column that is not read may name the node, if it stands where one would.
    places = block.columns.places
    unread = set(range(places.get("causes", places.get("consequences", 0)))) - set(places.values())
    if any(row.at(place) not in ("", last.tag.row.at(place)) for place in unread):
        return False
    if block.is_written(row, "id"):
        return said.value == last.tag.value and fields.get("causes") in (None, last.fields.get("causes"))
    if block.is_written(row, "causes"):
        return False
    if not block.is_written(row, "consequences"):
        return not block.is_written(row, "deviation") or "causes" in last.fields
    is_merged = places.get("causes") in row.carried
    return is_merged or ("causes" in last.fields and not block.is_written(row, "deviation"))


class HazopRows:
    def __init__(self, study: Study, remarks: Remarks) -> None:
        self.study, self.remarks = study, remarks
        self._hazards: list[Hazard] = []
        self._tags, self._scenarios = Tags(study, remarks), Finder(study.scenarios)
        self._nodes: dict[str, str] = {}
        self._intents: dict[str, str] = {}

    def read(self, block: Block, *, is_one_of_several_sheets: bool = False) -> None:
        places, sheet = block.columns.places, block.columns.table.name
        if sheet not in self._nodes:
            self._nodes[sheet] = self._first_node(block, is_one_of_several_sheets)
        above = {"node": self._nodes[sheet]}
        levels = _levels(places)
        names = [name for name in places if " " not in name]
        last: Hazard | None = None
        for row in block.columns.rows:
            fields = {name: text for name in names if (text := block.text(row, name))}
            tag = Statement(fields.pop("id", ""), block, row, "id")
            is_stored = self._tags.is_stored(tag)
            if not is_stored and (node := self._title(tag, fields)):
                row.take_as("headings", _NAMES_THE_NODE)
                above, last = {"node": node}, None
            elif not is_stored and not fields.keys() & {*TEXTS, "deviation"}:
                above, last = (
                    outline_of(above, fields, levels),
                    last if not fields and not tag.value else None,
                )
                if "intent" in fields:
                    self._intents[above["node"]] = fields["intent"]
                    row.take_as("headings", _NAMES_THE_NODE)
                else:
                    self.remarks.ignore_row(block, row, Message("It has no deviation, cause or consequence."))
            else:
                outline = outline_of(above, fields, levels)
                if last and outline == above and _continues(last, tag, fields):
                    last.extend(fields, row)
                else:
                    self._hazards.append(last := Hazard.of(tag, fields, outline))
                above = outline
        self._nodes[sheet] = "" if "node" in places else above["node"]

    def _first_node(self, block: Block, is_one_of_several_sheets: bool) -> str:
        for row in reversed(block.columns.above):
            if node := _node_in(row):
                row.take_as("headings", _NAMES_THE_NODE)
                return node
        is_named = "node" in block.columns.places or any(map(_node_in, block.columns.rows[:1]))
        if is_named or not is_one_of_several_sheets:
            return ""
        if _SHEETS_ARE_NODES not in self.remarks.warnings:
            self.remarks.warnings.append(_SHEETS_ARE_NODES)
        return block.columns.table.name

    @staticmethod
    def _title(tag: Statement, fields: dict[str, str]) -> str:
        if len(fields) + bool(tag.value) <= 1 and (node := _node_in(tag.row)):
            return node
        # Words alone in the column of numbers head a section.
        is_alone = not fields and "node" not in tag.block.columns.places
        return str(tag.value) if is_alone and re.search(r"[^\W\d_]{4}", tag.value) else ""

    def rival_sheets(self) -> tuple[str, ...]:
        """Two that mostly say the same, as two revisions of a study do."""
        seen: dict[tuple[str, ...], str] = {}
        shared: Counter[tuple[str, str]] = Counter()
        sizes = Counter(hazard.tag.row.sheet for hazard in self._hazards)
        for hazard in self._hazards:
            sheet = hazard.tag.row.sheet
            node = "" if hazard.node == sheet else folded(hazard.node)
            if (first := seen.setdefault((node, *hazard.identity((*OUTLINE[1:], "causes"))), sheet)) != sheet:
                shared[first, sheet] += 1
        return next(
            (pair for pair, count in shared.items() if 2 * count > min(sizes[one] for one in pair)), ()
        )

    def elements(self) -> list[Element]:
        rows = []
        for key, hazard in self._tags.given_to(self._hazards).items():
            fields, first = dict(hazard.fields), hazard.tag
            if intent := self._intents.pop(hazard.node, ""):
                fields.setdefault("intent", intent)
            if text := fields.pop("scenario", ""):
                if scenario := self._scenarios.find(Statement(text, first.block, first.row, "scenario")):
                    fields["scenario"] = scenario
                else:
                    cause = Message(
                        "The study has no scenario “{text}”, so “{id}” is not linked to it.",
                        text=shortened(text),
                        id=key,
                    )
                    self.remarks.warnings.append(cause)
            data = {"id": key}
            if stored := self.study.find(HAZOP, key):
                # A blank cell changes nothing, though it may stand for the one above.
                data, fields = stored.data(), {k: v for k, v in fields.items() if k not in hazard.inherited}
            with Statement(key, first.block, first.row).blamed():
                rows.append(parse_element(HAZOP, data | differing(data, fields)))
        return rows
