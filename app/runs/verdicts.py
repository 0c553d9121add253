"""A run's outcomes against their tolerable frequencies, kept apart so that many studies' can be listed."""

import uuid
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from pydantic import BaseModel, Field
from sqlalchemy import JSON, ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from app.calculation.result import is_above
from app.calculation.result.parts import Added, Summary
from app.platform.database import Base


class Contribution(BaseModel):
    """What one scenario adds to an outcome."""

    id: str
    name: str
    revised: float | None = Field(description="Per year. Null if it cannot be calculated.")
    incomplete: bool = Field(description="It rests on an incomplete mission, so it may be too low.")
    exceeds: bool = Field(description="It is above the outcome's tolerable frequency by itself.")
    assumed: bool = Field(False, description="It rests on a frequency that nobody gave.")


class Verdict(Base):
    __tablename__ = "verdicts"

    run_id: Mapped[uuid.UUID] = mapped_column(ForeignKey("runs.id", ondelete="CASCADE"), primary_key=True)
    outcome: Mapped[str] = mapped_column(primary_key=True)
    revised: Mapped[float | None]
    exceeded: Mapped[bool | None]
    incomplete: Mapped[bool]
    # Contributions, the largest first.
    scenarios: Mapped[list[dict[str, Any]]] = mapped_column(JSON)


def verdicts_of(run_id: uuid.UUID, document: dict[str, Any], result: dict[str, Any]) -> list[Verdict]:
    names = {scenario["id"]: scenario.get("name", "") for scenario in document.get("scenarios", ())}

    adding = defaultdict(list)
    for key, scenario in result.get("scenarios", {}).items():
        for outcome, found in scenario["outcomes"].items():
            adding[outcome].append(
                (
                    key,
                    names[key],
                    found.get("revised"),
                    bool(scenario.get("incomplete")),
                    bool(scenario.get("assumed")),
                )
            )
    return _verdicts(run_id, result, adding)


def verdicts_of_parts(
    run_id: uuid.UUID, summaries: Iterable[Summary], result: dict[str, Any]
) -> list[Verdict]:
    adding: defaultdict[str, list[Added]] = defaultdict(list)
    for summary in summaries:
        for outcome, share in summary.outcomes.items():
            adding[outcome] += share.scenarios
    return _verdicts(run_id, result, adding)


def _verdicts(run_id: uuid.UUID, result: dict[str, Any], adding: Mapping[str, list[Added]]) -> list[Verdict]:
    def contributions(outcome: str, tolerable: float) -> list[dict[str, Any]]:
        found = [
            Contribution(
                id=key,
                name=name,
                revised=revised,
                incomplete=is_incomplete,
                assumed=is_assumed,
                exceeds=revised is not None and not is_assumed and is_above(revised, tolerable),
            )
            for key, name, revised, is_incomplete, is_assumed in adding.get(outcome, ())
        ]
        return [one.model_dump() for one in sorted(found, key=lambda one: -(one.revised or 0))]

    return [
        Verdict(
            run_id=run_id,
            outcome=key,
            revised=outcome.get("revised"),
            exceeded=outcome["exceeded"]["revised"],
            incomplete=bool(outcome.get("incomplete")) or outcome.get("revised") is None,
            scenarios=contributions(key, outcome["tolerable_frequency"]),
        )
        for key, outcome in result.get("outcomes", {}).items()
        if outcome["tolerable_frequency"] is not None
    ]
