"""A mission's or a net's own parameters, where they borrow from the study's."""

from collections.abc import Iterator

from app.document.human.missions import Mission
from app.document.nets.structure import Net
from app.document.parameters import Parameter
from app.document.plans.durations import HOUR, clock_of, parse_time
from app.document.sources import Calculated, FromParameter, references_in
from app.document.study import Study
from app.language.errors import FieldError
from app.language.messages import Message
from app.methods.expressions import names_of


def check_not_hidden(owner: Mission | Net) -> None:
    """Everywhere else in the owner, the tag would mean its own parameter."""
    hiding = {
        own.id for own in owner.parameters if own.uncertainty or own.value != FromParameter(parameter=own.id)
    }
    for place, own in enumerate(owner.parameters):
        for named in references_in(own.value, ("parameters", place, "value")):
            if named.namespace == "parameter" and named.id in hiding and named.id != own.id:
                cause = Message(
                    "“{id}” is one of its own parameters, and these can rest only on the study's. "
                    "Write the expression where it is used, or make “{id}” a parameter of the study.",
                    id=named.id,
                )
                raise FieldError(cause, *named.path)


def _lenders_with_units(study: Study, own: Parameter) -> Iterator[Parameter]:
    """An expression with a unit of its own is trusted to convert what it takes."""
    seen, pending = set(), [] if own.unit.strip() and isinstance(own.value, Calculated) else [own]
    while pending:
        for named in references_in(pending.pop().value, ()):
            if named.namespace == "parameter" and named.id not in seen:
                seen.add(named.id)
                if (lender := study.parameter[named.id]).unit.strip():
                    yield lender
                else:
                    pending.append(lender)


def check_borrowed_times(study: Study, net: Net) -> None:
    """A plan must count a borrowed time in the unit that the study gives it."""
    owns = {own.id: (place, own) for place, own in enumerate(net.parameters)}
    times = (
        parse_time(getattr(item, field))
        for item in (net.plan.items() if net.plan else ())
        for field in item.times
    )
    for time in times:
        for place, own in (owns[name] for name in names_of(time.expression)):
            counted = clock_of(own.unit) or time.seconds or HOUR
            lenders = _lenders_with_units(study, own)
            if lender := next((one for one in lenders if clock_of(one.unit) not in (None, counted)), None):
                cause = Message(
                    "It takes “{id}”, which is in {unit}. Give it the same unit.",
                    id=lender.id,
                    unit=lender.unit,
                )
                raise FieldError(cause, "parameters", place, "unit")
