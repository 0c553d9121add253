"""The kinds of element. Editing, storage, history and the API are written once, over this table."""

from dataclasses import dataclass

from app.document.bora.common_causes import CommonCauseGroup
from app.document.bora.factors import Factor
from app.document.bora.scenarios import Barrier, Outcome, Scenario
from app.document.bora.system import HazopRow, Task
from app.document.bora.trees import Event, Gate
from app.document.element import Element, Namespace
from app.document.human.experience import DataSet
from app.document.human.missions import Mission
from app.document.measures import Measure
from app.document.nets.structure import Net
from app.document.parameters import Parameter
from app.language.messages import Message


@dataclass(frozen=True, slots=True)
class Kind:
    key: str  # its list in the study file, and its part of a route
    model: type[Element]
    namespace: Namespace
    noun: Message

    def subject(self, element_id: str) -> Message:
        return Message("{kind} “{id}”", kind=self.noun, id=element_id)


TASKS = Kind("tasks", Task, "task", Message("Task"))
HAZOP = Kind("hazop", HazopRow, "hazop", Message("HAZOP row"))
FACTORS = Kind("factors", Factor, "factor", Message("RIF"))
EVENTS = Kind("events", Event, "node", Message("Event"))
GATES = Kind("gates", Gate, "node", Message("Gate"))
BARRIERS = Kind("barriers", Barrier, "barrier", Message("Barrier"))
OUTCOMES = Kind("outcomes", Outcome, "outcome", Message("Outcome"))
SCENARIOS = Kind("scenarios", Scenario, "scenario", Message("Scenario"))
PARAMETERS = Kind("parameters", Parameter, "parameter", Message("Parameter"))
COMMON_CAUSES = Kind("common_causes", CommonCauseGroup, "common_cause", Message("Common-cause group"))
MISSIONS = Kind("missions", Mission, "mission", Message("Mission"))
EXPERIENCE = Kind("experience", DataSet, "experience", Message("Data set"))
NETS = Kind("nets", Net, "net", Message("Net"))
MEASURES = Kind("measures", Measure, "measure", Message("Measure"))

KINDS = {
    kind.key: kind
    for kind in (
        TASKS,
        HAZOP,
        FACTORS,
        PARAMETERS,
        EXPERIENCE,
        MISSIONS,
        NETS,
        EVENTS,
        COMMON_CAUSES,
        GATES,
        BARRIERS,
        OUTCOMES,
        SCENARIOS,
        MEASURES,
    )
}
_BY_MODEL = {kind.model: kind for kind in KINDS.values()}


def kind_of(element: Element) -> Kind:
    return _BY_MODEL[type(element)]


def subject_of(element: Element) -> Message:
    return kind_of(element).subject(element.id)
