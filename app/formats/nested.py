"""YAML and JSON text to nested lists and mappings, within limits.

YAML scalars all stay text, and the schema decides what is a number. So the tag `007` keeps its
zeros, `no` is not false, and `1e-3` and `0,001` are read by the same rules as in a form.
"""

import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import yaml

from app.document.fields import shortened
from app.language.errors import Flaw, InputError, refusal
from app.language.messages import Message

DEEPEST = 64
MOST_VALUES = 2_000_000
# Long text counts as several values, or aliases could repeat it into gigabytes.
_CHARACTERS_PER_VALUE = 32

_TOO_DEEP = Message("This is nested more than {limit} levels deep.", limit=DEEPEST)
_TOO_MANY = Message(
    "There are more than {limit} values, counting every repeat of an alias.", limit=MOST_VALUES
)
_SLIPS = (
    (" *\t", Message("This line is indented with a tab. YAML takes spaces only.")),
    ("[ -]*(\\w+:)?\u00a0", Message("This line has a no-break space where YAML needs an ordinary one.")),
    ("```", Message("Remove the ``` lines around the study.")),
)
_PLAIN_TAGS = ("str", "int", "float", "bool", "null", "timestamp")
_EXPRESSION_KEYS = ("guard", "delay", "probability", "expression")
_MARKING_AS_COMMENT = re.compile(r':\s+#[\w"]')
_NULLS = ("", "~", "null", "Null", "NULL")
_Loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


def _repeated(key: str) -> Message:
    return Message("The key “{key}” is given twice.", key=shortened(key))


def _at_line(line: int, cause: Message) -> InputError:
    return InputError(Flaw(cause, subject=Message("Line {line}", line=line)))


def read_json(text: str, most_values: int = MOST_VALUES) -> Any:
    # Memory goes by the number of values, and three bytes can make one.
    if sum(map(text.count, ",[{")) > most_values:
        raise refusal(Message("There are more than {limit} items.", limit=most_values))

    def mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        data: dict[str, Any] = {}
        for key, value in pairs:
            if key in data:
                raise refusal(_repeated(key))
            data[key] = value
        return data

    def decimal(digits: str) -> float | str:
        # A number that would round to zero is passed on as text, to be refused by name.
        value = float(digits)
        return digits if value == 0 and digits.lower().partition("e")[0].strip("-0.") else value

    try:
        data = json.loads(text, object_pairs_hook=mapping, parse_float=decimal)
    except json.JSONDecodeError as error:
        if text.startswith(("//", "/*"), error.pos):
            raise _at_line(
                error.lineno, Message("JSON cannot hold comments. Use a “note” instead.")
            ) from None
        raise _at_line(
            error.lineno, Message("This is not valid JSON ({reason}).", reason=error.msg)
        ) from None
    except RecursionError:
        raise refusal(_TOO_DEEP) from None
    except ValueError:
        raise refusal(Message("This number is too large. The limit is 1e15.")) from None
    level = [data]
    for _depth in range(DEEPEST + 1):
        level = [
            item
            for holder in level
            if isinstance(holder, dict | list)
            for item in (holder.values() if isinstance(holder, dict) else holder)
        ]
    if level:
        raise refusal(_TOO_DEEP)
    return data


@dataclass
class _Node:
    value: Any
    size: int = 1
    depth: int = 0
    anchor: str | None = None
    item_lines: list[int] = field(default_factory=list)


def read_yaml(text: str) -> Any:
    try:
        return _compose(_without_lost_expressions(yaml.parse(text, Loader=_Loader), text))
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        invalid = Message("This is not valid YAML ({reason}).", reason=error.problem)
        raise _unseen_slip(text, line) or _at_line(line, invalid) from None
    except yaml.YAMLError as error:
        raise refusal(
            Message("This is not valid YAML ({reason}).", reason=str(error).split("\n")[0])
        ) from None


def _unseen_slip(text: str, line: int) -> InputError | None:
    """A cause that the parser's own words would not reveal. It may notice one a line late."""
    for number, content in enumerate(text.split("\n", line)[:line][-2:], start=max(line - 1, 1)):
        for pattern, cause in _SLIPS:
            if re.match(pattern, content):
                return _at_line(number, cause)
    return None


def _without_lost_expressions(events: Iterable[Any], text: str) -> Iterator[Any]:
    """Unquoted, YAML takes an expression's `!` for a tag and its `#` for a comment."""
    lines = text.split("\n")
    key: Any = None
    for event in events:
        if is_scalar := isinstance(event, yaml.ScalarEvent):
            is_tag = event.tag is not None and event.tag.removeprefix("tag:yaml.org,2002:") not in _PLAIN_TAGS
            is_blank = key is not None and not event.value and not event.style
            told: Any = key if is_blank else event
            line = told.start_mark.line
            if is_tag or (is_blank and _MARKING_AS_COMMENT.search("".join(lines[line : line + 1]))):
                raise _at_line(line + 1, Message("Put a value that starts with “!” or “#” in quotes."))
        key = event if is_scalar and event.value in _EXPRESSION_KEYS else None
        yield event


def _compose(events: Any) -> Any:
    # A mapping is gathered as a flat list of keys and values, and paired up at its end.
    stack = [_Node([])]
    anchors: dict[str, _Node] = {}
    values = 0
    for event in events:
        line = event.start_mark.line + 1
        if isinstance(event, yaml.CollectionStartEvent):
            stack.append(_Node([], anchor=event.anchor))
            node = None
        elif isinstance(event, yaml.CollectionEndEvent):
            node = stack.pop()
            if isinstance(event, yaml.MappingEndEvent):
                node.value = _paired(node.value, node.item_lines)
        elif isinstance(event, yaml.ScalarEvent):
            is_null = not event.style and event.value in _NULLS
            size = 1 + len(event.value) // _CHARACTERS_PER_VALUE
            node = _Node(None if is_null else event.value, size, anchor=event.anchor)
        elif isinstance(event, yaml.AliasEvent):
            if (node := anchors.get(event.anchor or "")) is None:
                raise _at_line(
                    line, Message("The alias “{name}” is not defined.", name=shortened(event.anchor))
                )
            values += node.size
        else:
            continue
        values += 1
        if values > MOST_VALUES:
            raise _at_line(line, _TOO_MANY)
        if len(stack) - 1 + (node.depth if node else 0) > DEEPEST:
            raise _at_line(line, _TOO_DEEP)
        if node is not None:
            if node.anchor and not isinstance(event, yaml.AliasEvent):
                anchors[node.anchor] = node
            parent = stack[-1]
            parent.value.append(node.value)
            parent.item_lines.append(line)
            parent.size += node.size
            parent.depth = max(parent.depth, node.depth + 1)
    documents = [document for document in stack[0].value if document is not None]
    if len(documents) > 1:
        raise refusal(Message("The file holds several YAML documents. Keep one study to a file."))
    return documents[0] if documents else None


def _paired(items: list[Any], lines: list[int]) -> dict[str, Any]:
    data: dict[str, Any] = {}
    merged: dict[str, Any] = {}
    for key, value, line in zip(items[::2], items[1::2], lines[::2], strict=True):
        if not isinstance(key, str):
            raise _at_line(line, Message("A key must be plain text."))
        if key in data:
            raise _at_line(line, _repeated(key))
        sources = value if isinstance(value, list) else [value]
        if key == "<<" and all(isinstance(source, dict) for source in sources):
            for source in sources:
                merged = source | merged
        else:
            data[key] = value
    return merged | data
