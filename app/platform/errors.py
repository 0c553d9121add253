"""Refusals that are not about the input's content. Pages and the API each render them once."""

from app.document.changes.draft import InUseError
from app.language.errors import Flaw, InputError
from app.language.messages import Message


class RequestError(Exception):
    status: int
    default: Message

    def __init__(self, message: Message | None = None) -> None:
        super().__init__(message or self.default)


class NotSignedInError(RequestError):
    status = 401
    default = Message("Sign in, or send a valid API token.")


class ForbiddenError(RequestError):
    status = 403
    default = Message("You are not allowed to do this.")


class NotFoundError(RequestError):
    status = 404
    default = Message("This does not exist, or it is not shared with you.")


class PreconditionFailedError(RequestError):
    status = 412
    default = Message("Someone changed this after you opened it. Your change is not saved.")


class PreconditionRequiredError(RequestError):
    status = 428


class TooManyAttemptsError(RequestError):
    status = 429
    default = Message("There have been too many failed attempts. Wait a few minutes and try again.")


class ConflictError(InputError):
    """Good input that does not fit the present state of things."""

    def __init__(self, cause: Message, subject: Message | None = None) -> None:
        super().__init__(Flaw(cause, subject=subject))


def status_of(error: InputError) -> int:
    return 409 if isinstance(error, ConflictError | InUseError) else 422


class StartError(Exception):
    """A command cannot start. Says why, and what to do."""
