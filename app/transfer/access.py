"""Who may export a whole study."""

from typing import Annotated

from fastapi import Depends

from app.language.messages import Message
from app.platform.errors import ForbiddenError
from app.studies.access import OpenStudy, Viewing
from app.studies.models import Role


def _exporting(opened: Viewing) -> OpenStudy:
    # Not `Editing`, which refuses an archived study: those are moved too.
    if not opened.role.includes(Role.EDITOR):
        raise ForbiddenError(Message("Only the study's editors and owners can do this."))
    return opened


Exporting = Annotated[OpenStudy, Depends(_exporting)]
