"""The results of MERMOS missions."""

import math
from collections.abc import Iterator

from app.calculation.model.quantities import Values
from app.calculation.result import MissionResult, Problem, StoryResult, known
from app.document.fields import shortened
from app.document.human.missions import Judgment, Mission, Story
from app.document.human.story_grid import cells_of
from app.language.messages import Message
from app.language.numbers import format_number

# Stories are added as if they excluded each other, which holds only while they are rare.
LARGE_SUM = 0.1


def mission_result(mission: Mission, values: Values) -> MissionResult:
    total = known(values.look_up("mission", mission.id))
    stories = {}
    for story, terms in zip(mission.scenarios, values.story_terms[mission.id], strict=True):
        probability = known(math.prod(terms))
        share = probability / total if probability is not None and total else None
        stories[story.id] = StoryResult(probability=probability, share=share, terms=list(map(known, terms)))
    unquantified = [key for key, story in stories.items() if story.probability is None]
    return MissionResult(
        probability=total,
        scenarios=stories,
        unquantified=unquantified,
        incomplete=bool(unquantified)
        or mission.residual is None
        or not stories
        or bool(_without_cica(mission)),
    )


def _without_cica(mission: Mission) -> list[Story]:
    """With no line of conduct, a story does not say how the crew comes to fail."""
    return [story for story in mission.scenarios if not story.cicas]


def mission_problems(mission: Mission, found: MissionResult) -> Iterator[Problem]:
    total = (mission.residual or 0) + sum(story.probability or 0 for story in found.scenarios.values())
    if total > 1:
        yield Problem.of(
            "error",
            mission,
            Message("Its stories add up to {total}, more than 1.", total=format_number(total)),
        )
    elif found.probability is None:
        yield Problem.of("error", mission, Message("This mission has no quantified story yet."))
    elif total > LARGE_SUM:
        yield Problem.of(
            "warning",
            mission,
            Message("Its stories add up to more than 0.1. Check that they exclude each other."),
        )
    if found.unquantified:
        names = [shortened(story.label) for story in mission.scenarios if story.id in found.unquantified]
        cause = Message("It is incomplete. Still to quantify: {stories}.", stories=" / ".join(names))
        yield Problem.of("warning", mission, cause)
    if names := [shortened(one.label) for one in _without_cica(mission) if one.id not in found.unquantified]:
        cause = Message("It is incomplete. These stories have no CICA: {stories}.", stories=" / ".join(names))
        yield Problem.of("warning", mission, cause)
    if mission.residual is None:
        yield Problem.of("warning", mission, Message("It is incomplete: it has no residual probability."))
    yield from (Problem.of("warning", mission, cause) for cause in _oddities(mission, found))


def _oddities(mission: Mission, found: MissionResult) -> Iterator[Message]:
    for story in mission.scenarios:
        values = found.scenarios[story.id].terms
        if any(
            value is None and Judgment.of(term).probability is not None
            for (_path, term), value in zip(story.terms(), values, strict=True)
        ):
            yield Message("In story “{id}”, a source gives no value from 0 to 1.", id=story.id)
    for cell in cells_of(mission):
        if cell.stories and cell.exclusion:
            yield Message("Story “{id}” is in a cell that is recorded as having none.", id=cell.stories[0].id)
