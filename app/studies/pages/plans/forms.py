"""What the forms of a plan's items and drills hold, and how they read back."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from app.document.expressions import parse_expression, quoted
from app.document.nets.structure import Net
from app.document.parsing import parse
from app.document.plans.drills import free_drill_id
from app.document.plans.durations import seconds_in
from app.document.plans.items import SECTIONS, Activity, Drill, Item, Resource, Section
from app.document.plans.wording import lacks_unit, rate_typed, time_typed
from app.language.errors import FieldError, FieldPath, InputError, refusal
from app.language.messages import Message
from app.language.numbers import parse_number
from app.methods.expressions import Constant, Name
from app.platform.web.forms import Form
from app.studies.pages.element_forms import fingerprint_of


def item_form(item: Item) -> Form:
    data = item.data() | {
        "name": item.label,
        "id": item.id if item.name else "",
        "version": fingerprint_of(item.data()),
    }
    data |= {field: time_typed(data[field]) for field in item.times if field in data}
    if item.taken:
        data |= {"failure": None, "event": item.taken.event}
    if isinstance(item, Resource) and item.rate is not None:
        data["rate"] = rate_typed(item.rate)
    for use in item.uses if isinstance(item, Activity) else ():
        data[f"units:{use.resource}"] = use.units
        data[f"rate:{use.resource}"] = None if use.rate is None else rate_typed(use.rate)
    plain = Form.of({field: value for field, value in data.items() if field not in (*item.links, "uses")})
    return Form([*plain.items, *item.named()])


def drill_form(drill: Drill) -> Form:
    times = {f"duration:{time.activity}": time_typed(time.duration) for time in drill.times}
    return Form.of(drill.data() | times | {"times": None, "version": fingerprint_of(drill.data())})


def _rows(form: Form, *fields: str) -> dict[str, dict[str, str]]:
    """What was typed in the fields named `field:tag`, by tag."""
    rows: dict[str, dict[str, str]] = {}
    for name, value in form.values.items():
        field, _colon, tag = name.partition(":")
        if field in fields and tag and value.strip():
            rows.setdefault(tag, {})[field] = value.strip()
    return rows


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


def _check_unit(text: str, *path: str | int) -> None:
    if lacks_unit(text):
        raise refusal(Message("Add the unit: {text} min or {text} h.", text=text), *path)


def _check_rate(text: str, *path: str | int) -> None:
    """A study file may leave out “per hour”; a form may not."""
    number = 0.0
    with suppress(FieldError):
        number = parse_number(text)
    if number:
        raise refusal(Message("Add the unit: {text}/min or {text}/h.", text=text), *path)


def read_item(form: Form, section: Section, net: Net) -> Item:
    model = SECTIONS[section]
    data: dict[str, Any] = form.data(*model.model_fields) | {field: form.all(field) for field in model.links}
    for field in data.keys() & {*model.chances, *model.times, "stock"}:
        data[field] = _as_parameter(str(data[field]), net)
    if form["event"] and "failure" in model.chances:
        data["failure"] = {"event": form["event"]}
    uses = _rows(form, "units", "rate") if model is Activity else {}
    if uses:
        data["uses"] = [{"resource": tag, **row} for tag, row in uses.items()]
    if "id" not in data:
        data["id"] = data.pop("name", "")
    item = parse(model, data)
    for field in data.keys() & set(model.times):
        _check_unit(data[field], field)
    _check_rate(data.get("rate", ""), "rate")
    for number, row in enumerate(uses.values()):
        _check_rate(row.get("rate", ""), "uses", number, "rate")
    return item


def read_drill(form: Form, old: Drill | None, net: Net) -> Drill:
    rows = _rows(form, "duration")
    data = form.data("date", "name", "note") | {
        "id": old.id if old else free_drill_id(net),
        "times": [{"activity": tag, **row} for tag, row in rows.items()],
    }
    drill = parse(Drill, data)
    for number, row in enumerate(rows.values()):
        _check_unit(row["duration"], "times", number, "duration")
    # A time that is left as it was stays counted in its law.
    kept = {(time.activity, time_typed(time.duration)): time for time in (old.times if old else ())}
    times = (kept.get((time.activity, time_typed(time.duration)), time) for time in drill.times)
    return drill.model_copy(update={"times": tuple(times)})


def _repoint(form: Form, moved: Callable[[FieldPath], FieldPath]) -> None:
    if type(form.error) is InputError:
        form.error = InputError(*(replace(one, path=moved(one.path)) for one in form.error.flaws))


def _point_at_rows(form: Form, listed: str, *fields: str) -> None:
    rows = list(_rows(form, *fields).items())

    def moved(path: FieldPath) -> FieldPath:
        match path:
            case (name, int(number), field) if name == listed and number < len(rows):
                tag, typed = rows[number]
                return (f"{field if field in typed else next(iter(typed))}:{tag}",)
        return path

    _repoint(form, moved)


def point_at_name(form: Form) -> None:
    """With no tag, the name is the tag, and so takes its flaws."""
    if not form["id"].strip():
        _repoint(form, lambda path: ("name",) if path == ("id",) else path)


def point_at_uses(form: Form) -> None:
    _point_at_rows(form, "uses", "units", "rate")


def point_at_times(form: Form) -> None:
    _point_at_rows(form, "times", "duration")
