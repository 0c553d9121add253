"""Named numbers that several elements share. Sampling draws each once for all of them."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from app.document.adoption import Adoption
from app.document.element import Element, Reference
from app.document.fields import Line, Number, number_or
from app.document.laws import LawText
from app.document.sources import (
    Calculated,
    Estimate,
    FromExperience,
    FromMission,
    FromParameter,
    Source,
    references_in,
)

if TYPE_CHECKING:
    ParameterSource = float | Source
else:
    ParameterSource = number_or(Number, Estimate, FromParameter, FromMission, FromExperience, Calculated)


class Parameter(Element):
    value: ParameterSource | None = None
    unit: Line = ""
    uncertainty: LawText | None = None
    adopted: Adoption | None = None

    def references(self) -> Iterator[Reference]:
        return references_in(self.value, ("value",))


Key = Annotated[
    Line, Field(description="Set by Parapet. Keep it: a workshop's question finds this number by it.")
]


class OwnParameter(Parameter):
    """A parameter that belongs to one element."""

    key: Key = ""
