"""A study's pages, grouped by method."""

from dataclasses import dataclass

from app.document.study import Study
from app.language.messages import Message
from app.studies.access import OpenStudy


@dataclass(frozen=True)
class Place:
    """A page, by its path below the study's."""

    path: str
    title: Message


@dataclass(frozen=True)
class Section(Place):
    # The method's name among specialists.
    method: Message | None = None
    pages: tuple[Place, ...] = ()
    # How many of its pages, from the first, are steps to take in order.
    steps: int = 0

    def holds(self, step: str) -> bool:
        return step == self.path or any(page.path == step for page in self.pages)

    def entrance(self, study: Study) -> str:
        """The barrier analysis opens on what it has."""
        if self is not BARRIER_ANALYSIS or study.scenarios:
            return self.path
        return "barriers" if study.gates else "hazop" if study.hazop else "system"


BARRIER_ANALYSIS = Section(
    "scenarios",
    Message("Barrier analysis"),
    Message("BORA"),
    (
        Place("system", Message("System")),
        Place("hazop", Message("HAZOP")),
        Place("initiators", Message("Initiating events")),
        Place("scenarios", Message("Scenarios")),
        Place("barriers", Message("Fault trees")),
        Place("factors", Message("RIFs")),
        Place("worksheet", Message("Scores")),
        Place("data", Message("Parameters")),
    ),
    steps=7,
)
ANALYSIS = (
    Section("", Message("Overview")),
    BARRIER_ANALYSIS,
    Section("missions", Message("Human reliability"), Message("MERMOS")),
    Section("experience", Message("Operating experience")),
    Section("nets", Message("Emergency plans"), Message("Petri nets")),
    Section(
        "results",
        Message("Results"),
        pages=(
            Place("results", Message("Summary")),
            Place("analysis", Message("Analysis")),
            Place("matrix", Message("Risk matrix")),
            Place("what-if", Message("What if")),
            Place("measures", Message("Measures")),
            Place("runs", Message("Calculations")),
        ),
    ),
)
_WORKSHOPS = Section("workshops", Message("Workshops"))
_HISTORY = Section(
    "history",
    Message("History"),
    pages=(
        Place("history", Message("Changes")),
        Place("revisions", Message("Revisions")),
        Place("compare", Message("Compare")),
        Place("comments", Message("Comments")),
    ),
)
_OUTPUTS = (Section("reports", Message("Report")), Section("sharing", Message("Share and export")))


def around(opened: OpenStudy) -> tuple[Section, ...]:
    """What surrounds the analysis, as far as it is open to this visitor."""
    if opened.record.example:
        return _OUTPUTS
    return (_HISTORY, *_OUTPUTS) if opened.is_guest else (_WORKSHOPS, _HISTORY, *_OUTPUTS)
