"""Groups of like components that one cause can fail together."""

from collections.abc import Iterator
from typing import Annotated, Self

from pydantic import Field, model_validator

from app.document.bora.trees import refuse_repeats
from app.document.element import Element, Reference
from app.document.fields import Id, Lowered
from app.document.sources import Share, references_in
from app.language.errors import FieldError
from app.language.messages import Message
from app.methods.bora.common_causes import Model

# Beyond the beta factor, every subset of the group is an event of its own.
MOST_MEMBERS = {"beta": 200, "mgl": 8, "alpha": 8}


class CommonCauseGroup(Element):
    """Each member keeps its own total probability, which the model divides."""

    model: Annotated[Model, Lowered]
    members: tuple[Id, ...]
    factors: tuple[Share, ...] = Field(
        description="beta: β. mgl: β, γ, δ…, one fewer than the members. alpha: α1, α2…, one for each member."
    )
    staggered: bool = Field(
        False, description="For alpha factors: the members are tested at different times."
    )
    detected_factor: Share | None = Field(None, description="β for detected failures. The same if left out.")

    def references(self) -> Iterator[Reference]:
        yield from self._members()
        for position, factor in enumerate(self.factors):
            yield from references_in(factor, ("factors", position))
        yield from references_in(self.detected_factor, ("detected_factor",))

    def _members(self) -> Iterator[Reference]:
        for position, member in enumerate(self.members):
            yield Reference("node", member, ("members", position))

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        size, most = len(self.members), MOST_MEMBERS[self.model]
        if not 2 <= size <= most:
            raise FieldError(
                Message("With this model a group has 2 to {limit} members.", limit=most), "members"
            )
        refuse_repeats(self._members())
        needed = {"beta": 1, "mgl": size - 1, "alpha": size}[self.model]
        if len(self.factors) != needed:
            cause = Message(
                "The number of factors must be {needed} here, not {given}.",
                needed=needed,
                given=len(self.factors),
            )
            raise FieldError(cause, "factors")
        if self.staggered and self.model != "alpha":
            raise FieldError(
                Message("Only alpha factors depend on how the tests are staggered."), "staggered"
            )
        if self.detected_factor is not None and self.model != "beta":
            raise FieldError(
                Message("Only a beta factor has one of its own for detected failures."), "detected_factor"
            )
        numbers = [factor for factor in self.factors if isinstance(factor, float)]
        if self.model == "alpha" and len(numbers) == size and abs(sum(numbers) - 1) > 0.0201:
            raise FieldError(Message("The alpha factors must add up to 1."), "factors")
        return self
