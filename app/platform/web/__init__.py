"""What any route may depend on: its transaction, the settings, and an access rule."""

from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import AbstractAsyncContextManager, nullcontext
from typing import Annotated, Any, TypeVar

import anyio
from fastapi import Depends, Request
from sqlalchemy.orm import Session
from starlette.concurrency import run_in_threadpool

from app.language.errors import refusal
from app.language.messages import Message
from app.platform.database import Database
from app.platform.errors import NotFoundError
from app.platform.processes.turns import Lane
from app.platform.settings import Settings

API_PREFIX = "/api/v1"
# Reading a file can take hundreds of megabytes. Large requests and small uploads each have their own lane,
# and the two together leave half the connections to everything else.
LARGE_REQUEST = 2**16
LARGE_AT_ONCE = 2
SMALL_UPLOADS_AT_ONCE = 4

T = TypeVar("T")
Rule = TypeVar("Rule", bound=Callable[..., Any])

ACCESS_RULES: set[Callable[..., Any]] = set()


def access_rule(dependency: Rule) -> Rule:
    """Marks a dependency as deciding who may use a route. A test finds any route without one."""
    ACCESS_RULES.add(dependency)
    return dependency


def rules_of(endpoint: Callable[..., Any]) -> Iterator[Callable[..., Any]]:
    """The access rules on which its parameters depend."""
    for hint in getattr(endpoint, "__annotations__", {}).values():
        for mark in getattr(hint, "__metadata__", ()):
            if dependency := getattr(mark, "dependency", None):
                yield from [dependency] if dependency in ACCESS_RULES else rules_of(dependency)


@access_rule
async def anyone() -> None:
    """The rule of a route that is meant to be open."""


OPEN = [Depends(anyone)]


def is_api(request: Request) -> bool:
    return bool(request.scope["path"].startswith(f"{API_PREFIX}/"))


def is_multipart(request: Request) -> bool:
    return request.headers.get("content-type", "").lower().startswith("multipart/")


async def refuse_nulls(request: Request) -> None:
    """Postgres can neither store a null character nor look for one."""
    if "\x00" in request.scope["path"]:
        raise NotFoundError
    if b"%00" in request.scope["query_string"]:
        raise refusal(Message("This text holds a null or broken character. Type it again."))


async def _upload_turn(request: Request) -> AbstractAsyncContextManager[None]:
    # The body first: a slow upload must not hold a connection.
    is_large = len(await request.body()) > LARGE_REQUEST
    if not (is_large or is_multipart(request) or getattr(request.state, "body_is_file", False)):
        return nullcontext()
    state = request.app.state
    lane: Lane = state.large_turns if is_large else state.small_turns
    return lane.turn(await in_transaction(request, lambda session: state.sender_of(session, request)))


async def _request_session(request: Request) -> AsyncIterator[Session]:
    # Waiting for a turn here, and not in the pool, keeps threads free for requests that have one.
    async with await _upload_turn(request), request.app.state.turns:
        session: Session = request.app.state.database.sessions()
        try:
            yield session
            await run_in_threadpool(session.commit)
        finally:
            if session.in_transaction():
                with anyio.CancelScope(shield=True):
                    await run_in_threadpool(session.close)
            else:
                # It has given its connection back, so there is nothing to wait for.
                session.close()


# Scope "function" commits before the response is sent: what is acknowledged is stored.
Db = Annotated[Session, Depends(_request_session, scope="function")]


async def in_transaction(request: Request, work: Callable[[Session], T]) -> T:
    """For a stream, which outlives its request's transaction."""
    database: Database = request.app.state.database

    def run() -> T:
        with database.transaction() as session:
            return work(session)

    async with request.app.state.turns:
        return await run_in_threadpool(run)


def settings_of(request: Request) -> Settings:
    settings: Settings = request.app.state.settings
    return settings


def absolute(request: Request, path: str) -> str:
    """An address to hand to someone else."""
    return f"{(settings_of(request).public_url or str(request.base_url)).rstrip('/')}{path}"


def client_address(request: Request) -> str:
    return request.client.host if request.client else "unknown"
