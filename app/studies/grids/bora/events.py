"""Events with their failure data."""

from collections.abc import Iterator
from functools import partial

from app.document.bora.trees import Event
from app.document.kinds import EVENTS
from app.document.sources import Source, TestedComponent
from app.document.wording.descriptions import describe_source
from app.formats.worksheets.usual import doubt_about
from app.formats.worksheets.vocabulary import HOUSE, source_fields
from app.language.errors import refusal
from app.language.messages import Message
from app.studies.grids.cells import Cell
from app.studies.grids.columns import NAME, NOTE, TAG, Column, as_text, figure_text
from app.studies.grids.grid import Data, ElementGrid, Link, waiting
from app.studies.grids.sources import Lenders, note_kept_law, source_text

_FAILURE_DATA = ("failure_rate", "test_interval")


class EventRows(ElementGrid[Event]):
    kind, stem, subject, imports = EVENTS, "E", "events", True
    plain_address = "worksheet"

    def links(self) -> list[Link]:
        return [Link(Message("Open"), "events/view?id={0}"), *super().links()]

    def figure_columns(self) -> list[Column]:
        return [
            Column("generic", Message("Generic"), "figure", 6.75, partial(self._figure, "generic")),
            Column("revised", Message("Revised"), "figure", 6.75, partial(self._figure, "revised")),
        ]

    def context_of(self, row: Event) -> object:
        found = self.result.events.get(row.id)
        return found and (found.generic, found.revised, bool(found.incomplete)), self.study.factors

    def _figure(self, case: str, event: Event) -> str:
        found = self.result.events.get(event.id)
        return figure_text(getattr(found, case), found.incomplete) if found else ""


def _failure_datum(column: str, event: Event | None) -> Source | float | None:
    source = event.probability if event else None
    field = source_fields(source).get(column)
    return getattr(source, field) if field else None


def _has_rate(event: Event | None) -> bool:
    return _failure_datum("failure_rate", event) is not None


def _probability_hint(event: Event) -> str:
    if event.house is not None:
        return str(HOUSE)
    # The two columns before this one say all of a plain tested component.
    is_plain = isinstance(event.probability, TestedComponent) and len(event.probability.data()) == 2
    return describe_source(event.probability) if _has_rate(event) and not is_plain else ""


def _limits(event: Event) -> str:
    if event.limits is None or event.limits.factor is not None:
        return as_text(event.limits and event.limits.factor)
    return f"{as_text(event.limits.low)} – {as_text(event.limits.high)}"


def _read_limits(cell: Cell) -> Data | None:
    low, dash, high = cell.text.partition(" – " if " – " in cell.text else " - ")
    if dash:
        return {"low": low, "high": high}
    return None if (factor := cell.number("small")) is None else {"factor": factor}


class EventGrid(EventRows):
    title = Message("Events and failure data")
    advice = Message(
        "Give each event a failure rate and a test interval, or a probability, or for an initiating event "
        "a frequency. Or paste them from a spreadsheet, with the headings if those give units."
    )

    def declared(self) -> list[Column]:
        anything, parameters = Lenders(self.study), Lenders(self.study, only_parameters=True)

        def sourced(key: str, heading: Message, lenders: Lenders, **more: object) -> Column:
            read = partial(lenders.reading, as_quantity=True)
            return Column(key, heading, "number", 7, read=read, offers=lenders.offers, **more)  # type: ignore[arg-type]

        return [
            TAG,
            NAME,
            sourced(
                "failure_rate",
                Message("Failure rate"),
                parameters,
                unit=Message("per hour"),
                show=lambda event: source_text(_failure_datum("failure_rate", event)),
            ),
            Column(
                "test_interval",
                Message("Test interval"),
                "number",
                6.5,
                show=lambda event: as_text(_failure_datum("test_interval", event)),
                read=Cell.quantity,
                unit=Message("hours"),
            ),
            sourced(
                "probability",
                Message("Probability"),
                anything,
                show=lambda event: "" if _has_rate(event) else source_text(event.probability),
                hint=_probability_hint,
            ),
            sourced(
                "frequency",
                Message("Frequency"),
                parameters,
                unit=Message("per year"),
                show=lambda event: source_text(event.frequency),
                hint=lambda event: str(Message("Missing")) if event.is_initiating else "",
            ),
            Column("limits", Message("Limit factor"), "number", 5, _limits, _read_limits),
            Column("site_value", Message("Site value"), "number", 5),
            Column("uncertainty", Message("Uncertainty"), width=7),
            NOTE,
            *self.figure_columns(),
        ]

    def fields(self, old: Event | None, values: Data) -> Data:
        fields = {key: value for key, value in values.items() if key not in _FAILURE_DATA}
        for key in {"probability", "frequency"} & values.keys():
            fields[key] = values[key].instead_of(getattr(old, key, None))
        if typed := [key for key in _FAILURE_DATA if key in values]:
            component = self._component(old, values, typed[0], fields)
            if component and fields.get("probability") is not None:
                raise refusal(Message("Give a probability, or a failure rate, but not both."), typed[0])
            if component or "probability" not in fields:
                fields["probability"] = component
        if fields.get("probability") is not None:
            fields["initiating"] = False
        elif old and old.is_initiating and fields.get("frequency", 0) is None:
            fields["initiating"] = True
        return fields

    def _component(self, old: Event | None, values: Data, first: str, fields: Data) -> Data | None:
        """A source that has these figures keeps its others. Any else gives way to a tested component."""
        source = old.probability if old else None
        rate, interval = (_failure_datum(key, old) for key in _FAILURE_DATA)
        if "failure_rate" in values:
            rate = values["failure_rate"].instead_of(rate if _has_rate(old) else source)
        interval = values.get("test_interval", interval)
        if rate is None and interval is None:
            return None
        if fields.get("frequency", old and old.frequency) is not None:
            raise refusal(Message("An initiating event has a frequency, not a probability."), first)
        if rate is None:
            raise waiting(Message("It needs a failure rate too."), first)
        if isinstance(source, Source) and _has_rate(old):
            names = source_fields(source)
            if (interval is not None) == ("test_interval" in names):
                given = {"failure_rate": rate, "test_interval": interval}
                return source.data() | {names[key]: given[key] for key in given if key in names}
        if interval is None:
            raise waiting(Message("It needs a test interval too."), first)
        return {"failure_rate": rate, "test_interval": interval}

    def build(self, old: Event | None, values: Data) -> Event:
        new = super().build(old, values)
        if old and new.source != old.source:
            if "uncertainty" not in values:
                note_kept_law(self.notes, new.id, new.uncertainty)
            if new.site_value is not None:
                self.notes.append(Message("The site value of “{id}” still stands in its place.", id=new.id))
        self.notes += _doubts(new, values)
        return new


def _doubts(event: Event, values: Data) -> Iterator[Message]:
    numbers = {key: _failure_datum(key, event) for key in _FAILURE_DATA}
    numbers |= {"probability": event.source, "frequency": event.source, "site_value": event.site_value}
    for key in [key for key in numbers if key in values]:
        name = "value" if key in ("probability", "frequency") else key
        if isinstance(number := numbers[key], float) and (
            doubt := doubt_about(name, number, event.is_initiating)
        ):
            yield Message("{place}: {cause}", place=EVENTS.subject(event.id), cause=doubt)
