"""What spans a net: its names, its branches and its size. The kernel relies on these checks."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from app.document.element import Element
from app.document.expressions import parse_assignment, parse_delay, parse_expression, quoted
from app.document.fields import shortened, suggestion
from app.document.nets.structure import Branch, Indicator, Net, Transition
from app.language.errors import FieldError, FieldPath
from app.language.messages import Message
from app.language.numbers import format_typed
from app.methods.expressions import Call, Constant, Expression, Marking, Name, evaluate, is_random, walk
from app.methods.expressions.syntax import TIME
from app.methods.nets.arithmetic import State
from app.methods.nets.model import SLACK, drifts

MOST = {"parameters": 2000, "variables": 2000, "places": 10_000, "transitions": 5000, "indicators": 200}
MOST_TERMS = 200_000

Role = Literal["guard", "delay", "probability", "assignment", "indicator"]


@dataclass(frozen=True)
class Use:
    """An expression, and where it stands. `path` starts from its owner."""

    owner: Transition | Indicator
    path: FieldPath
    role: Role
    expression: Expression


def chance_of(branch: Branch) -> Expression | None:
    if isinstance(branch.probability, str):
        return parse_expression(branch.probability)
    return None if branch.probability is None else Constant(branch.probability)


def _parts(transition: Transition) -> Iterator[tuple[FieldPath, Transition | Branch]]:
    yield (), transition
    yield from ((("branches", number), branch) for number, branch in enumerate(transition.branches))


def uses_in(owner: Transition | Indicator) -> Iterator[Use]:
    if isinstance(owner, Indicator):
        yield Use(owner, ("expression",), "indicator", parse_expression(owner.expression))
        return
    if owner.guard:
        yield Use(owner, ("guard",), "guard", parse_expression(owner.guard))
    yield Use(owner, ("delay",), "delay", parse_delay(owner.delay))
    for path, part in _parts(owner):
        if isinstance(part, Branch) and (chance := chance_of(part)):
            yield Use(owner, (*path, "probability"), "probability", chance)
        for number, text in enumerate(part.assign):
            yield Use(owner, (*path, "assign", number), "assignment", parse_assignment(text).expression)


def parameters_used(net: Net) -> list[str]:
    """The names in its expressions that are not variables."""
    owners: list[Transition | Indicator] = [*net.transitions, *net.indicators]
    parts = (part for owner in owners for use in uses_in(owner) for part in walk(use.expression))
    return sorted({part.name for part in parts if isinstance(part, Name)} - {one.id for one in net.variables})


def place_names(net: Net) -> dict[str, str]:
    """The id of the place that each `#name` means: the place of that id, or else of that number."""
    numbered = {str(number): place.id for number, place in enumerate(net.places, 1)}
    return numbered | {place.id: place.id for place in net.places}


def check_net(net: Net) -> None:
    """Raises a `FieldError` for the first flaw, with its path from the net."""
    for field, most in MOST.items():
        if len(getattr(net, field)) > most:
            raise FieldError(Message("There are more than {limit} items.", limit=most), field)
    for fields in (("parameters", "variables"), ("places",), ("transitions",), ("indicators",)):
        _check_unique({field: getattr(net, field) for field in fields})
    for number, place in enumerate(net.places):
        if place.capacity is not None and place.tokens > place.capacity:
            cause = Message("Place “{id}” starts with more tokens than its capacity.", id=place.id)
            raise FieldError(cause, "places", number, "tokens")
    scope = _Scope(net)
    for field in ("transitions", "indicators"):
        for number, owner in enumerate(getattr(net, field)):
            try:
                scope.check(owner)
            except FieldError as error:
                if isinstance(owner, Transition):
                    cause = Message("Transition “{id}”: {cause}", id=owner.id, cause=error.message)
                else:
                    cause = Message("Indicator “{id}”: {cause}", id=owner.id, cause=error.message)
                raise FieldError(cause, field, number, *error.path) from None


def _check_unique(lists: dict[str, Sequence[Element]]) -> None:
    seen = set()
    for field, elements in lists.items():
        for number, element in enumerate(elements):
            if element.id in seen:
                raise FieldError(Message("“{id}” is listed twice.", id=element.id), field, number, "id")
            seen.add(element.id)


class _Scope:
    def __init__(self, net: Net) -> None:
        self.net = net
        self.places = {place.id for place in net.places}
        self.markings = place_names(net)
        self.variables = {variable.id for variable in net.variables}
        self.names = self.variables | {parameter.id for parameter in net.parameters}
        self.terms = 0

    def check(self, owner: Transition | Indicator) -> None:
        for use in uses_in(owner):
            if cause := self._unknown(use.expression) or self._misplaced(use) or _undefined(use):
                raise FieldError(cause, *use.path)
        if isinstance(owner, Transition):
            self._check_arcs(owner)
            _check_branches(owner)
        elif self.net.time_of(owner) > self.net.horizon:
            horizon = format_typed(self.net.horizon)
            raise FieldError(
                Message("Its time is after the net's horizon of {hours} h.", hours=horizon), "at"
            )

    def _no_place(self, name: str) -> Message:
        return Message(
            "“{name}” is not a place.{hint}", name=shortened(name), hint=suggestion(name, self.places)
        )

    def _check_arcs(self, transition: Transition) -> None:
        for path, part in _parts(transition):
            for field in ("inputs", "outputs", "inhibitors"):
                for place in getattr(part, field, ()):
                    if place not in self.places:
                        raise FieldError(self._no_place(place), *path, field)
            for number, text in enumerate(part.assign):
                if (name := parse_assignment(text).name) not in self.variables:
                    hint = suggestion(name, self.variables)
                    cause = Message("“{name}” is not a variable.{hint}", name=shortened(name), hint=hint)
                    raise FieldError(cause, *path, "assign", number)

    def _unknown(self, expression: Expression) -> Message | None:
        for part in walk(expression):
            self.terms += 1
            if isinstance(part, Marking) and part.place not in self.markings:
                return self._no_place(part.place)
            if isinstance(part, Name) and part.name not in self.names:
                if part.name in self.places:
                    hint: Message | str = Message(" Count its tokens with #{place}.", place=quoted(part.name))
                else:
                    hint = suggestion(part.name, self.names)
                name = shortened(part.name)
                return Message(
                    "“{name}” is not a variable or a parameter of the net.{hint}", name=name, hint=hint
                )
        if self.terms > MOST_TERMS:
            return Message("A net's expressions may hold {limit} terms in all.", limit=MOST_TERMS)
        return None

    def _misplaced(self, use: Use) -> Message | None:
        if use.role == "delay" and isinstance(delay := use.expression, Call) and delay.function == "exp_law":
            parts = list(walk(rate := delay.arguments[0]))
            reads_state = any(
                isinstance(one, Marking) or (isinstance(one, Name) and one.name in self.variables)
                for one in parts
            )
            if reads_state and (is_random(rate) or TIME in parts):
                return Message("A rate that follows markings or variables cannot also hold time() or a law.")
        if use.role not in ("guard", "indicator"):
            return None
        if is_random(use.expression):
            return Message("A law cannot be drawn here. Assign the draw to a variable, and use the variable.")
        is_read_once = isinstance(use.owner, Indicator) and use.owner.kind == "value"
        if not is_read_once and drifts(use.expression, self.variables):
            return Message(
                "Here time() can only be compared with a fixed time, as in time() >= 2. "
                "To wait after an event, use a transition with a delay."
            )
        return None


def _stated(expression: Expression | None) -> float | None:
    """The value, or a law's mean, if it rests on numbers alone."""
    if expression is None or any(isinstance(one, Name | Marking) or one == TIME for one in walk(expression)):
        return None
    return float(evaluate(expression, {}, 0)) if is_random(expression) else State({}).value(expression)


def _undefined(use: Use) -> Message | None:
    expression = use.expression
    # A rate of zero is a transition that never fires.
    if use.role == "delay" and isinstance(expression, Call) and expression.function in ("drc", "exp_law"):
        expression = expression.arguments[0]
    if (value := _stated(expression)) is None:
        return None
    if math.isnan(value):
        return Message("This has no value: it divides by zero, or a function or law is outside its range.")
    if use.role == "delay" and value < 0:
        return Message("A delay or a rate cannot be negative.")
    if use.role == "probability" and not -SLACK <= value <= 1 + SLACK:
        return Message("{value} is outside 0 to 1.", value=format_typed(value))
    return None


def _check_branches(transition: Transition) -> None:
    if sum(branch.probability is None for branch in transition.branches) > 1:
        raise FieldError(
            Message("Only one branch can take the rest. Give the others a probability."), "branches"
        )
    chances = [_stated(chance_of(branch)) for branch in transition.branches]
    total = math.fsum(chance for chance in chances if chance is not None)
    shown = format_typed(round(total, 10))
    if total > 1 + SLACK:
        cause = Message("The probabilities of its branches add up to {total}, above 1.", total=shown)
        raise FieldError(cause, "branches")
    if chances and None not in chances and total < 1 - SLACK:
        cause = Message(
            "The probabilities of its branches add up to only {total}. Leave one out, and it takes the rest.",
            total=shown,
        )
        raise FieldError(cause, "branches")
