"""The labels of PNML's elements. ISO puts their content in `text`; PIPE and Storm in `value`."""

from xml.etree.ElementTree import Element

from app.document.fields import shortened
from app.language.errors import FieldError
from app.language.messages import Message


def label(element: Element, tag: str) -> str | None:
    if not (found := element.findall(tag)):
        return None
    contents = [part for part in found[0] if part.tag in ("text", "value")]
    if len(found) > 1 or len(contents) > 1:
        raise FieldError(Message("“{id}” is listed twice.", id=shortened(tag)))
    return ((contents[0].text if contents else found[0].get("value", found[0].text)) or "").strip()


def flag(element: Element, tag: str) -> bool | None:
    if (text := label(element, tag)) is None:
        return None
    if text.lower() not in ("true", "false"):
        cause = Message("“{tag}” is true or false, not “{text}”.", tag=tag, text=shortened(text))
        raise FieldError(cause)
    return text.lower() == "true"
