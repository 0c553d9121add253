"""Weights and scores: a row for each event, and two columns for each RIF."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from app.document.bora.catalogue import catalogue
from app.document.bora.factors import Influence
from app.document.bora.trees import Event
from app.document.kinds import FACTORS
from app.document.parsing import parse
from app.document.validation import parse_element
from app.language.messages import Message
from app.platform.web.templating import format_score
from app.studies.editing import Edit
from app.studies.grids.bora.events import EventRows
from app.studies.grids.cells import Cell
from app.studies.grids.columns import NAME, TAG, Column, Family, as_text
from app.studies.grids.grid import Data, waiting

_WEIGHT = Column("weight", Message("Weight"), "number", 3.75)
_SCORE = Column("score", Message("Score"), "tag", 3.5, read=Cell.score)


def _weight(factor: str, event: Event) -> str:
    return as_text((influence := event.influence(factor)) and influence.weight)


def _read_weight(factor: str, cell: Cell) -> float | None:
    weight = cell.number("small")
    return None if weight is None else parse(Influence, {"factor": factor, "weight": weight}).weight


def _score(factor: str, event: Event) -> str:
    return format_score(one.score) if (one := event.influence(factor)) and one.score else ""


class ScoreGrid(EventRows):
    title = Message("Weights and scores")
    advice = Message("Type an event's tag. Then add a RIF with Ctrl+I, and give it a weight and a score.")

    def declared(self) -> list[Column]:
        pairs = (
            self.added_column(prefix, one.id) for one in self.study.factors for prefix in ("weight", "score")
        )
        return [TAG, NAME, *filter(None, pairs), *self.figure_columns()]

    def families(self) -> list[Family]:
        offers = {key: factor.label for key, factor in (catalogue() | self.study.factor).items()}
        return [Family(Message("Add a RIF"), [_WEIGHT, _SCORE], offers)]

    def added_column(self, prefix: str, name: str) -> Column | None:
        factor = self.study.factor.get(name)
        named = partial(replace, key=f"{prefix}\t{name}", group=factor.label if factor else name)
        if prefix == "weight":
            return named(_WEIGHT, show=partial(_weight, name), read=partial(_read_weight, name))
        study_wide = format_score(factor.score) if factor and factor.score else ""
        return (
            named(_SCORE, show=partial(_score, name), hint=lambda _event: study_wide)
            if prefix == "score"
            else None
        )

    def columns_of(self, row: Event) -> Sequence[Column]:
        own = (f"{prefix}\t{one.factor}" for one in row.influences for prefix in ("weight", "score"))
        return [self.columns[key] for key in ("id", "name", *own, "generic", "revised")]

    def fields(self, old: Event | None, values: Data) -> Data:
        influences = {one.factor: one.data() for one in (old.influences if old else ())}
        for key, value in values.items():
            field, _tab, factor = key.partition("\t")
            if factor:
                influences.setdefault(factor, {"factor": factor})[field] = value
        for factor, influence in influences.items():
            if influence.get("weight") is None and values.get(score := f"score\t{factor}"):
                raise waiting(Message("It needs a weight too."), score)
        kept = [influence for influence in influences.values() if influence.get("weight") is not None]
        return {key: value for key, value in values.items() if "\t" not in key} | {"influences": kept}

    def store(self, edit: Edit, rows: Sequence[tuple[Event | None, Event]], removed: Sequence[Event]) -> None:
        named = (one.factor for old, new in rows if old is not new for one in new.influences)
        missing = [key for key in dict.fromkeys(named) if key not in self.study.factor]
        edit.add(*(catalogue().get(key) or parse_element(FACTORS, {"id": key}) for key in missing))
        super().store(edit, rows, removed)
