"""Events, parameters and common-cause groups, with the sources that fit their expressions."""

import math
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import Any
from xml.etree.ElementTree import Element

from app.document.expressions import parse_expression, written
from app.document.fields import HOURS_IN_A_YEAR, shortened
from app.formats.open_psa.definitions import Definition, Definitions
from app.formats.open_psa.expressions import NoFormulaError, Tests, read_expression
from app.formats.open_psa.factors import read_factors, scaled
from app.formats.open_psa.units import CONVERTED
from app.language.messages import Message, _
from app.methods.distributions import FAMILIES, Law
from app.methods.expressions import Call, Constant, Expression, Name, evaluate, is_random, names_of, walk
from app.methods.expressions.syntax import TIME

Data = dict[str, Any]


def product(factors: tuple[Expression, ...]) -> Expression:
    return Call("mul", factors) if len(factors) > 1 else factors[0] if factors else Constant(1.0)


def _law_of(expression: Expression) -> Law | None:
    if isinstance(expression, Call) and expression.function in FAMILIES:
        numbers = tuple(part.value for part in expression.arguments if isinstance(part, Constant))
        if len(numbers) == len(expression.arguments) and FAMILIES[expression.function].admits(*numbers):
            return Law(expression.function, numbers)
    return None


def _stated(key: str, expression: Expression, *, is_averaged: bool = False) -> Data:
    if isinstance(expression, Constant):
        return {key: expression.value}
    if isinstance(expression, Name):
        return {key: {"parameter": expression.name}}
    if law := _law_of(expression):
        return {key: law.mean, "uncertainty": written(expression)}
    is_tested = any(isinstance(part, Call) and part.function == "periodic_test" for part in walk(expression))
    # The format's figures are those at the mission time.
    instant = {"at_mission_time": True} if is_tested and not is_averaged else {}
    return {key: {"expression": written(expression), **instant}}


class Quantities:
    """An export marks initiating events: as basic events (`initiators`) or as parameters (`frequencies`)."""

    def __init__(self, definitions: Definitions) -> None:
        self._definitions = definitions
        self.parameters: list[tuple[Definition, Data]] = []
        self._expressions: dict[str, Expression] = {}
        self.events: list[tuple[Definition, Data]] = []
        self.groups: list[tuple[Definition, Data]] = []
        self._means: dict[Definition, Expression] = {}
        self.initiators: set[str] = set()
        self.frequencies: dict[str, str] = {}
        for parameter in definitions.by_tag["define-parameter"]:
            self._read_parameter(parameter)
        for event in definitions.by_tag["define-basic-event"]:
            self._read_event(event)
        for house in definitions.by_tag["define-house-event"]:
            self._read_house(house)
        for group in definitions.by_tag["define-CCF-group"]:
            self._read_group(group)
        for event, fields in self.events:
            if event.marks.get("assumed") == repr(fields.get("frequency", "")):
                fields["frequency"] = {"assumed": fields["frequency"]}
            if event.marks.get("curve") and event in self._means:
                fields |= self._over_time(event, "frequency" if "frequency" in fields else "probability")

    def _over_time(self, event: Definition, key: str) -> Data:
        """An export's tested part, unless its number has been changed in the file since."""
        try:
            curve, mean = parse_expression(event.marks["curve"]), float(event.marks.get("mean", "nan"))
        except ValueError:
            return {}
        if not math.isclose(self.value(self._means[event]), mean, rel_tol=1e-9):
            return {}
        match curve:
            case Call("periodic_test", (Constant() | Name(), Constant(), Constant(), Call("time"))) if (
                key == "probability"
            ):
                return {key: self.probability(curve, event)[key] | {"at_mission_time": False}}
        return _stated(key, curve, is_averaged=True)

    def expression(self, element: Element, user: Definition, tests: Tests | None = None) -> Expression:
        return read_expression(element, user, self._definitions, tests=tests)

    def make_initiating(self, event: str) -> bool:
        """Takes a basic event's number as its frequency, unless it is a component's probability."""
        definition = self._definitions.spaces["node"].taken.get(event)
        if definition is None or definition.tag != "define-basic-event":
            return False
        fields = self._fields[event]
        if isinstance(source := fields.get("probability"), dict) and {*source} not in (
            {"parameter"},
            {"expression"},
        ):
            return False
        if event not in self.initiators:
            self.initiators.add(event)
            fields |= {"frequency": fields.pop("probability", None), "initiating": source is None}
        return True

    @cached_property
    def _fields(self) -> dict[str, Data]:
        return {fields["id"]: fields for _definition, fields in self.events}

    def frequency(self, expression: Expression) -> Data:
        return _stated("frequency", expression)

    def probability(self, expression: Expression, user: Definition) -> Data:
        if isinstance(expression, Call) and expression.arguments[-1:] == (TIME,):
            return self._component(expression, user) or _stated("probability", expression)
        return _stated("probability", expression)

    def value(self, expression: Expression) -> float:
        return float(evaluate(expression, self._points[0], float(HOURS_IN_A_YEAR)))

    def is_fixed(self, expression: Expression) -> bool:
        """Whether it is the same in every sample and at every time, and `value` needs no unit converted."""
        return _is_fixed(expression, self._points[1])

    def has_names(self, expression: Expression) -> bool:
        return bool(names_of(expression))

    @cached_property
    def _points(self) -> tuple[dict[str, Any], set[str]]:
        """The parameters' values, and which are fixed."""
        try:
            order = list(
                TopologicalSorter({k: names_of(e) for k, e in self._expressions.items()}).static_order()
            )
        except CycleError as error:
            cycle = error.args[1][::-1]
            holder = next(holder for holder, fields in self.parameters if fields["id"] == cycle[0])
            cause = Message("Its value rests on itself: {cycle}.", cycle=shortened(" → ".join(cycle)))
            raise holder.flaw(cause) from None
        values: dict[str, Any] = {}
        fixed: set[str] = set()
        units = {
            parameter.id: parameter.marks.get("unit")
            for parameter in self._definitions.by_tag["define-parameter"]
        }
        for name in filter(self._expressions.__contains__, order):
            values[name] = evaluate(self._expressions[name], values, float(HOURS_IN_A_YEAR))
            if _is_fixed(self._expressions[name], fixed) and units[name] not in CONVERTED:
                fixed.add(name)
        return values, fixed

    def _component(self, call: Call, user: Definition) -> Data | None:
        """The source that has a form of its own, if one fits."""
        match call.function, call.arguments[:-1]:
            case "weibull_failure", (Constant(scale), Constant(shape), Constant(shift)):
                return {
                    "probability": {"weibull_scale": scale, "weibull_shape": shape, "weibull_shift": shift}
                }
            case "exponential", (rate,):
                key, rest = "exponential_rate", {}
            case "glm", (Constant(on_demand), rate, Constant(repair)):
                key, rest = "failure_rate", {"repair_rate": repair, "demand_failure": on_demand}
            case "periodic_test", (rate, Constant(interval), Constant(first)):
                key, rest = "failure_rate", {"test_interval": interval, "at_mission_time": True}
                rest |= {} if first == interval else {"first_test": first}
            case _:
                return None
        return {"probability": {key: self._plain(rate, f"{user.id}-rate", user), **rest}}

    def _plain(self, expression: Expression, stem: str, user: Definition) -> float | Data:
        """A number, or a parameter, which is made if need be."""
        if isinstance(expression, Constant):
            return expression.value
        if isinstance(expression, Name):
            return {"parameter": expression.name}
        name = self._definitions.spaces["parameter"].claim(stem)
        self.parameters.append((user, {"id": name, **_stated("value", expression)}))
        return {"parameter": name}

    def _read_parameter(self, parameter: Definition) -> None:
        if (expression := self._value_of(parameter)) is None:
            self._expressions[parameter.id] = Constant(math.nan)
            self.parameters.append((parameter, parameter.described()))
            return
        fields = parameter.described() | _marked_law(parameter)
        if event := parameter.marks.get("initiating"):
            self.frequencies[parameter.id] = self._definitions.spaces["node"].claim(event)
            fields |= {"id": self.frequencies[parameter.id], **self.frequency(expression)}
            self.events.append((parameter, fields))
            self._means[parameter] = expression
            return
        self._expressions[parameter.id] = expression
        is_averaged = "averaged" in parameter.marks
        self.parameters.append((parameter, fields | _stated("value", expression, is_averaged=is_averaged)))

    def _value_of(self, definition: Definition) -> Expression | None:
        """What cannot be calculated is left blank, which blanks only the figures that rest on it."""
        try:
            return self.expression(definition.content(), definition)
        except NoFormulaError as error:
            definition.remarks.append(_("Left blank: {cause}", cause=error.flaws[0].cause))
            return None

    def _read_event(self, event: Definition) -> None:
        fields = _marked_law(event)
        expression = self._value_of(event) if event.body else None
        if expression is not None and "curve" in event.marks:
            self._means[event] = expression
        if "initiating" in event.marks:
            self.initiators.add(event.id)
            fields |= {"initiating": True} if expression is None else self.frequency(expression)
        elif expression is not None:
            fields |= self.probability(expression, event)
        self.events.append((event, event.described() | fields))

    def _read_house(self, house: Definition) -> None:
        if house.body and house.content().tag not in ("constant", "true", "false"):
            raise house.unsupported(house.content())
        state = bool(house.body) and house.truth(house.content())
        self.events.append((house, house.described() | {"house": state}))

    def _read_group(self, group: Definition) -> None:
        for part in group.body:
            if part.tag not in ("members", "distribution", "factors", "factor"):
                raise group.unsupported(part)
        if len(distributions := group.element.findall("distribution")) != 1:
            raise group.flaw(Message("A group needs one “distribution”."))
        members = self._definitions.members[group]
        factors = read_factors(group, len(members), lambda element: self.expression(element, group))
        total = scaled(self.expression(group.content(distributions[0]), group), factors)
        source = self.probability(total, group)
        if "uncertainty" in source or ("expression" in _keys(source) and is_random(total)):
            # The members have one distribution, and so one draw.
            source = {"probability": self._plain(total, group.id, group)}
        self._means |= dict.fromkeys(members, total)
        self.events += [(member, member.described() | source) for member in members]
        fields = {
            "model": factors.model,
            "members": [member.id for member in members],
            "factors": [
                self._plain(value, f"{group.id}-factor-{level}", group)
                for level, value in factors.values.items()
            ],
            "staggered": factors.staggered,
        }
        self.groups.append((group, group.described() | fields))


def _keys(fields: Data) -> Data:
    return fields["probability"] if isinstance(fields["probability"], dict) else {}


def _marked_law(definition: Definition) -> Data:
    return {"uncertainty": definition.marks["uncertainty"]} if "uncertainty" in definition.marks else {}


def _is_fixed(expression: Expression, fixed: set[str]) -> bool:
    return (
        not is_random(expression) and TIME not in walk(expression) and fixed.issuperset(names_of(expression))
    )
