"""HTML forms. A field is named by its path in the data (`limits.low`), and keeps what was typed."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Request
from sqlalchemy.orm import Session
from starlette.datastructures import UploadFile

from app.language.errors import InputError, dotted
from app.language.messages import Message
from app.language.numbers import format_typed
from app.platform.errors import ForbiddenError, status_of
from app.platform.web import absolute, refuse_nulls
from app.platform.web.cookies import csrf_matches

MOST_FIELDS = 20_000
_DEEPEST_NAME = 12


class Form:
    def __init__(self, items: Iterable[tuple[str, str]] = ()) -> None:
        self.items = list(items)
        self.values = dict(self.items)
        self.files: list[tuple[str, bytes]] = []
        self.error: InputError | None = None

    @classmethod
    def of(cls, data: Mapping[str, Any]) -> "Form":
        """Filled in with stored values."""
        return cls(flattened(data))

    def __getitem__(self, name: str) -> str:
        return self.values.get(name, "")

    def __setitem__(self, name: str, value: str) -> None:
        self.values[name] = value

    def all(self, name: str) -> list[str]:
        return [value for key, value in self.items if key == name]

    def whole_number(self, name: str) -> int:
        """A number that the page itself put in the form; -1 if it is not one."""
        return int(self[name]) if self[name].isdecimal() and len(self[name]) < 16 else -1

    def rows(self, name: str) -> list[int]:
        """The positions in use in a list of fields."""
        steps = (key[len(name) + 1 :].partition(".")[0] for key in self.values if key.startswith(f"{name}."))
        return sorted({int(step) for step in steps if step.isdecimal() and len(step) < 6})

    def data(self, *names: str) -> dict[str, Any]:
        """The named fields as nested data. Blank fields are left out; numbered ones become lists."""
        data: dict[str, Any] = {}
        for key, value in self.values.items():
            *parents, last = key.split(".", _DEEPEST_NAME)
            if value.strip() and (parents or [last])[0] in names:
                holder = data
                for step in parents:
                    if not isinstance(holder.get(step), dict):
                        holder[step] = {}
                    holder = holder[step]
                holder[last] = value.strip()
        return {key: _listed(value) for key, value in data.items()}

    def close_up(self, name: str, *, needing: str = "") -> None:
        """Drop a list's blank rows and renumber the rest, so that errors land on the right row."""
        kept = [row for row in self.rows(name) if self[f"{name}.{row}.{needing}".rstrip(".")].strip()]
        moved = {str(old): new for new, old in enumerate(kept)}
        values = {}
        for key, value in self.values.items():
            row, dot, rest = key[len(name) + 1 :].partition(".")
            if not key.startswith(f"{name}."):
                values[key] = value
            elif row in moved:
                values[f"{name}.{moved[row]}{dot}{rest}"] = value
        self.values = values

    def problem(self, name: str) -> str:
        """Why this field was refused, or nothing."""
        flaws = self.error.flaws if self.error else ()
        return next((str(flaw.cause) for flaw in flaws if dotted(flaw.path) == name), "")

    @property
    def status(self) -> int:
        return 200 if self.error is None else status_of(self.error)

    @contextmanager
    def catching(self, session: Session) -> Iterator[None]:
        """If the block's input is refused, undo the block and carry on after it, to show the form again."""
        try:
            with session.begin_nested():
                yield
        except InputError as error:
            self.error = error


def flattened(data: Any, name: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(data, Mapping | list):
        for step, value in data.items() if isinstance(data, Mapping) else enumerate(data):
            yield from flattened(value, f"{name}.{step}" if name else str(step))
    elif data is not None:
        yield name, format_typed(data) if isinstance(data, float) else str(data)


def _listed(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    if all(key.isdecimal() and len(key) < 6 for key in value):
        return [_listed(value[key]) for key in sorted(value, key=int)]
    return {key: _listed(item) for key, item in value.items()}


def _storable(text: str) -> str:
    """A form may name a character set that gives half a character."""
    return text.replace("\x00", "").encode(errors="replace").decode()


async def _posted_form(request: Request) -> Form:
    await request.body()
    async with request.form(max_fields=MOST_FIELDS, max_files=200) as posted:
        form = Form(
            (_storable(name), _storable(value).replace("\r\n", "\n"))
            for name, value in posted.multi_items()
            if isinstance(value, str)
        )
        for _name, value in posted.multi_items():
            if isinstance(value, UploadFile) and value.filename:
                form.files.append((_storable(value.filename), await value.read()))
    request.state.typed = form.items
    return form


Posted = Annotated[Form, Depends(_posted_form)]


async def check_csrf(request: Request, form: Posted) -> None:
    if request.method in ("GET", "HEAD"):
        return
    site = request.headers.get("sec-fetch-site")
    # Where the browser vouches for the page, a form outlives signing in again in another tab.
    from_here = site == "same-origin" or request.headers.get("origin") == absolute(request, "")
    if site in ("cross-site", "same-site") or not csrf_matches(request, form["csrf"], any_session=from_here):
        raise ForbiddenError(Message("This form has expired. Go back, reload the page and try again."))


def page_router(prefix: str = "") -> APIRouter:
    checks = [Depends(refuse_nulls), Depends(check_csrf)]
    return APIRouter(prefix=prefix, include_in_schema=False, dependencies=checks)
