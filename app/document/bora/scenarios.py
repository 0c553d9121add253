"""Barriers, outcomes, and the scenarios that lead through the first to the second."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Literal, Self

from pydantic import Discriminator, Field, Tag, field_validator, model_validator

from app.document.bora.trees import refuse_repeats
from app.document.element import Element, Reference
from app.document.fields import PLAIN, Id, Line, Lowered, Part, Positive, Text
from app.language.errors import FieldError
from app.language.messages import Message

# The two ends that need no declaring: a barrier has worked, or every barrier of a chain has failed.
SAFE = "safe"
ACCIDENT = "accident"
MOST_BARRIERS_IN_A_ROW = 40
MOST_PATHS = 1000
MOST_GIVEN = 1000
_TOO_LARGE = Message(
    "A diagram may have {paths} paths, each through up to {barriers} barriers.",
    paths=MOST_PATHS,
    barriers=MOST_BARRIERS_IN_A_ROW,
)

Side = Literal["works", "fails"]
SIDES: tuple[Side, Side] = ("works", "fails")
Severity = Annotated[Literal["none", "minor", "moderate", "serious", "major", "catastrophic"], Lowered]


class Barrier(Element):
    fails_when: Id | None = Field(None, description="The top of its fault tree: a gate or an event.")
    function: Annotated[Literal["avoid", "prevent", "control", "mitigate"], Lowered] | None = None
    action: Line = Field("", description="Its function as a verb and a noun: “cut the fuel”.")
    mode: Annotated[Literal["passive", "active"], Lowered] | None = None
    nature: Annotated[Literal["technical", "human", "organisational"], Lowered] | None = None
    trigger: Text = ""
    effectiveness: Text = ""
    response_time: Line = Field("", description="In words, with its unit: “under 5 s”.")
    robustness: Text = ""
    condition: bool = Field(
        False, description="An enabling condition or a conditional modifier. It “fails” when it holds."
    )

    def references(self) -> Iterator[Reference]:
        if self.fails_when is not None:
            yield Reference("node", self.fails_when, ("fails_when",))


class Step(Part):
    """A barrier in an event tree. Each side leads to another step or to an outcome's id."""

    barrier: Id
    works: "Branch | None" = None
    fails: "Branch | None" = None

    def side(self, side: Side) -> "Step | str | None":
        return self.works if side == "works" else self.fails


Branch = Annotated[
    Annotated[Id, Tag(PLAIN)] | Annotated[Step, Tag("<step>")],
    Discriminator(lambda value: "<step>" if isinstance(value, dict | Step) else PLAIN),
]
Step.model_rebuild()


@dataclass(frozen=True, slots=True)
class Path:
    """One way through a scenario: each barrier met and how it fared, then the outcome if it is named."""

    turns: tuple[tuple[str, Side], ...]
    outcome: str | None
    # The top events on its way, each with the number of turns before it.
    passed: tuple[tuple[str, int], ...] = ()

    @property
    def reached(self) -> list[str]:
        """Its top events and its outcome."""
        return [*(top for top, _turns in self.passed), *filter(None, [self.outcome])]

    def stretches(self) -> Iterator[tuple[str | None, "Path"]]:
        """Its part in its scenario's diagram, and then that after each top event."""
        starts: list[tuple[str | None, int]] = [(None, 0), *self.passed]
        ends = [*self.passed, (self.outcome, len(self.turns))]
        for (after, first), (outcome, last) in zip(starts, ends, strict=True):
            yield after, Path(self.turns[first:last], outcome)

    @property
    def sides(self) -> tuple[Side, ...]:
        return tuple(side for _, side in self.turns)


class Outcome(Element):
    severity: Severity | None = Field(None, description="An outcome is unwanted unless this is `none`.")
    tolerable_frequency: Positive | None = Field(None, description="Per year, over all scenarios.")
    then: Step | None = Field(
        None, description="Makes it a bow-tie's top event: every path that reaches it goes on through this."
    )

    def paths(self) -> list[Path]:
        """Those after a top event."""
        return list(_paths(self.then, ())) if self.then else []

    def references(self) -> Iterator[Reference]:
        yield from _branch_references(self.then, ("then",))

    @field_validator("then", mode="before")
    @classmethod
    def _not_endless(cls, diagram: object) -> object:
        return _of_bounded_size(diagram)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        check_paths(_paths(self.then, ()), "then")
        return self

    @field_validator("id")
    @classmethod
    def _not_built_in(cls, value: str) -> str:
        if value in (SAFE, ACCIDENT):
            raise FieldError(Message("“{id}” is a built-in outcome. Choose another id.", id=value))
        return value


class Scenario(Element):
    initiator: Id | None = Field(
        None, description="An initiating event, or a gate with one in each of its cut sets."
    )
    barriers: tuple[Id, ...] = Field(
        (), max_length=MOST_BARRIERS_IN_A_ROW, description="A chain: any barrier that works ends it safely."
    )
    outcome: Id | None = Field(None, description="Where the chain ends when every barrier fails.")
    diagram: Step | None = Field(None, description="An event tree, in place of `barriers` and `outcome`.")
    given: dict[Id, bool] = Field(
        {}, max_length=MOST_GIVEN, description="Events that are certain, or impossible, in this scenario."
    )

    def tree(self) -> Step | str:
        """The barrier block diagram; a chain is one too."""
        if self.diagram is not None:
            return self.diagram
        tree: Step | str = self.outcome or ACCIDENT
        for barrier in reversed(self.barriers):
            tree = Step.model_construct(barrier=barrier, works=SAFE, fails=tree)
        return tree

    def paths(self) -> list[Path]:
        """From the top of the diagram, where barriers work, to the bottom."""
        return list(_paths(self.tree(), ()))

    def barrier_ids(self) -> list[str]:
        return list(dict.fromkeys(barrier for path in self.paths() for barrier, _ in path.turns))

    def references(self) -> Iterator[Reference]:
        yield from self._way()
        for event in self.given:
            yield Reference("node", event, ("given", event), is_key=True)

    def _way(self) -> Iterator[Reference]:
        if self.initiator is not None:
            yield Reference("node", self.initiator, ("initiator",))
        for position, barrier in enumerate(self.barriers):
            yield Reference("barrier", barrier, ("barriers", position))
        yield from _branch_references(self.outcome, ("outcome",))
        yield from _branch_references(self.diagram, ("diagram",))

    @field_validator("diagram", mode="before")
    @classmethod
    def _not_endless(cls, diagram: object) -> object:
        return _of_bounded_size(diagram)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.diagram is None:
            refuse_repeats(self._way())
            return self
        if self.barriers or self.outcome:
            raise FieldError(Message("Give a chain of barriers or a diagram, but not both."), "diagram")
        check_paths(_paths(self.diagram, ()), "diagram")
        return self


def _of_bounded_size(diagram: object) -> object:
    # Before its steps are read, since each could bring flaws of its own.
    steps = [diagram] if isinstance(diagram, dict) else []
    for step in steps:
        steps += [step[side] for side in SIDES if isinstance(step.get(side), dict)]
        if len(steps) > MOST_PATHS:
            raise FieldError(_TOO_LARGE)
    return diagram


def check_paths(paths: Iterable[Path], *field: str) -> None:
    for count, path in enumerate(paths, start=1):
        if count > MOST_PATHS or len(path.turns) > MOST_BARRIERS_IN_A_ROW:
            raise FieldError(_TOO_LARGE, *field)
        met = [barrier for barrier, _ in path.turns]
        if twice := next((barrier for barrier in met if met.count(barrier) > 1), None):
            raise FieldError(Message("Barrier “{id}” is met twice on one path.", id=twice), *field)


def whole_paths(paths: Iterable[Path], outcomes: Mapping[str, Outcome]) -> Iterator[Path]:
    """Each goes on through the top events that it reaches. One that grows too long is cut short."""
    pending = list(paths)[::-1]
    while pending:
        path = pending.pop()
        if (
            (top := outcomes.get(path.outcome or "")) is None
            or top.then is None
            or len(path.turns) > MOST_BARRIERS_IN_A_ROW
        ):
            yield path
        else:
            passed = (*path.passed, (top.id, len(path.turns)))
            pending += [Path(path.turns + one.turns, one.outcome, passed) for one in reversed(top.paths())]


def _paths(branch: Step | str | None, turns: tuple[tuple[str, Side], ...]) -> Iterator[Path]:
    if isinstance(branch, Step):
        for side in SIDES:
            yield from _paths(branch.side(side), (*turns, (branch.barrier, side)))
    else:
        yield Path(turns, branch)


def _branch_references(branch: Step | str | None, path: tuple[str, ...]) -> Iterator[Reference]:
    if isinstance(branch, Step):
        yield Reference("barrier", branch.barrier, (*path, "barrier"))
        for side in SIDES:
            yield from _branch_references(branch.side(side), (*path, side))
    elif branch is not None and branch not in (SAFE, ACCIDENT):
        yield Reference("outcome", branch, path)
