"""The HAZOP worksheet, as a scribe fills it in."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from app.document.bora.deviations import DEVIATIONS, deviation_of, usual_deviations
from app.document.bora.system import HazopRow, intents_of, listed_in
from app.document.changes.building import barriers_by_name, scenario_from_hazop
from app.document.changes.draft import altered
from app.document.fields import LONGEST_LINE, shortened, unknown
from app.document.kinds import BARRIERS, HAZOP
from app.document.wording.vocabulary import GUIDE_WORDS
from app.formats.worksheets.hazop import outline_of
from app.formats.worksheets.hazop_tags import OUTLINE
from app.language.errors import refusal
from app.language.folding import folded
from app.language.messages import Message
from app.studies.editing import Edit
from app.studies.grids.cells import Cell
from app.studies.grids.columns import NOTE, TAG, Column
from app.studies.grids.grid import Data, ElementGrid

Rows = Sequence[tuple[HazopRow | None, HazopRow]]


class HazopGrid(ElementGrid[HazopRow]):
    kind, stem, subject, imports, title = HAZOP, "H", "hazop", True, Message("HAZOP worksheet")
    plain_address, first_column = "hazop?plain=1", 1
    advice = Message(
        "Type the node, then Tab along the row. Or paste a worksheet from a spreadsheet, with its headings. "
        "A row that matters becomes a scenario in one click."
    )

    def declared(self) -> list[Column]:
        barriers = self.study.barriers
        usual = [deviation for *_from, deviation in usual_deviations()]
        return [
            replace(TAG, width=4.5),
            Column("node", Message("Node"), width=6.5, recalls=True, is_carried=True),
            Column("parameter", Message("Parameter"), width=6.5, offers=list(DEVIATIONS), recalls=True),
            Column("guide_word", Message("Guide word"), width=5, offers=GUIDE_WORDS),
            Column(
                "deviation",
                Message("Deviation"),
                width=7,
                offers=usual,
                recalls=True,
                hint=lambda row: row.name,
            ),
            Column("causes", Message("Causes"), "prose", 10, recalls=True),
            Column("consequences", Message("Consequences"), "prose", 10, recalls=True),
            Column(
                "safeguards",
                Message("Safeguards"),
                "prose",
                10,
                offers=[one.label for one in barriers],
                recalls=True,
            ),
            Column("recommendation", Message("Recommendation"), "prose", 9, recalls=True),
            Column(
                "barriers",
                Message("Barriers"),
                "prose",
                5.5,
                show=lambda row: "; ".join(row.barriers),
                read=self._read_barriers,
                offers=[f"{one.id} · {one.name}" if one.name else one.id for one in barriers],
            ),
            replace(NOTE, width=8),
            Column(
                "scenario",
                Message("Scenario"),
                "link",
                5.5,
                address="scenarios/view?id={0}",
                action=Message("Make a scenario"),
            ),
            Column(
                "intent",
                Message("Design intent of “{node}”", node="{0}"),
                "prose",
                show=lambda row: self._intents.get(row.node, ""),
                above="node",
                unit=Message("Design intent"),
            ),
        ]

    def context_of(self, row: HazopRow) -> object:
        return self._intents.get(row.node)

    @cached_property
    def _intents(self) -> dict[str, str]:
        return intents_of(self.study.hazop)

    @cached_property
    def _barriers(self) -> dict[str, str]:
        return barriers_by_name(self.study)

    def _read_barriers(self, cell: Cell) -> list[str]:
        found: list[str] = []
        for line in cell.text.splitlines():
            # An offer gives the barrier's name after its tag, and that may hold any mark.
            for text in filter(None, map(str.strip, line.partition(" · ")[0].split(";"))):
                parts = [text] if self._barrier(text) else list(filter(None, map(str.strip, text.split(","))))
                if stranger := next((part for part in parts if not self._barrier(part)), None):
                    raise refusal(unknown(BARRIERS.noun, shortened(stranger), self.study.barrier))
                found += map(self._barrier, parts)
        return list(dict.fromkeys(found))

    def _barrier(self, text: str) -> str:
        return text if text in self.study.barrier else self._barriers.get(folded(text), "")

    def complete(self, rows: dict[str, dict[str, str]], pasted: set[str]) -> None:
        above: dict[str, str] = {}
        for texts in (texts for key, texts in rows.items() if key in pasted and any(texts.values())):
            above = outline_of(above, texts, list(OUTLINE))
            texts |= {key: text for key, text in above.items() if text and not texts.get(key)}

    def fields(self, old: HazopRow | None, values: Data) -> Data:
        was = old or HazopRow.model_construct(id="")
        parameter, word = (values.get(key, getattr(was, key)) or "" for key in ("parameter", "guide_word"))
        more: Data = {}
        if "deviation" in values and not (parameter or word):
            typed = folded(values["deviation"] or "")
            usual = next((one for one in usual_deviations() if folded(one[2]) == typed), ())
            more = dict(zip(("parameter", "guide_word"), usual, strict=False))
        # What somebody has worded stays as it is.
        is_ours = was.deviation in ("", deviation_of(was.parameter, was.guide_word))
        if is_ours and values.keys() & {"parameter", "guide_word"}:
            more = {"deviation": deviation_of(parameter, word)[:LONGEST_LINE]}
        if "safeguards" in values:
            before, after = (self._named_in(text or "") for text in (was.safeguards, values["safeguards"]))
            kept = [key for key in was.barriers if key in after or key not in before]
            more["barriers"] = list(dict.fromkeys([*kept, *(key for key in after if key not in before)]))
        if "intent" in values:
            checked = self.parse({"id": self.stem, "intent": values["intent"]})
            self._typed_intents[values.get("node", was.node) or ""] = checked.intent
        return more | {key: value for key, value in values.items() if key != "intent"}

    def _named_in(self, safeguards: str) -> list[str]:
        return list(filter(None, map(self._barrier, listed_in(safeguards))))

    @cached_property
    def _typed_intents(self) -> dict[str, str]:
        return {}

    def store(self, edit: Edit, rows: Rows, removed: Sequence[HazopRow]) -> None:
        super().store(edit, self._with_intents(rows, removed), removed)

    def _with_intents(self, rows: Rows, removed: Sequence[HazopRow]) -> Rows:
        """A node keeps its intent when the row that held it goes, and takes it along when it is renamed."""
        moved = [(old, new) for old, new in rows if old is not new and old and old.node != new.node]
        if not (moved or removed or self._typed_intents):
            return rows
        nodes = {new.node for _old, new in rows}
        renamed = {new.node: old.intent for old, new in moved if old.intent and old.node not in nodes}
        left = [old for old in (*removed, *(old for old, _new in moved)) if old.intent]
        wanted = {old.node: self._intents[old.node] for old in left}
        wanted |= {
            new.node: self._intents.get(new.node) or renamed.get(new.node, "")
            for old, new in moved
            if old.intent
        }
        wanted |= self._typed_intents
        settled, done = [], set()
        for old, new in rows:
            intent = new.intent if new.node not in wanted else "" if new.node in done else wanted[new.node]
            done.add(new.node)
            settled.append((old, new if intent == new.intent else altered(new, intent=intent)))
        return settled

    def act(self, edit: Edit, row: HazopRow) -> None:
        scenario = scenario_from_hazop(edit, row)
        self.notes.append(
            Message("Scenario {id} is made. Open it to give its new parts their values.", id=scenario.id)
        )
