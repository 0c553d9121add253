"""Ids as names that the format allows, with the label and attributes that go with each."""

import re
import unicodedata
from collections.abc import Iterable
from itertools import count
from xml.etree.ElementTree import Element

from app.document.element import Element as StudyElement
from app.formats.open_psa.definitions import MARK
from app.formats.open_psa.expressions import build
from app.formats.xml import NOT_IN_XML

_VALID = re.compile(r"[A-Za-z_]\w*(-\w+)*", re.ASCII)


class Names:
    """One name for each id. A valid id keeps its spelling, whatever other ids would be turned into."""

    def __init__(self, ids: Iterable[str] = ()) -> None:
        ids = list(ids)
        self._of = {own: own for own in ids if _VALID.fullmatch(own)}
        self._taken = set(self._of)
        self._numbers = count(2)
        self._of |= {own: self.fresh(own) for own in ids if own not in self._of}

    def __getitem__(self, own: str) -> str:
        return self._of[own]

    def fresh(self, wish: str) -> str:
        plain = unicodedata.normalize("NFKD", wish).encode("ascii", "ignore").decode()
        stem = "-".join(re.findall(r"\w+", plain[:100], re.ASCII))
        name = stem = stem if _VALID.fullmatch(stem) else f"_{stem}"
        while name in self._taken:
            name = f"{stem}-{next(self._numbers)}"
        self._taken.add(name)
        return name


def heading(label: str, attributes: dict[str, str]) -> list[Element]:
    """The label and the attributes, without those that are empty."""
    parts = []
    if label := NOT_IN_XML.sub(" ", label).strip():
        parts.append(build("label"))
        parts[0].text = label
    cleaned = {name: NOT_IN_XML.sub(" ", value) for name, value in attributes.items()}
    if listed := [
        build("attribute", name=name, value=value) for name, value in cleaned.items() if value.strip()
    ]:
        parts.append(build("attributes", *listed))
    return parts


def define(
    tag: str, name: str, element: StudyElement, *body: Element, attributes: dict[str, str] | None = None
) -> Element:
    marks = {f"{MARK}id": "" if name == element.id else element.id, f"{MARK}note": element.note}
    return build(f"define-{tag}", *heading(element.name, marks | (attributes or {})), *body, name=name)
