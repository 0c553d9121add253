"""Warm child processes for calculations and uploads, which cannot be interrupted but can be killed."""

import asyncio
import os
import pickle
import subprocess
import sys
import time
from collections.abc import Awaitable, Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import psutil

from app.language.messages import Message
from app.platform.settings import Settings

FAILED = Message("The calculation failed. The server's log has the details.")

_WATCH_SECONDS = 0.25
# A first start compiles the kernels. That is not counted against the run that waits for it.
_WARM_UP_SECONDS = 900
_MOST_SPARE = 2
_LARGEST_SPARE_MEGABYTES = 256

Report = Callable[[float], Awaitable[None]]
Question = Callable[[], Awaitable[bool]]


class ChildError(Exception):
    """The call gave no answer. `detail` is for the log."""

    def __init__(self, message: Message, detail: str = "") -> None:
        super().__init__(message)
        self.message = message
        self.detail = detail


class GaveWayError(Exception):
    """The call was ended, since it is slow and others wait."""


@dataclass(frozen=True)
class Limits:
    """What a call may take, and what is said when it takes more, or when its process ends by itself."""

    seconds: float
    megabytes: int
    too_slow: Message
    too_large: Message
    stopped: Message

    def check_time(self, started: float) -> None:
        if time.monotonic() > started + self.seconds:
            raise ChildError(self.too_slow)


def _run_limits(settings: Settings) -> Limits:
    seconds, megabytes = settings.run_seconds, settings.run_megabytes
    return Limits(
        seconds,
        megabytes,
        too_slow=Message("The calculation passed its limit of {limit} s.", limit=f"{seconds:g}"),
        too_large=Message("The calculation passed its limit of {limit} MB.", limit=megabytes),
        stopped=Message("The calculation stopped unexpectedly."),
    )


def start_python(*arguments: str, **options: Any) -> "subprocess.Popen[bytes]":
    """A Python process that Ctrl-C does not reach, and that watches its input to see us go."""
    if sys.platform == "win32":
        options["creationflags"] = subprocess.CREATE_NEW_PROCESS_GROUP
    else:
        options["start_new_session"] = True
    # -P: a folder named `app` in the working directory must not shadow ours.
    return subprocess.Popen([sys.executable, "-P", "-m", *arguments], stdin=subprocess.PIPE, **options)


class _Child:
    def __init__(self, module: str) -> None:
        environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
        self.process = start_python(
            "app.platform.processes.child", module, stdout=subprocess.PIPE, env=environment
        )
        # In a virtual environment on Windows, `process` only launches the one that does the work.
        self.working: psutil.Process | None = None
        self.topic: object = None
        self.progress = 0.0
        # When the child took up the present call.
        self.began: float | None = None

    def call(self, request: object, stopped: Message) -> Any:
        assert self.process.stdin is not None
        assert self.process.stdout is not None
        try:
            self.process.stdin.write(pickle.dumps(request))
            self.process.stdin.flush()
            self.working = psutil.Process(pickle.load(self.process.stdout)[2])
            self.began = time.monotonic()
            while (reply := pickle.load(self.process.stdout))[0] == "progress":
                self.progress = reply[1]
        except (OSError, EOFError, ValueError, pickle.UnpicklingError, psutil.Error):
            raise ChildError(stopped) from None
        if reply[0] == "failed":
            raise ChildError(FAILED, reply[1])
        return reply[1]

    def megabytes(self) -> float:
        with suppress(psutil.Error):
            return (self.working or psutil.Process(self.process.pid)).memory_info().rss / 2**20
        return 0

    def kill(self) -> None:
        if self.working:
            with suppress(psutil.Error):
                self.working.kill()
        self.process.kill()
        self.process.wait()
        for pipe in (self.process.stdin, self.process.stdout):
            if pipe is not None:
                with suppress(OSError):
                    pipe.close()


class Children:
    """`module` has a `warm_up()`, and functions that take a `progress` callback.

    With `keep_spare`, another child is warmed whenever a call lasts, so that the next need not wait for one.
    Without `keep_large`, a child that has grown is ended after its call, which gives its memory back.
    """

    def __init__(
        self,
        module: str,
        settings: Settings,
        *,
        warm: bool = True,
        keep_spare: bool = False,
        keep_large: bool = True,
    ) -> None:
        self._module = module
        self._settings = settings
        self._idle = [_Child(module)] if warm else []
        self._keep_spare = keep_spare
        self._keep_large = keep_large and not keep_spare

    def warm_one(self) -> None:
        if not self._idle:
            self._idle.append(_Child(self._module))

    def close(self) -> None:
        while self._idle:
            self._idle.pop().kill()

    async def call(
        self,
        function: str,
        *arguments: Any,
        topic: object,
        report: Report | None = None,
        must_give_way: Question | None = None,
        limits: Limits | None = None,
    ) -> Any:
        """A child that last served the same `topic` is preferred, for what it has cached."""
        child, limits = self._take(topic), limits or _run_limits(self._settings)
        request = self._module, function, arguments
        answer = asyncio.ensure_future(asyncio.to_thread(child.call, request, limits.stopped))
        try:
            await self._watch(child, answer, limits, report, must_give_way)
            result = answer.result()
        except BaseException:
            answer.cancel()
            child.kill()
            self.warm_one()
            raise
        if child.megabytes() > limits.megabytes / 2:
            child.kill()  # What it holds on to would count against the next call.
        elif (self._keep_spare and len(self._idle) >= _MOST_SPARE) or (
            not self._keep_large and child.megabytes() > _LARGEST_SPARE_MEGABYTES
        ):
            child.kill()
        else:
            self._idle.append(child)
        if self._keep_spare:
            self.warm_one()
        return result

    def check_time(self, started: float) -> None:
        _run_limits(self._settings).check_time(started)

    def _take(self, topic: object) -> _Child:
        self._idle = [child for child in self._idle if child.process.poll() is None]
        self._idle.sort(key=lambda child: child.topic == topic)
        child = self._idle.pop() if self._idle else _Child(self._module)
        child.topic, child.progress, child.began = topic, 0.0, None
        return child

    async def _watch(
        self,
        child: _Child,
        answer: "asyncio.Future[Any]",
        limits: Limits,
        report: Report | None,
        must_give_way: Question | None,
    ) -> None:
        asked, reported = time.monotonic(), 0.0
        while not (await asyncio.wait([answer], timeout=_WATCH_SECONDS))[0]:
            began = child.began or asked + _WARM_UP_SECONDS
            limits.check_time(began)
            if child.megabytes() > limits.megabytes:
                raise ChildError(limits.too_large)
            if self._keep_spare and child.began:
                self.warm_one()
            if report and child.progress > reported:
                await report(reported := child.progress)
            is_slow = time.monotonic() > began + self._settings.quick_seconds
            if is_slow and must_give_way and await must_give_way():
                raise GaveWayError
