"""A cell that holds a number, or else says where its number comes from."""

from collections.abc import Iterable
from typing import Any

from app.document.element import Element
from app.document.sources import Calculated, FromExperience, FromMission, FromParameter, Source
from app.document.study import Study
from app.document.wording.descriptions import describe_source
from app.language.errors import FieldError, InputError, refusal
from app.language.messages import Message
from app.studies.grids.cells import Cell
from app.studies.grids.columns import as_text


def source_text(source: Source | float | None) -> str:
    if isinstance(source, Calculated):
        return source.expression
    return describe_source(source) if isinstance(source, Source) else as_text(source)


class Lenders:
    """The elements whose number a cell may take: by the words that it then shows, or a parameter's tag."""

    def __init__(self, study: Study, *, own: Iterable[Element] = (), only_parameters: bool = False) -> None:
        tags = [one.id for one in (*own, *study.parameters)]
        sources: list[Source] = [FromParameter.model_construct(parameter=tag) for tag in tags]
        if not only_parameters:
            sources += [FromMission.model_construct(mission=one.id) for one in study.missions]
            sources += [FromExperience.model_construct(experience=one.id) for one in study.experience]
        worded = {describe_source(source): source for source in sources}
        self.offers = list(worded)
        self._known = dict(zip(tags, sources, strict=False)) | worded

    def reading(self, cell: Cell, *, as_quantity: bool = False) -> "Reading":
        try:
            return Reading(cell.quantity() if as_quantity else cell.number(), cell)
        except (InputError, FieldError) as error:
            lender = self._known.get(cell.line())
            return Reading(lender.data() if lender else error, cell)


class Reading:
    """What a cell says, which is judged only beside the source that it is to replace."""

    def __init__(self, value: float | dict[str, Any] | Exception | None, cell: Cell) -> None:
        self._value, self._cell = value, cell

    def instead_of(self, present: Source | float | None) -> Any:
        value, cell = self._value, self._cell
        if isinstance(value, InputError | FieldError):
            if isinstance(present, Calculated) and not cell.is_pasted:
                return present.data() | {"expression": cell.text}
            raise refusal(
                value.message if isinstance(value, FieldError) else value.flaws[0].cause, cell.column
            )
        is_linked = isinstance(present, Source) and next(present.references(), None) is not None
        if is_linked and cell.is_pasted and not isinstance(value, dict):
            cause = Message(
                "A paste does not cut the link to its source ({source}). Type in the cell to replace it.",
                source=source_text(present),
            )
            raise refusal(cause, cell.column)
        return value


def note_kept_law(notes: list[Message], tag: str, law: str | None) -> None:
    if law:
        notes.append(Message("“{id}” has a new value and keeps its uncertainty, {law}.", id=tag, law=law))
