"""Uploads are read in a child process, which is killed if it takes too much time or memory.

A route asks for `read: Reading`, and calls `read(function, *arguments)` in place of `function(*arguments)`.
The default is for a script that calls the route's function itself:

    def preview(opened: Editing, body: RawBody, read: Reading = read_here) -> Preview:
        return preview_of(read(read_worksheets, body, opened.document, choices))

The function stands at the top level of a module, and its arguments and its result can be pickled. So it has
no database session, and what it changes in its arguments is lost. It runs in the request's language, and its
`InputError` is raised again here, with its class and attributes. A file that passes a limit is refused
with an `InputError` too. A service that also works without a request takes `read: Reader = read_here`.

The route must be a plain `def`. It need do nothing to be fair: see `turns.py`.
"""

import pickle
from collections.abc import Callable
from functools import partial
from typing import Annotated, ParamSpec, Protocol, TypeVar

from anyio import from_thread
from fastapi import Depends, Request

from app.language.errors import refusal
from app.language.messages import Message, current_language
from app.platform import audit
from app.platform.processes.children import ChildError, Children, GaveWayError, Limits
from app.platform.settings import Settings
from app.platform.web import settings_of

P = ParamSpec("P")
T = TypeVar("T")


class Reader(Protocol):
    def __call__(self, function: Callable[P, T], /, *arguments: P.args, **named: P.kwargs) -> T: ...


def read_here(function: Callable[P, T], /, *arguments: P.args, **named: P.kwargs) -> T:
    return function(*arguments, **named)


def reading_children(settings: Settings) -> Children:
    return Children("app.platform.processes.upload_child", settings, warm=False, keep_spare=True)


def _limits(settings: Settings) -> Limits:
    seconds, megabytes = settings.upload_seconds, settings.upload_megabytes
    return Limits(
        seconds,
        megabytes,
        too_slow=Message(
            "Reading this file took more than the limit of {limit} s. "
            "Split it, or ask an administrator to raise PARAPET_UPLOAD_SECONDS.",
            limit=f"{seconds:g}",
        ),
        too_large=Message(
            "Reading this file needs more than the limit of {limit} MB of memory. "
            "Split it, or ask an administrator to raise PARAPET_UPLOAD_MEGABYTES.",
            limit=megabytes,
        ),
        # A library that is refused memory may end the process without a word.
        stopped=Message(
            "Reading this file stopped unexpectedly. "
            "It may be damaged, or need more than the limit of {limit} MB of memory.",
            limit=megabytes,
        ),
    )


def _ask_child(request: Request, call: bytes) -> bytes:
    children: Children = request.app.state.readers
    limits = _limits(settings_of(request))
    asking = partial(children.call, topic=None, limits=limits, must_give_way=request.is_disconnected)
    try:
        answer: bytes | None = from_thread.run(asking, "read", call, current_language(), limits.megabytes)
        if answer is None:
            raise ChildError(limits.too_large)
    except GaveWayError:
        raise refusal(Message("The upload was cancelled.")) from None
    except ChildError as error:
        if error.detail:
            raise RuntimeError(f"A reader of uploads failed.\n{error.detail}") from None
        audit.refused("upload", user=getattr(request.state, "user_id", None), why=error.message.template)
        raise refusal(error.message) from None
    return answer


async def _reader(request: Request) -> Reader:
    def read(function: Callable[P, T], /, *arguments: P.args, **named: P.kwargs) -> T:
        value: T
        call = pickle.dumps(partial(function, *arguments, **named))
        value, refused = pickle.loads(_ask_child(request, call))
        if refused:
            kind, args, attributes = refused
            error = kind.__new__(kind, *args)
            vars(error).update(attributes)
            raise error
        return value

    return read


Reading = Annotated[Reader, Depends(_reader)]
