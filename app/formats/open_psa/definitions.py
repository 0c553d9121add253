"""What a set of Open-PSA files defines, and which definition a name means."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import count
from typing import Any
from xml.etree.ElementTree import Element

from pydantic import TypeAdapter, ValidationError

from app.document.fields import LONGEST_ID, LONGEST_LINE, Id, shortened, suggestion
from app.document.parsing import flaws_from
from app.formats.open_psa.includes import ROOTS, Includes
from app.formats.xml import XmlFile
from app.language.errors import Flaw, InputError
from app.language.messages import Message

# Attributes named so carry what the format has no place for, from an export back to Parapet.
MARK = "parapet-"

_SPACES = {
    "define-gate": "node",
    "define-basic-event": "node",
    "define-house-event": "node",
    "define-parameter": "parameter",
    "define-CCF-group": "group",
    "define-initiating-event": "scenario",
    "define-initiating-event-group": "starts",
    "define-consequence": "consequence",
    "define-consequence-group": "consequence-group",
    "define-event-tree": "tree",
    "define-rule": "rule",
    "define-sequence": "sequence",
    "define-branch": "branch",
    "define-functional-event": "function",
}
_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_IN_EVENT_TREE = ("define-sequence", "define-branch", "define-functional-event")
_MOST_COMPONENTS_DEEP = 50
_ID = TypeAdapter(Id)
_IS_PLAIN_ID = re.compile(rf"\w[\w.-]{{0,{LONGEST_ID - 1}}}", re.ASCII).fullmatch


class Definition:
    """A named element. `body` is its children without the label and the attributes."""

    __slots__ = ("body", "element", "file", "id", "label", "marks", "remarks", "scope", "source", "tag")

    def __init__(self, element: Element, source: str, file: XmlFile, scope: str = "") -> None:
        self.element = element
        self.tag = element.tag
        self.source = source
        self.file = file
        self.scope = scope
        self.id = element.get("name", "").strip()
        self.label = ""
        self.marks: dict[str, str] = {}
        self.remarks: list[str] = []
        self.body: list[Element] = []
        for child in element:
            if child.tag == "label":
                self.label = " ".join("".join(child.itertext()).split())
            elif child.tag == "attributes":
                self._read_attributes(child)
            else:
                self.body.append(child)

    def _read_attributes(self, attributes: Element) -> None:
        for attribute in attributes:
            if attribute.tag != "attribute":
                raise self.unsupported(attribute)
            name, value = attribute.get("name", ""), attribute.get("value", "")
            if name == f"{MARK}note":
                self.remarks.append(value)
            elif name.startswith(MARK):
                self.marks[name.removeprefix(MARK)] = value
            else:
                self.remarks.append(f"{name}: {value}")

    def scope_for(self, space: str) -> str:
        """An event tree holds no events or parameters, though a fault tree of the same name may."""
        is_in_event_tree = self.tag in ("define-event-tree", *_IN_EVENT_TREE)
        return "" if is_in_event_tree and space in ("node", "parameter") else self.scope

    def described(self) -> dict[str, Any]:
        """Its id, name and note, as an element's fields."""
        remarks = [self.label] * (len(self.label) > LONGEST_LINE) + self.remarks
        return {"id": self.id, "name": self.label[:LONGEST_LINE], "note": "\n".join(remarks)}

    def flaw(self, cause: Message, where: Element | None = None) -> InputError:
        line = self.file.line_of(self.element if where is None else where)
        name = self.element.get("name")
        what = Message("{kind} “{id}”", kind=self.tag, id=shortened(name)) if name else shortened(self.tag)
        subject = Message("{file}, line {line}, {element}", file=self.source, line=line, element=what)
        return InputError(Flaw(cause, subject=subject, element=self.id or None))

    fault = flaw  # Its name in version 0.1.0.

    def unsupported(self, element: Element) -> InputError:
        cause = Message("Parapet does not support “{tag}” here.", tag=shortened(element.tag))
        return self.flaw(cause, element)

    def miscounted(self, element: Element, given: int | None = None) -> InputError:
        given = len(element) if given is None else given
        cause = Message("“{tag}” cannot hold {count} elements.", tag=element.tag, count=given)
        return self.flaw(cause, element)

    def content(self, element: Element | None = None) -> Element:
        """The one child of `element`, or of the definition."""
        children = self.body if element is None else element
        if len(children) != 1:
            raise self.miscounted(self.element if element is None else element, len(children))
        return children[0]

    def truth(self, element: Element) -> bool:
        stated = element.tag if element.tag in ("true", "false") else element.get("value", "")
        if (text := stated.strip().lower()) not in ("true", "false", "1", "0"):
            raise self.flaw(Message("“true” or “false” is needed here."), element)
        return text in ("true", "1")

    def whole_number(self, element: Element, attribute: str) -> int:
        text = element.get(attribute, "").strip()
        if not text.isdecimal() or len(text) > 9:
            cause = Message("“{tag}” needs a whole number as “{key}”.", tag=element.tag, key=attribute)
            raise self.flaw(cause, element)
        return int(text)


@dataclass
class Space:
    """Names that must differ. `taken` has the ids in use; `outside`, those that a study file defines."""

    public: dict[str, Definition] = field(default_factory=dict)
    paths: dict[str, Definition] = field(default_factory=dict)
    taken: dict[str, Definition | None] = field(default_factory=dict)
    outside: frozenset[str] = frozenset()
    _counters: dict[str, Iterator[int]] = field(default_factory=dict)

    def find(self, name: str, scope: str) -> Definition | None:
        found = self.paths.get(f"{scope}.{name}") or self.public.get(name) or self.paths.get(name)
        while found is None and (scope := scope.rpartition(".")[0]):
            found = self.paths.get(f"{scope}.{name}")
        return found

    def claim(self, stem: str) -> str:
        """An id for something that the files leave unnamed: `stem`, or else `stem.1`, `stem.2` and so on."""
        free = stem = stem[: LONGEST_ID - 8]
        while free in self.taken or free in self.outside:
            free = f"{stem}.{next(self._counters.setdefault(stem, count(1)))}"
        self.taken[free] = None
        return free


class Definitions:
    def __init__(self, outside: Mapping[str, frozenset[str]], includes: Includes | None = None) -> None:
        self._includes = includes or Includes()
        self.spaces = defaultdict(Space, {key: Space(outside=ids) for key, ids in outside.items()})
        self.by_tag: defaultdict[str, list[Definition]] = defaultdict(list)
        self.roots: list[Definition] = []
        self.members: dict[Definition, list[Definition]] = {}

    def read(self, source: str, file: XmlFile) -> None:
        root = Definition(file.root, source, file)
        self.roots.append(root)
        if root.tag in ROOTS:
            self.by_tag[root.tag].append(root)
        else:
            root.body = [file.root]
        self._read_container(root, "", private=False, depth=0)

    def resolve(self, space: str, reference: Element, user: Definition, key: str = "name") -> Definition:
        name = reference.get(key, "").strip()
        if (found := self.spaces[space].find(name, user.scope_for(space))) is None:
            known = self.spaces[space].public.keys() | self.spaces[space].paths.keys()
            cause = Message(
                "{kind} “{id}” is not defined. If another file defines it, give that file too.{hint}",
                kind=reference.tag if key == "name" else key,
                id=shortened(name),
                hint=suggestion(name, known),
            )
            raise user.flaw(cause, reference)
        return found

    def _read_container(self, container: Definition, scope: str, *, private: bool, depth: int) -> None:
        if depth > _MOST_COMPONENTS_DEEP:
            cause = Message("Components may be nested {limit} levels deep.", limit=_MOST_COMPONENTS_DEEP)
            raise container.flaw(cause)
        own = container.source, container.file
        for element, source in self._includes.opened(container.body, own, scope):
            if element.tag in _IN_EVENT_TREE or (
                element.tag not in _SPACES and element.tag not in _CONTAINERS
            ):
                raise (container if source is own else Definition(element, *source)).unsupported(element)
            definition = Definition(element, *source, scope)
            if (role := element.get("role", "").strip()) not in ("", "private", "public"):
                choices = "private, public"
                raise definition.flaw(
                    Message("“{text}” is not one of: {choices}.", text=shortened(role), choices=choices)
                )
            hidden = role == "private" if role else private
            if element.tag in _CONTAINERS:
                self.by_tag[element.tag].append(definition)
                inner = ".".join(filter(None, (scope, definition.id)))
                self._read_container(definition, inner, private=hidden, depth=depth + 1)
                continue
            self._add(definition, private=hidden)
            if element.tag == "define-event-tree":
                self._read_event_tree(definition)
            elif element.tag == "define-CCF-group":
                self._read_members(definition, private=hidden)
            elif element.tag == "define-parameter" and (unit := element.get("unit", "").strip()):
                definition.marks["unit"] = unit

    def _read_event_tree(self, tree: Definition) -> None:
        tree.scope = tree.element.get("name", "").strip()
        parts = list(self._includes.opened(tree.body, (tree.source, tree.file), tree.scope))
        for element, source in parts:
            if element.tag in _IN_EVENT_TREE:
                self._add(Definition(element, *source, tree.scope), private=False)
        tree.body = [element for element, _source in parts if element.tag not in _IN_EVENT_TREE]

    def _read_members(self, group: Definition, *, private: bool) -> None:
        """A group's list of members is their definition."""
        self.members[group] = []
        for position, element in enumerate(group.element.iterfind("members/*"), start=1):
            if element.tag != "basic-event":
                raise group.unsupported(element)
            member = Definition(element, group.source, group.file, group.scope)
            member.marks["id"], member.label, remark = (
                group.marks.get(f"member-{position}-{key}", "") for key in ("id", "name", "remark")
            )
            member.remarks.append(remark)
            member.marks |= {
                key: group.marks.get(f"member-{position}-{key}", "") for key in ("curve", "mean")
            }
            self._add(member, private=private)
            self.members[group].append(member)

    def _add(self, definition: Definition, *, private: bool) -> None:
        space = self.spaces[_SPACES.get(definition.tag, "node")]
        name = definition.id
        path = f"{definition.scope}.{name}" if definition.scope else name
        local = definition.tag in _IN_EVENT_TREE
        definition.id = definition.marks.get("id") or (path if private and name else name)
        if not _IS_PLAIN_ID(definition.id):
            try:
                definition.id = _ID.validate_python(definition.id)
            except ValidationError as error:
                cause = flaws_from(error.errors())[0].cause
                raise definition.flaw(Message("{place}: {cause}", place="name", cause=cause)) from None
        earlier = space.paths.get(path)
        if not local:
            earlier = (
                earlier or space.taken.get(definition.id) or (None if private else space.public.get(name))
            )
        if earlier is not None:
            line = earlier.file.line_of(earlier.element)
            cause = Message(
                "This name is already defined in {file}, line {line}.", file=earlier.source, line=line
            )
            raise definition.flaw(cause)
        space.paths[path] = space.taken[definition.id] = definition
        if not private:
            space.public.setdefault(name, definition)
        self.by_tag[definition.tag].append(definition)
