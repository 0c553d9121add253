"""Hands a whole request to the application's thread at once. Starlette's client goes there eight times."""

import asyncio
from urllib.parse import unquote

import httpx2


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

        try:
            await self.app(scope, receive, send)
        except Exception:
            if self.raises:
                raise
        start, *parts = sent
        body = b"" if request.method == "HEAD" else b"".join(part.get("body", b"") for part in parts)
        return httpx2.Response(start["status"], headers=start.get("headers"), stream=httpx2.ByteStream(body))
