"""One click on a weight or a score."""

from app.document.adoption import canonical
from app.document.bora.factors import WEIGHTS
from app.document.bora.trees import Event
from app.document.changes import building
from app.document.kinds import EVENTS
from app.language.messages import Message
from app.language.numbers import format_short
from app.platform.errors import ConflictError
from app.platform.web.forms import Form
from app.platform.web.templating import format_score
from app.studies.editing import Edit


def change_influence(edit: Edit, form: Form) -> None:
    """The form says what value it showed, so that clicks on different cells never get in each other's way."""
    event: Event = edit.current(EVENTS, form["event"])
    subject = EVENTS.subject(event.id)
    if (influence := event.influence(form["factor"])) is None:
        raise ConflictError(Message("Someone has just removed this RIF from the event."), subject)
    field = "weight" if form["field"] == "weight" else "score"
    stored = getattr(influence, field)
    if form["value"] == (format_short(stored) if field == "weight" and stored in WEIGHTS else stored or ""):
        return  # a double click, or two people who agree
    if canonical(stored) != form["was"]:
        cause = Message(
            "Someone has just set “{factor}” to {theirs}, so your {yours} is not saved. "
            "Choose again to replace it.",
            factor=edit.study.factor[influence.factor].label,
            theirs=format_short(influence.weight) if field == "weight" else format_score(influence.score),
            yours=form["value"] or "—",
        )
        raise ConflictError(cause, subject)
    building.alter_influence(edit, event, influence.factor, **{field: form["value"] or None})
