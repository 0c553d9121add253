"""Where today's calculation gives another verdict or SIL band than a result stored under earlier rules."""

from typing import Literal

from pydantic import BaseModel, Field

from app.calculation.result import Result
from app.document.study import Study
from app.document.wording.vocabulary import VERDICTS, band_words
from app.language.messages import _
from app.language.numbers import format_number


class Finding(BaseModel):
    revised: float | None
    exceeded: bool | None = Field(None, description="For an outcome.")
    sil: int | None = Field(None, description="For a barrier.")


class Correction(BaseModel):
    kind: Literal["outcomes", "barriers"]
    id: str
    frozen: Finding
    today: Finding

    def worded(self, study: Study) -> str:
        is_outcome = self.kind == "outcomes"
        frozen, today = (
            f"{VERDICTS[one.exceeded] if is_outcome else band_words(one.sil)} ({format_number(one.revised)})"
            for one in (self.frozen, self.today)
        )
        name = (study.outcome[self.id] if is_outcome else study.barrier[self.id]).label
        return _("{name}: {frozen} in this revision, {today} today.", name=name, frozen=frozen, today=today)


def corrections_of(frozen: Result, today: Result) -> list[Correction]:
    outcomes = (
        Correction(
            kind="outcomes",
            id=key,
            frozen=Finding(revised=old.revised, exceeded=old.exceeded.revised),
            today=Finding(revised=new.revised, exceeded=new.exceeded.revised),
        )
        for key, old in frozen.outcomes.items()
        if (new := today.outcomes.get(key)) and new.exceeded.revised != old.exceeded.revised
    )
    barriers = (
        Correction(
            kind="barriers",
            id=key,
            frozen=Finding(revised=old.revised, sil=old.sil.revised),
            today=Finding(revised=barrier.revised, sil=barrier.sil.revised),
        )
        for key, old in frozen.barriers.items()
        if (barrier := today.barriers.get(key)) and barrier.sil.revised != old.sil.revised
    )
    return [*outcomes, *barriers]
