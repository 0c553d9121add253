"""Open-PSA files as one study."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import PurePath
from typing import Any, TypeVar

from app.document.bora.trees import Event, Gate
from app.document.element import Element
from app.document.fields import LONGEST_LINE, LONGEST_TEXT
from app.document.kinds import EVENTS, GATES, KINDS, Kind
from app.document.study import FORMAT, MOST_ELEMENTS, Study
from app.document.validation import check_study, gates_bottom_up, parse_element, parse_study
from app.formats.open_psa.definitions import Definition, Definitions
from app.formats.open_psa.event_trees import EventTrees
from app.formats.open_psa.formulas import Formulas, Shape
from app.formats.open_psa.includes import Includes
from app.formats.open_psa.quantities import Quantities
from app.formats.xml import XmlFile
from app.language.errors import InputError
from app.language.messages import Message

Data = dict[str, Any]
E = TypeVar("E", bound=Element)

# Copying these is several times quicker than validating what the reader has already checked.
_EVENT = Event(id="event")
_GATE = Gate(id="gate", type="or")


def read_open_psa(files: Sequence[tuple[str, XmlFile]], outside: Mapping[str, frozenset[str]]) -> Study:
    """With ids from `outside`, the study is only a part: whoever joins it to the rest checks the whole."""
    includes = Includes(files)
    definitions = Definitions(outside, includes)
    for name, file in includes.outermost():
        definitions.read(name, file)
    includes.check_followed()
    by_tag = definitions.by_tag
    formulas = Formulas(definitions)
    for gate in by_tag["define-gate"]:
        formulas.define(gate)
    quantities = Quantities(definitions)
    trees = EventTrees(definitions, formulas, quantities)
    _declare_barriers(by_tag["define-gate"], formulas, trees)
    scenarios = trees.scenarios()
    if scenarios:
        tops = {barrier["fails_when"] for barrier in trees.barriers.values()}
        formulas.drop_unused(tops | {fields["initiator"] for _start, fields in scenarios})
    for parameter, fields in quantities.parameters:
        # Only now, since any reference may have stated it.
        fields["unit"] = parameter.marks.get("unit") if parameter.tag == "define-parameter" else None

    root = definitions.roots[0]
    constants = [(root, {"id": node, "house": value}) for value, node in formulas.constants.items()]
    lists: dict[str, list[tuple[Definition, Data]]] = {
        "parameters": quantities.parameters,
        "events": [*quantities.events, *trees.events, *constants],
        "common_causes": quantities.groups,
        "barriers": [(root, fields) for fields in trees.barriers.values()],
        "outcomes": [(root, fields) for fields in trees.outcomes.values()],
        "scenarios": scenarios,
    }
    count = len(formulas.shapes) + sum(map(len, lists.values()))
    if count > MOST_ELEMENTS:
        raise root.flaw(Message("A study may have up to {limit} elements.", limit=MOST_ELEMENTS))
    if count == 0 and not root.marks:
        raise root.flaw(Message("The file defines no gate, event, parameter or event tree."))
    named = definitions.spaces["node"].taken
    study = _header(root, definitions).replacing(
        gates=tuple(
            _gate(node, shape, named[node], formulas.names.get(node, ""))
            for node, shape in formulas.shapes.items()
        ),
        **{key: tuple(_element(KINDS[key], *entry) for entry in entries) for key, entries in lists.items()},
    )
    try:
        if not outside:
            gates_bottom_up(study)
            check_study(study if _needs_gates_checked(study, formulas) else _without_trees(study))
    except InputError as error:
        flaw = error.flaws[0]
        holders = (space.taken.get(flaw.element or "") for space in definitions.spaces.values())
        raise _placed(error, next(filter(None, holders), root)) from None
    return study


def _needs_gates_checked(study: Study, formulas: Formulas) -> bool:
    """Their inputs have all been resolved, so only a frequency among them could be wrong."""
    initiating = {event.id for event in study.events if event.is_initiating}
    inputs = chain.from_iterable(shape[1] for shape in formulas.shapes.values())
    return bool(initiating) and not initiating.isdisjoint(inputs)


def _without_trees(study: Study) -> Study:
    """Only the gates and the plain events that something other than a gate names, and no inputs."""
    users = (*study.barriers, *study.scenarios, *study.common_causes)
    named = {reference.id for user in users for reference in user.references()}
    return study.replacing(
        gates=tuple(_copy(_GATE, {"id": gate.id}) for gate in study.gates if gate.id in named),
        events=tuple(one for one in study.events if one.id in named or not isinstance(one.source, float)),
    )


def _copy(model: E, fields: Data) -> E:
    """As `model_copy`, in a third of its time."""
    copy = object.__new__(type(model))
    copy.__setstate__(
        {
            "__dict__": model.__dict__ | fields,
            "__pydantic_fields_set__": set(fields),
            "__pydantic_extra__": None,
            "__pydantic_private__": None,
        }
    )
    return copy


def _declare_barriers(gates: list[Definition], formulas: Formulas, trees: EventTrees) -> None:
    """An export marks each barrier on its top gate, or on a gate that only stands for the barrier."""
    for gate in gates:
        if barrier := gate.marks.get("barrier"):
            top = formulas.shapes.pop(gate.id)[1][0] if "stand-in" in gate.marks else gate.id
            described = {key: gate.marks.get(f"barrier-{key}") for key in ("name", "note")}
            is_condition = gate.marks.get("barrier-condition") == "true"
            trees.declare_barrier({"id": barrier, "fails_when": top, "condition": is_condition, **described})


def _header(root: Definition, definitions: Definitions) -> Study:
    by_tag = definitions.by_tag
    trees = [*by_tag["define-event-tree"], *by_tag["define-fault-tree"]]
    only = trees[0].id if len(trees) == 1 else ""
    title = root.label or root.id or only or PurePath(root.source).stem.strip() or root.tag
    remarks = [*root.remarks]
    tags = (
        "opsa-mef",
        "open-psa",
        "define-event-tree",
        "define-fault-tree",
        "define-component",
        "define-branch",
    )
    for holder in (holder for tag in (*tags, "define-rule") for holder in by_tag[tag] if holder is not root):
        if said := "; ".join(filter(None, (holder.label, *holder.remarks))):
            remarks.append(f"{holder.id or holder.source}: {said}")
    fields = {"title": title[:LONGEST_LINE], "description": "\n".join(remarks)[:LONGEST_TEXT]}
    try:
        return parse_study({"format": FORMAT, "mission_time": root.marks.get("mission-time"), **fields})
    except InputError as error:
        raise _placed(error, root) from None


def _gate(node: str, shape: Shape, definition: Definition | None, name: str) -> Element:
    fields = {"id": node, "name": name[:LONGEST_LINE], "type": shape[0], "inputs": shape[1], "min": shape[2]}
    if definition is not None and (definition.label or definition.remarks):
        return _element(GATES, definition, fields | definition.described())
    return _copy(_GATE, fields)


def _element(kind: Kind, definition: Definition, fields: Data) -> Element:
    if kind is EVENTS and len(fields) == 4 and not fields.get("note", True):
        probability = fields.get("probability")
        if isinstance(probability, float) and 0 <= probability <= 1:
            # Without the sign of a zero.
            return _copy(_EVENT, fields | {"probability": abs(probability)})
    try:
        return parse_element(kind, fields)
    except InputError as error:
        raise _placed(error, definition) from None


def _placed(error: InputError, definition: Definition) -> InputError:
    flaw = error.flaws[0]
    cause = replace(flaw, subject=None) if flaw.element == definition.id else flaw
    return definition.flaw(Message("{cause}", cause=cause))
