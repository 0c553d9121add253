"""What the rows of a file state about each event. One named once has its RIFs on the rows below."""

import math
from dataclasses import dataclass, field

from app.document.study import Study
from app.formats.spreadsheets.table import Row, heading_key
from app.formats.worksheets.blocks import Block
from app.formats.worksheets.factors import Factors, read_score
from app.formats.worksheets.headings import BASIC, INITIATING, QUANTITIES, in_every_language, keys_of
from app.formats.worksheets.lookalikes import Lookalikes
from app.formats.worksheets.quantities import Quantities
from app.formats.worksheets.reading import Choices, Finder, Remarks, Statement, Statements
from app.formats.worksheets.vocabulary import ROLES
from app.language.messages import Message
from app.language.numbers import format_typed

_ROLE_WORDS = {
    "frequency": f"{INITIATING}|initiating|initiateur|ie|ei|frequency|fréquence",
    "probability": f"{BASIC}|basic|de base|be|eb|probability|probabilité",
}
_ROLE_OF_COLUMN = {
    **dict.fromkeys(("frequency", "total_frequency", "operations_per_year", "low", "high"), "frequency"),
    **dict.fromkeys(
        ("probability", "test_interval", "repair_rate", "repair_time", "weibull_scale"), "probability"
    ),
}
_ROLE_OF_UNIT = {"rate": "frequency", "chance": "probability"}
_IN_THE_EVENTS_UNIT = ("value", "low_limit", "high_limit", "site_value", "p50")
_SUMS = "total|totals|totaux|sum|somme|subtotal|sous-total|σ"
_INVERSES = {"repair_time": "repair_rate", "mtbf": "failure_rate"}
_TITLE = Message("It is a name alone, like a title or a footnote.")


@dataclass
class StatedEvent:
    named: Statement
    facts: Statements = field(default_factory=Statements)
    influences: dict[str, Statements] = field(default_factory=dict)
    has_unit: bool = False


def _role_in(text: str) -> str | None:
    key = heading_key(text)
    return next(
        (r for r, words in _ROLE_WORDS.items() if key in keys_of(words) | in_every_language(ROLES[r])), None
    )


class EventRows:
    def __init__(
        self,
        study: Study,
        choices: Choices,
        factors: Factors,
        remarks: Remarks,
        lookalikes: Lookalikes | None = None,
    ) -> None:
        self.study, self.choices, self.factors, self.remarks = study, choices, factors, remarks
        self.events: dict[str, StatedEvent] = {}
        self._finder, self._lookalikes = Finder(study.events), lookalikes

    def read(self, block: Block) -> None:
        columns, quantities = block.columns, Quantities(block, self.choices)
        figures = [name for name in columns.places if name in QUANTITIES]
        is_a_list = not figures and "factor" not in columns.places
        # A rate is read before the mean time that may only repeat it.
        figures.sort(key=_INVERSES.__contains__)
        event: StatedEvent | None = None
        heading: Statement | None = None
        for row in columns.rows:
            named = self._named(block, row)
            factor = block.text(row, "factor")
            if {heading_key(factor), heading_key(named.value if named else "")} & keys_of(_SUMS):
                self.remarks.ignore_row(block, row, Message("It is a total."))
                continue
            has_data = bool(factor) or any(block.text(row, name) for name in figures)
            if named:
                if heading:
                    self.remarks.ignore_row(block, heading.row, _TITLE)
                is_event = has_data or self._is_event(named, is_a_list)
                # A name alone is a section's title or a footnote, unless RIFs follow it.
                event, heading = (self._event(named), None) if is_event else (None, named)
            elif heading and factor:
                event, heading = self._event(heading), None
            elif event is None and factor:
                raise columns.refusal(row, Message("No event is named on this row or above it."))
            elif not factor:
                self._leave_out(block, row)
                continue
            if event and (first := event.named.row) is not row and event.named.block is block:
                row.merge_into(first)
            if event:
                self._read_figures(event, block, row, quantities, figures)
                self._read_influence(event, block, row)
        if heading:
            self.remarks.ignore_row(block, heading.row, _TITLE)

    def _leave_out(self, block: Block, row: Row) -> None:
        if block.text(row, "score"):
            raise block.columns.refusal(row, Message("The row has a weight or a score, and names no RIF."))
        self.remarks.ignore_row(block, row, Message("It names no event and no RIF."))

    def _named(self, block: Block, row: Row) -> Statement | None:
        name = next((name for name in ("tag", "event", "name") if block.text(row, name)), None)
        return Statement(block.text(row, name), block, row, name) if name else None

    def _is_event(self, named: Statement, is_a_list: bool) -> bool:
        filled = sum(bool(named.block.text(named.row, name)) for name in named.block.columns.places)
        return is_a_list or filled > 1 or self._finder.find(named, by_name=False) is not None

    def _event(self, named: Statement) -> StatedEvent:
        block, row = named.block, named.row
        name = block.text(row, "name") if named.column != "name" else ""
        if named.column == "tag":
            name = name or block.text(row, "event")
        if (key := self._finder.find(named, by_name=not name)) is None:
            key = (
                self._lookalikes.event_for(named, name) if self._lookalikes else " ".join(named.value.split())
            )
            if key not in self.study.event:
                self._finder.learn(key, name)
        event = self.events.setdefault(key, StatedEvent(named))
        event.facts.state("name", name, block, row, "name" if block.text(row, "name") else "event")
        event.facts.state("role", _role_in(block.text(row, "role")), block, row)
        event.facts.state("role", _role_in(block.text(block.columns.header, "event")), block, row, "event")
        for text in ("note", "source"):
            # Beside a RIF, a remark is about that RIF.
            if "factor" not in block.columns.places:
                event.facts.state(text, block.text(row, text), block, row)
        return event

    def _read_figures(
        self, event: StatedEvent, block: Block, row: Row, quantities: Quantities, names: list[str]
    ) -> None:
        for name in names:
            if (found := quantities.read(row, name)) is None:
                continue
            number, dimension = found
            role = _ROLE_OF_UNIT.get(dimension) if name in _IN_THE_EVENTS_UNIT else _ROLE_OF_COLUMN.get(name)
            key = "value" if name in ROLES else name
            event.facts.state("role", role, block, row, name)
            event.has_unit |= key == "value" and dimension == "rate"
            if name in _INVERSES:
                if number <= 0:
                    raise block.columns.refusal(
                        row, Message("{value} must be above zero.", value=format_typed(number)), name
                    )
                key, number = _INVERSES[name], 1 / number
                if block.text(row, key) and math.isclose(number, event.facts.value(key), rel_tol=0.05):
                    continue
            event.facts.state(key, number, block, row, name)

    def _read_influence(self, event: StatedEvent, block: Block, row: Row) -> None:
        weight = block.columns.number(row, "weight", "small") if block.text(row, "weight") else None
        score = read_score(block, row, "score")
        if not (text := block.text(row, "factor")):
            if weight is not None or score:
                raise block.columns.refusal(
                    row, Message("The row has a weight or a score, and names no RIF.")
                )
            return
        if weight is not None and weight <= 0:
            raise block.columns.refusal(
                row, Message("{value} must be above zero.", value=format_typed(weight)), "weight"
            )
        key = self.factors.named(Statement(text, block, row, "factor"))
        stated = event.influences.setdefault(key, Statements())
        for name, value in (("factor", key), ("weight", weight), ("score", score)):
            stated.state(name, value, block, row)
