"""Stored messages are format strings, so a file's are checked before any is shown."""

from string import Formatter
from typing import Any

from app.language.errors import refusal
from app.language.messages import Message

_LONGEST = 200_000
_UNREADABLE = Message("It holds a message that Parapet cannot show.")


def check_message(data: Any) -> int:
    """Returns its length when filled in. Only plain `{name}` fields are let through."""
    if not isinstance(data, dict) or not isinstance(values := data.get("values"), dict):
        raise refusal(_UNREADABLE)
    lengths = {
        name: check_message(value) if isinstance(value, dict) else len(str(value))
        for name, value in values.items()
    }
    try:
        fields = [parts[1:] for parts in Formatter().parse(data.get("template", 0)) if parts[1] is not None]
    except (ValueError, TypeError):
        raise refusal(_UNREADABLE) from None
    if any(spec or how or name not in lengths or not str(name).isidentifier() for name, spec, how in fields):
        raise refusal(_UNREADABLE)
    if (length := len(data["template"]) + sum(lengths[name] for name, _spec, _how in fields)) > _LONGEST:
        raise refusal(_UNREADABLE)
    return length
