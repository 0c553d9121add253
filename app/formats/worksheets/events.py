"""An event as a file's statements leave it. What they do not mention stays as it is."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Any, cast

from app.calculation.model.quantities import Values
from app.document.bora.scenarios import Barrier, Scenario
from app.document.bora.trees import Event, Gate
from app.document.changes.draft import altered
from app.document.fields import HOURS_IN_A_YEAR
from app.document.kinds import EVENTS
from app.document.sources import Source, TestedComponent
from app.document.study import Study
from app.document.units import CHANCE, PER_HOUR, PER_YEAR
from app.document.validation import parse_element
from app.document.wording.descriptions import describe_source
from app.formats.worksheets.event_rows import StatedEvent
from app.formats.worksheets.factors import influences_of
from app.formats.worksheets.reading import Choices, Remarks, Statement, Statements, differing, same
from app.formats.worksheets.usual import unusual
from app.formats.worksheets.vocabulary import SOURCE_HEADINGS, source_fields
from app.language.messages import Message
from app.language.numbers import format_number
from app.methods.bora.revision import DEFAULT_LIMIT_FACTOR, Ladder

_OTHER_ROLE = {
    "frequency": Message(
        "“{id}” is an initiating event in the study: it has a frequency, not a probability."
    ),
    "probability": Message("“{id}” is a basic event in the study: it has a probability, not a frequency."),
}


def _is_linked(source: Source | float | None) -> bool:
    return isinstance(source, Source) and next(source.references(), None) is not None


def _shows(written: float, exact: float, *, digits: int = 3) -> bool:
    """Whether `written` is `exact`, rounded to that many significant digits or more."""
    rounded = (float(f"{exact:.{places}e}") for places in range(digits - 1, 12))
    return math.isclose(written, exact, rel_tol=1e-8) or any(same(written, one) for one in rounded)


class Events:
    def __init__(self, study: Study, choices: Choices, remarks: Remarks) -> None:
        self.study, self.choices, self.remarks = study, choices, remarks
        self.per_year_is_assumed = False

    @cached_property
    def _values(self) -> Values:
        return Values(self.study)

    def updated(self, key: str, stated: StatedEvent) -> Event:
        facts = stated.facts
        if (event := self.study.event.get(key)) is None:
            if key in self.study.gate:
                raise stated.named.refusal(Message("“{id}” is a gate in the study, not an event.", id=key))
            with stated.named.blamed():
                event = cast(Event, parse_element(EVENTS, {"id": key}))
        role = self._role(event, facts)
        data = event.data()
        fields = differing(data, {name: facts.value(name) for name in ("name", "note", "site_value")})
        note = fields.get("note", event.note)
        if (credit := facts.value("source")) and credit not in note:
            fields["note"] = f"{note}\n{credit}".strip()
        if role == "frequency" and not event.is_initiating:
            fields["initiating"] = True
        valued = event
        if role and (source := self._source(event, role, facts)) is not None:
            fields |= {role: source, "initiating": event.initiating}
            with stated.named.blamed():
                valued = altered(event, **fields, limits=None)
            self._check_together(valued, facts)
            self._warn_of_a_new_value(valued, stated)
        elif role:
            self._check_together(event, facts)
        fields |= self._limits(event, valued, role == "frequency", facts)
        fields["influences"] = influences_of(event, stated.influences, self.remarks)
        with stated.named.blamed():
            updated = altered(event, **fields)
        if (updated.source, updated.site_value, updated.limits) != (
            event.source,
            event.site_value,
            event.limits,
        ):
            self.remarks.warnings += unusual(facts, updated.is_initiating)
        return updated

    def _role(self, event: Event, facts: Statements) -> str | None:
        users = self.study.users_of(event)
        known = None
        if event.is_initiating or any(
            isinstance(user, Scenario) and user.initiator == event.id for user in users
        ):
            known = "frequency"
        elif event.source is not None or any(isinstance(user, Gate | Barrier) for user in users):
            known = "probability"
        stated: str | None = facts.value("role")
        figure = next((facts[name] for name in ("value", *SOURCE_HEADINGS) if name in facts), None)
        if known and not figure and not event.is_initiating and event.source is None:
            return None
        if known and stated and known != stated:
            raise facts["role"].refusal(Message(_OTHER_ROLE[known].template, id=event.id))
        if (role := known or stated or self.choices.role) is None and figure:
            cause = Message(
                "The file does not say whether “{id}” has a frequency or a probability. "
                "Choose which, or head the column Frequency or Probability.",
                id=event.id,
            )
            raise figure.refusal(cause)
        return role

    def _source(self, event: Event, role: str, facts: Statements) -> float | dict[str, Any] | None:
        """None if it stays as it is."""
        given = {name: facts[name] for name in SOURCE_HEADINGS if name in facts}
        fields, source = source_fields(event.source), event.source
        if not given:
            return self._number(source, event, facts["value"]) if "value" in facts else None
        if role == "frequency" and list(given) == ["failure_rate"]:
            yearly = float(f"{given['failure_rate'].value * HOURS_IN_A_YEAR:.15g}")
            if _is_linked(source):
                return self._number(source, event, replace(given["failure_rate"], value=yearly))
            return None if same(source, yearly) else yearly
        if isinstance(source, TestedComponent) and not source.is_simple and "repair_rate" in given:
            # It stays a tested part, whose repair time this is.
            said = given.pop("repair_rate")
            given["repair_time"] = replace(
                said, value=float(f"{1 / said.value:.12g}") if said.value else math.inf
            )
            fields = fields | {"repair_time": "repair_time"}
        if isinstance(source, Source) and given.keys() <= fields.keys():
            numbers = {
                fields[name]: self._number(getattr(source, fields[name]), event, said)
                for name, said in given.items()
            }
            changed = {name: number for name, number in numbers.items() if number is not None}
            return source.data() | changed if changed else None
        if list(given) in (["failure_rate"], ["test_interval"]):
            if "value" in facts:
                self._warn_of_unused(event, facts.value("value"), next(iter(given.values())).value)
                return self._number(source, event, facts["value"])
            cause = Message("A probability needs both a failure rate and a test interval or a repair time.")
            raise next(iter(given.values())).refusal(cause)
        if "test_interval" in given and "repair_rate" in given:
            cause = Message("A component is either tested or repaired at once. Give one of the two.")
            raise given["repair_rate"].refusal(cause)
        if _is_linked(source):
            self._warn_of_unused(event, source, next(iter(given.values())).value)
            return None
        return {name: said.value for name, said in given.items()}

    def _number(self, present: Source | float | None, event: Event, said: Statement) -> float | None:
        """A number that merely shows what a source gives does not replace it, and none cuts a link."""
        if not isinstance(present, Source):
            return None if same(present, said.value) else float(said.value)
        unit = PER_YEAR if event.is_initiating else CHANCE
        if present is not event.source:
            unit = CHANCE if event.is_initiating else PER_HOUR
        if _shows(said.value, float(self._values.take(present, unit))):
            return None
        if not _is_linked(present):
            return float(said.value)
        self._warn_of_unused(event, present, said.value)
        return None

    def _check_together(self, event: Event, facts: Statements) -> None:
        """A value beside the figures that it comes from must follow from them: a wrong unit shows."""
        source = event.source
        if "value" not in facts or not facts.keys() & SOURCE_HEADINGS:
            return
        if math.isnan(exact := float(self._values.generic(event))):
            return
        results = [exact]
        if isinstance(source, TestedComponent) and isinstance(source.failure_rate, float):
            results.append(source.failure_rate * source.test_interval / 2)
        written = facts.value("value")
        if not any(
            _shows(written, one, digits=1) or math.isclose(written, one, rel_tol=0.05) for one in results
        ):
            cause = Message(
                "The other figures of “{id}” give {value}. Check their units, or leave out one or the other.",
                id=event.id,
                value=format_number(exact),
            )
            raise facts["value"].refusal(cause)
        if not _shows(written, exact):
            self._warn_of_unused(event, source, written)

    def _warn_of_unused(self, event: Event, source: Source | float | None, number: float) -> None:
        self.remarks.warnings.append(
            Message(
                "“{id}” takes its value from its source ({source}). The file's {value} is not used.",
                id=event.id,
                source=describe_source(source),
                value=format_number(number),
            )
        )

    def _warn_of_a_new_value(self, event: Event, stated: StatedEvent) -> None:
        if event.is_initiating and same(event.source, stated.facts.value("value")) and not stated.has_unit:
            self.per_year_is_assumed = True
        if event.uncertainty:
            self.remarks.warnings.append(
                Message(
                    "“{id}” has a new value and keeps its uncertainty, {law}.",
                    id=event.id,
                    law=event.uncertainty,
                )
            )

    def _limits(self, event: Event, valued: Event, is_frequency: bool, facts: Statements) -> dict[str, Any]:
        present = event.limits.data() if event.limits else {"factor": DEFAULT_LIMIT_FACTOR}
        ends = {end: facts.value(f"{end}_limit") for end in ("low", "high") if f"{end}_limit" in facts}
        factor = facts.value("limit_factor") or present.get("factor")
        if facts.value("limit_factor") == 0:
            raise facts["limit_factor"].refusal(Message("{value} must be 1 or more.", value=0))
        if factor and self._follow_from(factor, ends, valued, is_frequency, facts):
            limits = {"factor": factor}
        else:
            limits = ({} if factor else present) | ends
        return {} if same(present, limits) else {"limits": limits}

    def _follow_from(
        self, factor: float, ends: dict[str, float], event: Event, is_frequency: bool, facts: Statements
    ) -> bool:
        """Whether the low and high limits merely show what the factor gives."""
        source = event.source
        generics = [
            self._values.generic(event) if isinstance(source, Source) else source,
            facts.value("value"),
        ]
        ladders = [
            Ladder.from_factor(float(generic), factor, ceiling=math.inf if is_frequency else 1.0)
            for generic in generics
            if generic is not None
        ]
        return not ends or any(
            all(_shows(v, getattr(one, end)) for end, v in ends.items()) for one in ladders
        )
