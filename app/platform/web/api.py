"""The API's conventions: strict JSON in, problem documents and paged lists out."""

from collections.abc import Callable, Coroutine, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Generic, TypeVar

from fastapi import APIRouter, Depends, Query, Request, Response
from fastapi.routing import APIRoute
from pydantic import BaseModel, Field
from sqlalchemy import Select
from sqlalchemy.orm import InstrumentedAttribute, Session
from starlette.concurrency import run_in_threadpool

from app.formats.nested import read_json
from app.formats.text import decode
from app.platform.web import API_PREFIX, is_multipart, refuse_nulls, rules_of
from app.platform.web.retries import AnsweredBeforeError, keep_answer, look_for_answer

PROBLEM_JSON = "application/problem+json"
BINARY = {"schema": {"type": "string", "format": "binary"}}
# In a request's JSON, of which every flaw is gathered. A whole study is read as a file, and may hold more.
MOST_VALUES = 200_000
T = TypeVar("T")


class FaultDetail(BaseModel):
    element: str | None
    field: str = Field(description="A dotted path within the element; list positions count from 0.")
    message: str


class ProblemDocument(BaseModel):
    """RFC 9457."""

    type: str = "about:blank"
    title: str
    status: int
    detail: str
    errors: list[FaultDetail] | None = None
    current: dict[str, Any] | None = Field(None, description="After a stale edit: what is stored now.")


class Page(BaseModel, Generic[T]):
    items: list[T]
    next: str | None = Field(description="Pass it as `cursor` to get the rest.")


@dataclass
class _Paging:
    cursor: Annotated[str | None, Query(pattern=r"^[0-9]{1,15}$")] = None
    limit: Annotated[int, Query(ge=1, le=1000)] = 200

    def of_list(self, items: Sequence[T]) -> tuple[Sequence[T], str | None]:
        start = int(self.cursor or 0)
        end = start + self.limit
        return items[start:end], str(end) if end < len(items) else None

    def of_query(
        self, session: Session, query: Select[Any], key: InstrumentedAttribute[int]
    ) -> tuple[Sequence[Any], str | None]:
        """Newest first. Rows added meanwhile do not shift the later pages."""
        if self.cursor is not None:
            query = query.where(key < int(self.cursor))
        rows = session.scalars(query.order_by(None).order_by(key.desc()).limit(self.limit + 1)).all()
        kept = rows[: self.limit]
        return kept, str(getattr(kept[-1], key.key)) if len(rows) > self.limit else None


Paging = Annotated[_Paging, Depends()]


async def _body(request: Request) -> bytes:
    return await request.body()


RawBody = Annotated[bytes, Depends(_body)]


class _ReadRequest(Request):
    data: Any

    async def json(self) -> Any:
        return self.data


class _StrictRoute(APIRoute):
    """Reads JSON as files are read: a repeated key or deep nesting is refused. A POST can be retried."""

    def __init__(self, path: str, endpoint: Callable[..., Any], **options: Any) -> None:
        if "POST" in (options.get("methods") or ()):
            # Access first: an answer is not given again to someone who has since lost the right to it.
            first = [*(options.get("dependencies") or ()), *map(Depends, rules_of(endpoint))]
            options["dependencies"] = [*first, Depends(look_for_answer)]
        super().__init__(path, endpoint, **options)

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def read_then_handle(original: Request) -> Response:
            request = _ReadRequest(original.scope, original.receive)
            body = await request.body()
            request.state.body_is_file = bool(body) and self.body_field is None
            if body and self.body_field is not None and not is_multipart(request):
                request.data = await run_in_threadpool(lambda: read_json(decode(body), MOST_VALUES))
            try:
                response = await handle(request)
            except AnsweredBeforeError as before:
                return before.response
            keep_answer(request, response)
            return response

        return read_then_handle


def api_router(tag: str) -> APIRouter:
    problem = {"content": {PROBLEM_JSON: {"schema": {"$ref": "#/components/schemas/ProblemDocument"}}}}
    return APIRouter(
        prefix=API_PREFIX,
        tags=[tag],
        route_class=_StrictRoute,
        dependencies=[Depends(refuse_nulls)],
        responses={"4XX": {"description": "Refused; nothing has changed."} | problem},
        generate_unique_id_function=lambda route: route.name,
    )
