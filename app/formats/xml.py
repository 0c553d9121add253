"""The one reader of XML. It expands no entity, loads no DTD and follows no include."""

import codecs
import re
from dataclasses import dataclass
from xml.etree.ElementTree import Element, ParseError, XMLParser
from xml.parsers import expat

from app.document.fields import shortened
from app.formats.text import LARGEST_FILE, decode
from app.language.errors import refusal
from app.language.messages import Message

DEEPEST = 20_000
MOST_TAGS = 1_000_000
INCLUDE = "{http://www.w3.org/2001/XInclude}include"

NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_STARTS_AS_XML = re.compile(rb"[\s\x00\xef\xbb\xbf\xfe\xff]*<(?!<)")
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,200}?encoding\s*=\s*["']([^"']{1,60})["']""")
_DECLARATION = re.compile(r"\s*<\?xml\s[^>]*\?>")
_PROLOGUE = re.compile(r"(?:\s|<\?.*?\?>|<!--.*?-->)*+", re.DOTALL)
_BARE_DOCTYPE = re.compile(r"<!DOCTYPE[^\[>]*>")
# An editor that saves in another of these leaves the declaration as it was, so the bytes decide.
_TOLD_BY_CONTENT = re.compile(r"utf-(8|16|32).*|ascii|iso8859-1|cp1252")
_NOT_FOR_FILES = ("idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined", "utf-7")


@dataclass(frozen=True, eq=False)
class XmlFile:
    """Tags in the root's namespace are given without it."""

    root: Element
    text: str

    def line_of(self, element: Element) -> int | None:
        """Found by parsing again, so that only a refusal pays for line numbers."""
        position = next((n for n, other in enumerate(self.root.iter()) if other is element), None)
        if position is None:
            return None
        lines: list[int] = []
        parser = expat.ParserCreate()
        parser.StartElementHandler = lambda _tag, _attributes: lines.append(parser.CurrentLineNumber)
        parser.Parse(self.text, True)
        return lines[position]


def is_xml(content: bytes) -> bool:
    return _STARTS_AS_XML.match(content) is not None


def read_xml(content: bytes, *, keep_includes: bool = False) -> XmlFile:
    """An include is refused, unless the caller will see to it."""
    text = _without_prologue(_decoded(content))
    if text.count("<") > MOST_TAGS:
        raise refusal(Message("An XML file may have up to {limit} tags.", limit=MOST_TAGS))
    parser = XMLParser()
    try:
        parser.feed(text)
        root: Element = parser.close()
    except ParseError as error:
        reason = expat.ErrorString(error.code)
        cause = Message(
            "Line {line} is not well-formed XML ({reason}).", line=error.position[0], reason=reason
        )
        raise refusal(cause) from None
    if text.count("</") >= DEEPEST:
        _check_depth(root)
    if root.tag.startswith("{"):
        namespace = root.tag[: root.tag.rindex("}") + 1]
        for element in root.iter():
            element.tag = element.tag.removeprefix(namespace)
    file = XmlFile(root, text)
    if not keep_includes:
        refuse_includes(file)
    return file


def refuse_includes(file: XmlFile) -> None:
    for include in file.root.iter(INCLUDE):
        cause = Message(
            "Line {line} has an “include”, which is not followed. Give that file together with this one.",
            line=file.line_of(include),
        )
        raise refusal(cause)


def _decoded(content: bytes) -> str:
    if len(content) > LARGEST_FILE or (declared := _DECLARED.match(content)) is None:
        return decode(content)
    label = declared[1].decode("ascii", "replace")
    try:
        encoding = codecs.lookup(label).name
        if _TOLD_BY_CONTENT.fullmatch(encoding):
            return decode(content)
        if encoding not in _NOT_FOR_FILES:
            return content.decode(encoding)
    except (LookupError, ValueError):
        pass
    raise refusal(
        Message("The file cannot be read as “{encoding}”. Save it as UTF-8.", encoding=shortened(label))
    )


def _without_prologue(text: str) -> str:
    """The parser never sees a DOCTYPE: under one, it would drop an unknown entity without a word."""
    if declaration := _DECLARATION.match(text):
        text = "\n" * declaration[0].count("\n") + text[declaration.end() :]
    if doctype := _BARE_DOCTYPE.match(text, _end_of_prologue(text)):
        text = text[: doctype.start()] + "\n" * doctype[0].count("\n") + text[doctype.end() :]
    if text.startswith("<!DOCTYPE", _end_of_prologue(text)):
        raise refusal(
            Message("The file's DOCTYPE declares entities or defaults, which are not read. Remove it.")
        )
    return text


def _end_of_prologue(text: str) -> int:
    prologue = _PROLOGUE.match(text)
    return prologue.end() if prologue else 0


def _check_depth(root: Element) -> None:
    level = [root]
    for _ in range(DEEPEST):
        if not (level := [child for element in level if len(element) for child in element]):
            return
    raise refusal(Message("XML may be nested {limit} levels deep.", limit=DEEPEST))
