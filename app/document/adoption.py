"""Where a value came from, if a workshop gave it."""

import json
from collections.abc import Mapping
from typing import Any
from uuid import UUID

from pydantic import Field, JsonValue

from app.document.fields import Count, Line, Part, Text

Adoptable = JsonValue | Part | Mapping[Any, float]


def canonical(value: Adoptable) -> str:
    """One text per value, by which to tell later whether it has changed."""
    plain = value.data() if isinstance(value, Part) else value
    return plain if isinstance(plain, str) else json.dumps(plain, sort_keys=True)


class Adoption(Part):
    """The workshop answer that a value was taken from."""

    value: Line = Field(description="The value as adopted. It tells whether the study still holds it.")
    workshop: UUID
    title: Line
    question: Count
    round: Count
    reason: Text = ""

    def stands_for(self, value: Adoptable) -> bool:
        return self.value == canonical(value)
