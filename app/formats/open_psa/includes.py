"""Includes, which are looked for among the files given and nowhere else."""

import posixpath
import re
from collections.abc import Iterator, Sequence
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from app.document.fields import shortened
from app.formats.xml import INCLUDE, XmlFile
from app.language.errors import Flaw, InputError
from app.language.messages import Message

Source = tuple[str, XmlFile]

ROOTS = ("opsa-mef", "open-psa")
_TAGS = (INCLUDE, "include")
_POINTER = re.compile(r"xpointer\(((?:/(?:[\w-]+|\*)){1,9})\)")
_MOST_DEEP = 50


def _plain(path: str) -> str:
    return posixpath.normpath(path.replace("\\", "/"))


def _refusal(source: Source, include: Element, cause: Message) -> InputError:
    subject = Message(
        "{file}, line {line}, {element}", file=source[0], line=source[1].line_of(include), element="include"
    )
    return InputError(Flaw(cause, subject=subject))


class Includes:
    def __init__(self, files: Sequence[Source] = ()) -> None:
        self._files = files
        self._sources = {
            include: source
            for source in files
            if "include" in source[1].text
            for tag in _TAGS
            for include in source[1].root.iter(tag)
        }
        # Of those that are not yet followed.
        self._targets = {include: self._target(source, include) for include, source in self._sources.items()}
        self._scopes: dict[Element, str] = {}

    def outermost(self) -> list[Source]:
        """The files that no other includes."""
        included = {file for _name, file in self._targets.values()}
        return [source for source in self._files if source[1] not in included] or [*self._files[:1]]

    def opened(
        self, elements: Sequence[Element], source: Source, scope: str, above: tuple[Element, ...] = ()
    ) -> Iterator[tuple[Element, Source]]:
        """With what each include stands for in its place. What two files both include comes once."""
        for element in elements:
            if element not in self._targets:
                yield element, source
                continue
            target = self._targets.pop(element)
            if len(above) > _MOST_DEEP:
                cause = Message("Includes may be nested {limit} levels deep.", limit=_MOST_DEEP)
                raise _refusal(source, element, cause)
            chosen = self._chosen(source, element, target[1].root)
            if any(part is element or part in above for part in chosen):
                raise _refusal(source, element, Message("“{id}” leads back to itself.", id=target[0]))
            if any(self._scopes.get(part, scope) != scope for part in chosen):
                raise _refusal(source, element, Message("“{id}” is listed twice.", id=target[0]))
            fresh = [part for part in chosen if part not in self._scopes]
            self._scopes |= dict.fromkeys(fresh, scope)
            yield from self.opened(fresh, target, scope, (*above, element))

    def check_followed(self) -> None:
        """An include that was never come to stands in a loop of files, or where no definition may."""
        for include in self._targets:
            cause = Message("An include must stand among definitions, and lead back to no file above it.")
            raise _refusal(self._sources[include], include, cause)

    def _target(self, source: Source, include: Element) -> Source:
        stated = unquote(include.get("href") or include.get("file") or "").strip()
        path = _plain(posixpath.join(posixpath.dirname(_plain(source[0])), _plain(stated)))
        # A browser sends a file's name without its folder.
        found = [one for one in self._files if _plain(one[0]) == path] or [
            one for one in self._files if posixpath.basename(_plain(one[0])) == posixpath.basename(path)
        ]
        if not found:
            cause = Message(
                "“{file}” is not among the files given, and no other is read. Give it too.",
                file=shortened(stated),
            )
            raise _refusal(source, include, cause)
        if len(found) > 1:
            cause = Message("Several of the files given are called “{file}”.", file=shortened(stated))
            raise _refusal(source, include, cause)
        return found[0]

    def _chosen(self, source: Source, include: Element, root: Element) -> list[Element]:
        stated = include.get("xpointer", "xpointer(/*)").strip()
        pointer = _POINTER.fullmatch(stated)
        chosen = []
        if pointer and include.get("parse", "xml") == "xml":
            chosen = [root]
            for depth, step in enumerate(pointer[1].split("/")[1:]):
                below = [child for parent in chosen for child in parent] if depth else chosen
                chosen = [element for element in below if step in ("*", element.tag)]
        if not chosen:
            cause = Message(
                "“{text}” chooses nothing. Parapet follows plain paths, such as xpointer(/opsa-mef/*).",
                text=shortened(stated),
            )
            raise _refusal(source, include, cause)
        parts = [*root] if chosen == [root] and root.tag in ROOTS else chosen
        return [part for part in parts if part.tag not in ("label", "attributes")]
