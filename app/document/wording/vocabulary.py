"""The words for the document's fixed choices."""

from app.language.messages import Message, _
from app.language.numbers import are_alike, format_percent, format_short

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
GIVEN = {True: Message("Certain"), False: Message("Impossible")}
VERDICTS = {True: Message("Exceeded"), False: Message("Tolerable"), None: Message("Not shown")}
DOUBTS = {
    "missing": Message("Something that it rests on has no value yet."),
    "incomplete": Message("It rests on an incomplete mission, so it may be too low."),
    "assumed": Message("It rests on an assumed frequency. Give the real one."),
    "bounds": Message("Only bounds are known, and the upper one is above the tolerable frequency."),
    "simulation": Message("The simulation is too short to tell. Run more histories."),
    "dependence": Message("A dependence that is not calculated could lift it above the tolerable frequency."),
    "outdated": Message("It rests on a net that was simulated with other values."),
    "instant": Message(
        "It is taken at one instant, and its average over the mission is not shown to be tolerable."
    ),
}
RISK_INDEX = Message(
    "The risk index adds up each unwanted outcome's frequency divided by its tolerable frequency, "
    "so that a minor spill does not count like an explosion. "
    "An outcome with no tolerable frequency is weighed by its severity."
)
TEXTBOOK = Message(
    "The textbook product multiplies the barriers' own figures as if they were independent. "
    "They are not where they share parts, or where their parts are tested together and so are "
    "at their worst together. The exact figure allows for both."
)


TOP_EVENT = Message("Top event")
REQUIRED_PFD = Message(
    "A barrier's required PFD is the largest that keeps every outcome behind it tolerable, "
    "if it is an independent layer and the others stay as they are."
)
NO_CERTIFICATE = Message("The band is only where the probability falls. A SIL claim needs more than that.")


def band_words(band: int | None, is_condition: bool = False) -> str:
    if is_condition:
        return _("No band applies")
    return _("Not shown") if band is None else f"SIL\xa0{band}" if band else _("No SIL")


def idle_words(barrier: str, scenario: str) -> str:
    return _(
        "Barrier {id} adds nothing to scenario {scenario}: it has always failed too by the time "
        "it is needed, so it never gets to work.",
        id=barrier,
        scenario=scenario,
    )


def textbook_gap(textbook: float | None, exact: float | None) -> str:
    """How far the textbook product is from the exact frequency: in per cent up to a factor of two."""
    if not textbook or not exact or not 1e-300 < textbook / exact < 1e300 or are_alike(textbook, exact):
        return ""
    if textbook * 2 <= exact:
        return _("The textbook product is {times} times too low.", times=format_short(exact / textbook))
    if textbook >= exact * 2:
        return _("The textbook product is {times} times too high.", times=format_short(textbook / exact))
    if (share := abs(textbook / exact - 1)) < 0.01:
        return _("The textbook product is less than 1% from the exact figure.")
    if textbook < exact:
        return _("The textbook product is too low by {share}.", share=format_percent(round(share, 2)))
    return _("The textbook product is too high by {share}.", share=format_percent(round(share, 2)))
