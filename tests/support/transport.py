"""Hands a whole request to the application's thread at once. Starlette's client goes there eight times."""

import asyncio
from contextvars import ContextVar, copy_context
from urllib.parse import unquote

import anyio.to_thread
import httpx2

from app.platform.processes.uploads import Reading

_READER = Reading.__metadata__[0].dependency
_scope = ContextVar("scope", default=None)
_in_a_thread = anyio.to_thread.run_sync


async def run_sync(function, *arguments, **options):
    """Requests that share one connection cannot overlap, so changing threads would be all cost."""
    scope = _scope.get()
    if scope is None or not getattr(scope["app"].state, "has_one_connection", False) or _reads_a_file(scope):
        return await _in_a_thread(function, *arguments, **options)
    return copy_context().run(function, *arguments)


def _reads_a_file(scope):
    """Such a route calls back into the event loop."""
    return "route" not in scope or _needs_a_reader(getattr(scope["route"], "dependant", None))


def _needs_a_reader(dependant):
    return dependant is None or dependant.call is _READER or any(map(_needs_a_reader, dependant.dependencies))


class WholeRequests(httpx2.BaseTransport):
    """An answer that never ends needs a real server."""

    def __init__(self, app, loop, *, peer, raises):
        self.app, self.loop, self.peer, self.raises = app, loop, peer, raises

    def handle_request(self, request):
        return asyncio.run_coroutine_threadsafe(self._answer(request), self.loop).result()

    async def _answer(self, request):
        url, sent, is_done = request.url, [], asyncio.Event()
        unread = [{"type": "http.request", "body": request.read()}]
        scope = {
            "type": "http",
            "http_version": "1.1",
            "method": request.method,
            "scheme": url.scheme,
            "path": unquote(url.path),
            "raw_path": url.raw_path.partition(b"?")[0],
            "root_path": "",
            "query_string": url.query,
            "headers": [(name.encode(), value.encode()) for name, value in request.headers.multi_items()],
            "client": self.peer,
            "server": (url.host, url.port or (443 if url.scheme == "https" else 80)),
            "state": {},
        }

        async def receive():
            if unread:
                return unread.pop()
            await is_done.wait()
            return {"type": "http.disconnect"}

        async def send(message):
            assert not is_done.is_set()
            assert message["type"] == ("http.response.body" if sent else "http.response.start")
            if sent and not message.get("more_body"):
                is_done.set()
            sent.append(message)

        _scope.set(scope)
        try:
            await self.app(scope, receive, send)
        except Exception:
            if self.raises:
                raise
        start, *parts = sent
        body = b"" if request.method == "HEAD" else b"".join(part.get("body", b"") for part in parts)
        return httpx2.Response(start["status"], headers=start.get("headers"), stream=httpx2.ByteStream(body))
