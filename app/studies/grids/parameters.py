"""The study's parameters."""

from functools import cached_property

from app.calculation.completeness import incomplete_parameters
from app.document.kinds import PARAMETERS
from app.document.parameters import Parameter
from app.language.messages import Message
from app.studies.grids.columns import NAME, NOTE, TAG, Column, figure_text
from app.studies.grids.grid import Data, ElementGrid
from app.studies.grids.sources import Lenders, note_kept_law, source_text


class ParameterGrid(ElementGrid[Parameter]):
    kind, stem, title = PARAMETERS, "P", Message("Parameters")
    plain_address = "data"
    advice = Message("Type a parameter's tag and its value, or paste several from a spreadsheet.")

    def declared(self) -> list[Column]:
        lenders = Lenders(self.study)
        return [
            TAG,
            NAME,
            Column(
                "value",
                Message("Value"),
                "number",
                11,
                show=lambda row: source_text(row.value),
                read=lenders.reading,
                offers=lenders.offers,
            ),
            Column("unit", Message("Unit"), width=7, recalls=True),
            Column("uncertainty", Message("Uncertainty"), width=9),
            NOTE,
            Column("uses", Message("Uses"), "figure", 5, lambda row: str(len(self.study.users_of(row)))),
            Column("result", Message("Resulting value"), "figure", 7, self._value),
        ]

    @cached_property
    def _incomplete(self) -> set[str]:
        return set(incomplete_parameters(self.study, self.result))

    def context_of(self, row: Parameter) -> object:
        return len(self.study.users_of(row)), self.result.parameters.get(row.id), row.id in self._incomplete

    def _value(self, row: Parameter) -> str:
        return figure_text(self.result.parameters.get(row.id), row.id in self._incomplete)

    def fields(self, old: Parameter | None, values: Data) -> Data:
        if "value" not in values:
            return values
        return values | {"value": values["value"].instead_of(old.value if old else None)}

    def build(self, old: Parameter | None, values: Data) -> Parameter:
        new = super().build(old, values)
        if old and new.value != old.value and "uncertainty" not in values:
            note_kept_law(self.notes, new.id, new.uncertainty)
        return new
