"""Two states of a study side by side: what changed, and what that did to each figure."""

from collections.abc import Iterator
from typing import Literal

from pydantic import BaseModel, Field

from app.calculation.assumptions import is_assumed
from app.calculation.completeness import is_marked, resting_on
from app.calculation.result import Result
from app.document.bora.scenarios import Outcome, Scenario
from app.document.changes.differences import Renames, differences
from app.document.kinds import KINDS
from app.history.log import renames_between, words_for
from app.history.revisions import Snapshot
from app.studies.access import OpenStudy
from app.studies.editing import header_of

_MOST_TRACED = 200


class Difference(BaseModel):
    kind: str | None = Field(description="Null for the study's title and description.")
    id: str | None
    words: list[str]
    scenarios: list[str] = Field([], description="Those that rest on it.")


class Movement(BaseModel):
    """A revised figure, before and after."""

    kind: str
    id: str
    name: str
    before: float | None
    after: float | None
    incomplete: list[Literal["before", "after"]] = Field(
        [], description="Which of the two rest on an incomplete mission."
    )
    assumed: list[Literal["before", "after"]] = Field(
        [], description="Which rest on a frequency that nobody gave."
    )


class Contrast(BaseModel):
    changes: list[Difference]
    figures: list[Movement]


def _figures(result: Result) -> dict[tuple[str, str, str], float | None]:
    figures = {
        (kind, key, ""): found.revised
        for kind in ("scenarios", "outcomes", "barriers")
        for key, found in getattr(result, kind).items()
    }
    if not figures:
        figures = {
            ("gates", key, ""): found.revised for key, found in list(result.gates.items())[:_MOST_TRACED]
        }
    figures |= {("missions", key, ""): found.probability for key, found in result.missions.items()}
    figures |= {("experience", key, ""): found.value for key, found in result.experience.items()}
    return figures | {
        ("nets", key, name): one.mean
        for key, net in result.nets.items()
        for name, one in net.indicators.items()
    }


def contrast(opened: OpenStudy, earlier: Snapshot, later: Snapshot) -> Contrast:
    renames = renames_between(opened, earlier.version, later.version)
    changes = []
    if words := words_for(later.study, header_of(earlier.study), header_of(later.study)):
        changes.append(Difference(kind=None, id=None, words=words))
    for place, change in enumerate(differences(earlier.study, later.study, renames)):
        element = change.after or change.before
        assert element is not None
        above = [element, *resting_on(later.study, element)] if change.after and place < _MOST_TRACED else []
        if above and isinstance(element, Outcome):
            above += later.study.scenarios_through(element)
        changes.append(
            Difference(
                kind=change.kind.key,
                id=element.id,
                words=words_for(later.study, change.before, change.after),
                scenarios=sorted({one.id for one in above if isinstance(one, Scenario)}),
            )
        )
    return Contrast(changes=changes, figures=list(_movements(earlier, later, renames)))


def _movements(earlier: Snapshot, later: Snapshot, renames: Renames) -> Iterator[Movement]:
    before, after = _figures(earlier.result), _figures(later.result)
    taken = {(namespace, new) for (namespace, _old), new in renames.items()}
    # From a figure's later place to its earlier one. A deleted element gives way to one that took its tag.
    was, gone = {}, []
    for kind, key, part in before:
        named = KINDS[kind].namespace, key
        if (renamed := renames.get(named)) is None and named in taken:
            gone.append((kind, key, part))
        else:
            was[kind, renamed or key, part] = kind, key, part
    pairs = [(was.get(place), place if place in after else None) for place in dict.fromkeys([*after, *was])]
    for old, new in (*pairs, *((place, None) for place in gone)):
        kind, key, part = new or old or ("", "", "")
        element = (later if new else earlier).study.find(KINDS[kind], key)
        movement = Movement(
            kind=kind,
            id=key,
            name=part or (element.name if element else ""),
            before=before[old] if old else None,
            after=after[new] if new else None,
        )
        if old and is_marked(earlier.result, kind, old[1]):
            movement.incomplete.append("before")
        if new and is_marked(later.result, kind, key):
            movement.incomplete.append("after")
        if old and is_assumed(earlier.result, kind, old[1]):
            movement.assumed.append("before")
        if new and is_assumed(later.result, kind, key):
            movement.assumed.append("after")
        yield movement
