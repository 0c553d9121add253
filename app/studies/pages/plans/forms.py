"""What the form of a plan's item holds, and how it reads back."""

from dataclasses import replace
from typing import Any

from app.document.expressions import parse_expression, quoted
from app.document.nets.structure import Net
from app.document.parsing import parse
from app.document.plans.durations import parse_time, seconds_in
from app.document.plans.items import SECTIONS, Item, Section
from app.language.errors import FieldError, InputError, refusal
from app.language.messages import Message
from app.language.numbers import format_typed
from app.methods.expressions import Constant, Name, names_of
from app.platform.web.forms import Form
from app.studies.pages.element_forms import fingerprint_of


def time_typed(value: float | str) -> str:
    """A duration with its unit. A study file may leave out hours; a form may not."""
    if not isinstance(value, str):
        return f"{format_typed(value)} h"
    return f"{value} h" if _lacks_unit(value) else value


def _lacks_unit(text: str) -> bool:
    time = parse_time(text)
    return time.seconds is None and time.expression != Constant(0) and not names_of(time.expression)


def item_form(item: Item) -> Form:
    data = item.data() | {
        "name": item.label,
        "id": item.id if item.name else "",
        "version": fingerprint_of(item.data()),
    }
    data |= {field: time_typed(data[field]) for field in item.times if field in data}
    plain = Form.of({field: value for field, value in data.items() if field not in item.links})
    return Form([*plain.items, *item.named()])


def _as_parameter(text: str, net: Net) -> str:
    """A parameter's tag needs no quotes in a form, unless it would read as a number."""
    if text in (parameter.id for parameter in net.parameters):
        try:
            if isinstance(parse_expression(text), Constant | Name):
                return text
        except FieldError:
            if seconds_in(text.lstrip("0123456789., ")):
                return text
        return quoted(text)
    return text


def read_item(form: Form, section: Section, net: Net) -> Item:
    model = SECTIONS[section]
    data: dict[str, Any] = form.data(*model.model_fields) | {field: form.all(field) for field in model.links}
    for field in data.keys() & {*model.chances, *model.times}:
        data[field] = _as_parameter(str(data[field]), net)
    if "id" not in data:
        data["id"] = data.pop("name", "")
    item = parse(model, data)
    for field in data.keys() & set(model.times):
        if _lacks_unit(data[field]):
            raise refusal(Message("Add the unit: {text} min or {text} h.", text=data[field]), field)
    return item


def point_at_name(form: Form) -> None:
    """With no tag, the name is the tag, and so takes its flaws."""
    if type(form.error) is InputError and not form["id"].strip():
        flaws = (replace(one, path=("name",)) if one.path == ("id",) else one for one in form.error.flaws)
        form.error = InputError(*flaws)
