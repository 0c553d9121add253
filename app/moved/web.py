"""Functions of the server with the arguments that they had in version 0.1.0."""

from collections.abc import Sequence

from app.calculation.model.model import Model
from app.language.errors import Flaw
from app.studies.pages.nets import forms
from app.workshops import offline, previews
from app.workshops.access import Host
from app.workshops.api import files
from app.workshops.models import QuestionKind
from app.workshops.subjects import Targets


def enter_sheet(host: Host, body: bytes, preview: bool = False, name: str = "") -> offline.Sheets:
    return files.enter_filled_sheet(host, body, files.Entering(preview=preview, name=name))


def on_its_field(fault: Flaw) -> Flaw:
    return forms.on_its_field(fault)


def swings(trial: Model, asked: Sequence[tuple[QuestionKind, Targets]]) -> list[previews.Swing | None]:
    return previews.swings(trial, asked)
