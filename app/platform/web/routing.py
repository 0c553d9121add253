"""Finding a request's route. A router tries each of its hundreds of patterns in turn; this gives it a few."""

import copy
from functools import lru_cache

from starlette.routing import BaseRoute, Route, Router
from starlette.types import Receive, Scope, Send

# The words of a path. None stands for a parameter, or for a word that no route has.
Words = tuple[str | None, ...]


class _Pattern:
    def __init__(self, route: BaseRoute) -> None:
        self.route = route
        head, rest, _tail = route.path.partition(":path}") if isinstance(route, Route) else ("", "any", "")
        # Any number of words may follow its own.
        self.is_open = bool(rest)
        words = head.split("/")[:-1] if self.is_open else head.rstrip("/").split("/")
        self.words = tuple(None if "{" in word else word for word in words)

    def may_match(self, words: Words) -> bool:
        is_as_long = len(words) >= len(self.words) if self.is_open else len(words) == len(self.words)
        return is_as_long and all(own in (None, word) for own, word in zip(self.words, words, strict=False))


class Shortlists:
    """Takes the place of a router's own search, once it has all its routes."""

    def __init__(self, router: Router) -> None:
        self._router = router
        self._patterns = [_Pattern(route) for route in router.routes]
        self._known = {word for pattern in self._patterns for word in pattern.words}
        self._longest = max(len(pattern.words) for pattern in self._patterns)
        self._by_words = lru_cache(maxsize=2048)(self._narrowed)

    def _narrowed(self, words: Words) -> Router:
        router = copy.copy(self._router)
        router.routes = [pattern.route for pattern in self._patterns if pattern.may_match(words)]
        return router

    def router_for(self, path: str) -> Router:
        words = path.rstrip("/").split("/", self._longest)
        return self._by_words(tuple(word if word in self._known else None for word in words))

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        scope.setdefault("router", self._router)
        is_plain = scope["type"] == "http" and not scope.get("root_path")
        await (self.router_for(scope["path"]) if is_plain else self._router).app(scope, receive, send)
