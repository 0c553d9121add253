"""HAZOP rows. A blank node or deviation is the one above, and a row with no cause continues the last."""

import re
from dataclasses import dataclass
from itertools import count

from app.document.element import Element
from app.document.fields import shortened
from app.document.kinds import HAZOP
from app.document.study import Study
from app.document.validation import parse_element
from app.formats.spreadsheets.table import Row
from app.formats.worksheets.blocks import Block
from app.formats.worksheets.reading import Finder, Remarks, Statement, differing
from app.language.folding import folded
from app.language.messages import Message

_OUTLINE = ("node", "parameter", "guide_word", "deviation")
_TEXTS = ("causes", "consequences", "safeguards", "recommendation", "note")
_NODE_TITLE = re.compile(
    r"(?:node|n(?:œ|oe)ud)\b(?: ?:|(?= ?(?:n°|no\.?)? ?\d))\s*(.*)", re.IGNORECASE | re.DOTALL
)


@dataclass
class _Stated:
    first: Statement
    fields: dict[str, str]

    def extend(self, fields: dict[str, str]) -> None:
        for name, text in fields.items():
            present = self.fields.get(name, "")
            if not present:
                self.fields[name] = text
            elif name in _TEXTS and f"\n{text}\n" not in f"\n{present}\n":
                self.fields[name] = f"{present}\n{text}"


def _node_in(row: Row) -> str:
    """From a title such as “Node: oil circuit”, in one cell or two."""
    texts = [cell for cell in row.cells if isinstance(cell, str) and cell]
    if len(texts) == 2 and folded(texts[0]) in ("node", "noeud"):
        return texts[1]
    match = _NODE_TITLE.fullmatch(" ".join(texts)) if len(texts) <= 2 else None
    return "" if match is None else match[1] if ":" in texts[0][:7] else match[0]


def _identity(fields: dict[str, str], names: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(folded(fields.get(name, "")) for name in names)


class HazopRows:
    def __init__(self, study: Study, remarks: Remarks) -> None:
        self.study, self.remarks = study, remarks
        self._stated: dict[str, _Stated] = {}
        self._finder, self._scenarios = Finder(study.hazop), Finder(study.scenarios)
        self._untagged: list[_Stated] = []

    def read(self, block: Block) -> None:
        above = {"node": next(filter(None, map(_node_in, reversed(block.columns.above))), "")}
        last: _Stated | None = None
        for row in block.columns.rows:
            fields = {name: text for name in block.columns.places if (text := block.text(row, name))}
            tag = Statement(fields.pop("id", ""), block, row, "id")
            known = self._finder.find(tag, by_name=False) if tag.value else None
            is_stored = known is not None and self.study.find(HAZOP, known) is not None
            if not is_stored and len(fields) + bool(tag.value) <= 1 and (node := _node_in(row)):
                above, last = {"node": node}, None
            elif not is_stored and not fields.keys() & {*_TEXTS, "deviation"}:
                if fields:
                    above, last = self._outline(above, fields), None
                self.remarks.ignore_row(block, row)
            else:
                outline = self._outline(above, fields)
                is_more = outline == above and fields.get("causes") in (
                    None,
                    last and last.fields.get("causes"),
                )
                above = outline
                if last and is_more and not tag.value:
                    last.extend(fields)
                else:
                    last = self._state(tag, known, fields if is_stored else outline | fields)

    @staticmethod
    def _outline(above: dict[str, str], fields: dict[str, str]) -> dict[str, str]:
        """A level is inherited until one that is further left changes."""
        outline, is_new = {}, False
        for name in _OUTLINE:
            text = fields.get(name) or ("" if is_new else above.get(name, ""))
            is_new |= text != above.get(name, "")
            outline[name] = text
        return outline

    def _state(self, tag: Statement, known: str | None, fields: dict[str, str]) -> _Stated:
        stated = _Stated(tag, {name: text for name, text in fields.items() if text})
        if not tag.value:
            self._untagged.append(stated)
            return stated
        self._finder.learn(key := known or " ".join(tag.value.split()))
        first = self._stated.setdefault(key, stated)
        if any(
            first.fields.get(name, text) != text for name, text in stated.fields.items() if name in _OUTLINE
        ):
            cause = Message(
                "“{id}” is also the tag of row {row}, which is another deviation.",
                id=key,
                row=first.first.row.number,
            )
            raise tag.refusal(cause)
        first.extend(dict(stated.fields))
        return first

    def _tag_the_rest(self) -> None:
        """A row with no tag is the study's row of the same deviation and causes, or else a new one."""
        free = (
            f"H{n}" for n in count(1) if f"H{n}" not in self._stated and not self.study.find(HAZOP, f"H{n}")
        )
        stored: dict[tuple[str, ...], dict[tuple[str, ...], list[str]]] = {}
        for stated in self._untagged:
            names = tuple(name for name in (*_OUTLINE, "causes") if name in stated.fields)
            if names not in stored:
                stored[names] = {}
                for row in self.study.hazop:
                    stored[names].setdefault(_identity(row.data(), names), []).append(row.id)
            alike = stored[names].get(_identity(stated.fields, names), []) if names else []
            self._stated[next((key for key in alike if key not in self._stated), None) or next(free)] = stated

    def elements(self) -> list[Element]:
        self._tag_the_rest()
        rows = []
        for key, stated in self._stated.items():
            fields, first = dict(stated.fields), stated.first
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
            data = stored.data() if (stored := self.study.find(HAZOP, key)) else {"id": key}
            with Statement(key, first.block, first.row).blamed():
                rows.append(parse_element(HAZOP, data | differing(data, fields)))
        return rows
