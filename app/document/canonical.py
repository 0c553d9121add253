"""A study as canonical JSON, written element by element so that an edit writes only what it changes."""

import json
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from app.document.element import Element

_encode = json.JSONEncoder(sort_keys=True, check_circular=False).encode


class Written(NamedTuple):
    """The elements of one kind, and the text of each."""

    elements: tuple[Element, ...]
    texts: list[str]

    @classmethod
    def of(cls, elements: tuple[Element, ...], data: Sequence[Any]) -> "Written":
        return cls(elements, list(map(_encode, data)))

    def after(self, elements: tuple[Element, ...]) -> "Written":
        if elements is self.elements:
            return self
        known = dict(zip(map(id, self.elements), self.texts, strict=True))
        return Written(elements, [known.get(id(one)) or _encode(one.data()) for one in elements])


def canonical(fields: Mapping[str, Any], lists: Mapping[str, Sequence[str]]) -> str:
    """As `json.dumps` writes it with sorted keys. `lists` are already text; an empty one is left out."""
    texts = {key: _encode(value) for key, value in fields.items()}
    texts |= {key: f"[{', '.join(items)}]" for key, items in lists.items() if items}
    return "{" + ", ".join(f'"{key}": {texts[key]}' for key in sorted(texts)) + "}"
