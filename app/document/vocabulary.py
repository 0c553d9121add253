"""The words for the document's fixed choices."""

from app.language.messages import Message

GROUPS = {
    "personnel": Message("Personnel"),
    "task": Message("Task"),
    "technical": Message("Technical"),
    "administrative": Message("Administrative"),
    "organisational": Message("Organisational"),
}
GATE_TYPES = {
    "or": Message("OR: any input"),
    "and": Message("AND: all inputs"),
    "atleast": Message("k of n: at least k inputs"),
    "not": Message("NOT: its input does not occur"),
    "xor": Message("XOR: exactly one of two"),
}
FUNCTIONS = {
    "avoid": Message("Avoid"),
    "prevent": Message("Prevent"),
    "control": Message("Control"),
    "mitigate": Message("Mitigate"),
}
MODES = {"passive": Message("Passive"), "active": Message("Active")}
NATURES = {
    "technical": Message("Technical"),
    "human": Message("Human"),
    "organisational": Message("Organisational"),
}
SEVERITIES = {
    "none": Message("No harm"),
    "minor": Message("Minor"),
    "moderate": Message("Moderate"),
    "serious": Message("Serious"),
    "major": Message("Major"),
    "catastrophic": Message("Catastrophic"),
}
BUILT_IN_OUTCOMES = {"safe": Message("Safe state"), "accident": Message("Accident")}
GUIDE_WORDS = (
    Message("no"),
    Message("more"),
    Message("less"),
    Message("as well as"),
    Message("part of"),
    Message("reverse"),
    Message("other than"),
    Message("early"),
    Message("late"),
)
COMMON_CAUSE_MODELS = {
    "beta": Message("Beta factor"),
    "mgl": Message("Multiple Greek letters"),
    "alpha": Message("Alpha factors"),
}
STATUSES = {
    "proposed": Message("Proposed"),
    "planned": Message("Planned"),
    "done": Message("Carried out"),
    "rejected": Message("Rejected"),
}
