"""What the forms of a story and of a mission's own parameter hold, and how they read back."""

from collections.abc import Sequence
from typing import Any

from app.document.element import Element
from app.document.human.edits import spelled_out, terms_in, tidied
from app.document.human.missions import Judgment, Story
from app.document.parameters import OwnParameter
from app.document.parsing import parse
from app.language.numbers import format_typed
from app.platform.web.forms import Form
from app.studies.pages.element_forms import fingerprint_of

Data = dict[str, Any]

_GROUPS = ("situation", "cicas")
_LAST = "non_reconfiguration"
_LENDERS = ("parameter", "experience", "mission")
_TYPED_PARTS = {"estimate": ("p5", "p50", "p95"), "expression": ("expression",)}


def shown_data(part: Element) -> Data:
    """Without the keys, which a workshop's question adds unseen."""
    data = spelled_out(part) if isinstance(part, Story) else part.data()
    for holder in terms_in(data) if isinstance(part, Story) else [data]:
        holder.pop("key", None)
    return data


def fingerprint(part: Element) -> str:
    """Its own version, so that two people can work on different stories of one mission."""
    return fingerprint_of(shown_data(part))


def _show_picked(form: Form, name: str, source: object, scale: Sequence[float] = ()) -> None:
    if isinstance(source, dict):
        first, value = next(iter(source.items()))
        typed = "expression" if first == "expression" else "estimate"
        form[f"{name}.from"] = f"{first}\t{value}" if first in _LENDERS else typed
    elif isinstance(source, float) and source in scale:
        form[f"{name}.from"] = f"scale\t{format_typed(source)}"


def read_picked(form: Form, name: str) -> Data | str | None:
    """A number that is typed, or taken from where the list beside it says."""
    choice, _tab, value = form[f"{name}.from"].partition("\t")
    if choice in _TYPED_PARTS:
        parts = {part: form[f"{name}.{part}"].strip() or None for part in _TYPED_PARTS[choice]}
        return parts if any(parts.values()) else None
    if choice in _LENDERS:
        return {choice: value}
    return value if choice == "scale" else form[name].strip() or None


def story_form(story: Story, scale: Sequence[float]) -> Form:
    data = shown_data(story)
    form = Form.of(data | {"version": fingerprint(story)})
    for (path, _term), term in zip(story.terms(), terms_in(data), strict=True):
        row = ".".join(map(str, path))
        _show_picked(form, f"{row}.probability", term.get("probability"), scale)
        form[f"{row}.was"] = f"{path[-1]}\t{term.get('name', '')}"
    form["cell"] = f"{story.function or ''}\t{story.mode or ''}".rstrip("\t")
    return form


def _read_term(form: Form, row: str) -> Data:
    typed: Data = {name: form[f"{row}.{name}"].strip() for name in ("name", "reason", "source")}
    typed["probability"] = read_picked(form, f"{row}.probability")
    return {name: value for name, value in typed.items() if value}


def _unshown(holder: Judgment | OwnParameter | None) -> Data:
    return (
        {name: value for name, value in holder.data().items() if name in ("key", "adopted")} if holder else {}
    )


def _claim(terms: dict[str, Judgment], was: str) -> Judgment | None:
    """The stored term that a row showed. After a stale edit it may stand elsewhere, or be gone."""
    place, tab, name = was.partition("\t")
    alike = [at for at, term in terms.items() if tab and term.name == name]
    return terms.pop(place if place in alike else alike[0]) if alike else None


def read_story(form: Form, old: Story | None) -> Story:
    function, _tab, mode = form["cell"].partition("\t")
    data = form.data("id", "name", "note") | {"function": function or None, "mode": mode or None}
    for group in _GROUPS:
        for row in (f"{group}.{number}" for number in form.rows(group)):
            # A stored term that is blank keeps the story unquantified, so only its tick box drops it.
            is_there = _read_term(form, row) or form[f"{row}.was"]
            form[f"{row}.kept"] = "1" if is_there and not form[f"{row}.remove"] else ""
        form.close_up(group, needing="kept")
        stored = {str(place): term for place, term in enumerate(getattr(old, group, ()))}
        data[group] = [
            _read_term(form, f"{group}.{row}") | _unshown(_claim(stored, form[f"{group}.{row}.was"]))
            for row in form.rows(group)
        ]
    data[_LAST] = _read_term(form, _LAST) | _unshown(Judgment.of(old.non_reconfiguration if old else None))
    # First as the form has it, so that an error lands on its field.
    return parse(Story, tidied(spelled_out(parse(Story, data))))


def parameter_form(parameter: OwnParameter) -> Form:
    data = shown_data(parameter)
    form = Form.of(data | {"version": fingerprint(parameter)})
    _show_picked(form, "value", data.get("value"))
    return form


def read_parameter(form: Form, old: OwnParameter | None) -> OwnParameter:
    data = form.data("id", "name", "note", "unit", "uncertainty") | {"value": read_picked(form, "value")}
    return parse(OwnParameter, data | _unshown(old))
