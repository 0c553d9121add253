"""An element's data as its table holds it, and back: a scenario's diagram as rows, some kinds whole."""

from collections.abc import Iterator
from typing import Any

from app.document.bora.scenarios import ACCIDENT, SAFE, SIDES
from app.document.kinds import OUTCOMES, SCENARIOS, Kind
from app.studies.storage.tables import WHOLE

Data = dict[str, Any]


def flatten(kind: Kind, data: Data) -> Data:
    if kind.key in WHOLE:
        return {
            "body": {field: value for field, value in data.items() if field not in ("id", "name", "note")}
        }
    if kind is OUTCOMES:
        return data | {"branches": list(_branches(data.get("then"), ""))}
    if kind is not SCENARIOS:
        return data
    given = [{"event": event, "occurs": occurs} for event, occurs in data.get("given", {}).items()]
    branches = list(_branches(data.get("diagram"), ""))
    return data | _end(data.get("outcome")) | {"branches": branches, "given": given}


def _end(outcome: str | None) -> Data:
    # A built-in outcome has no row to point at.
    return (
        {"outcome": None, "built_in_outcome": outcome}
        if outcome in (SAFE, ACCIDENT)
        else {"outcome": outcome}
    )


def _branches(branch: Data | str | None, route: str) -> Iterator[Data]:
    if isinstance(branch, dict):
        yield {"route": route, "barrier": branch["barrier"]}
        for side in SIDES:
            yield from _branches(branch.get(side), route + side[0])
    elif branch is not None:
        yield {"route": route} | _end(branch)


def unflatten(kind: Kind, data: Data) -> Data:
    if kind not in (SCENARIOS, OUTCOMES):
        body: Data = data.pop("body", {})
        return data | body
    rows = {row["route"]: row for row in data.pop("branches", [])}

    def branch(route: str) -> Data | str | None:
        row = rows.get(route, {})
        if "barrier" in row:
            return {"barrier": row["barrier"]} | {side: branch(route + side[0]) for side in SIDES}
        end: str | None = row.get("outcome") or row.get("built_in_outcome")
        return end

    if kind is OUTCOMES:
        return data | {"then": branch("")}
    built_in = data.pop("built_in_outcome", None)
    given = {row["event"]: row["occurs"] for row in data.get("given", ())}
    return data | {"outcome": data.get("outcome", built_in), "diagram": branch(""), "given": given}
