"""Rendering pages, and the other answers that a page's route gives."""

import re
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any
from urllib.parse import quote, urlencode

import jinja2
from babel.dates import format_datetime
from fastapi import Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse
from jinja2.bccache import Bucket
from markupsafe import Markup, escape

from app import __version__
from app.calculation.result.targets import target_of
from app.document.adoption import canonical
from app.document.bora.catalogue import scale_of
from app.document.bora.factors import WEIGHTS, Score
from app.document.human import starter_rates
from app.document.kinds import KINDS, kind_of
from app.document.plans.expansion import expanded
from app.document.plans.wording import format_hours, goals_of, time_typed
from app.document.wording import vocabulary
from app.document.wording.descriptions import describe_change, describe_source
from app.document.wording.field_words import FIELD_WORDS
from app.language import numbers
from app.language.dates import format_date
from app.language.messages import LANGUAGES, current_language, translate
from app.methods.bora.revision import LETTERS
from app.platform.bundled import TEMPLATES
from app.platform.web.cookies import csrf_token
from app.platform.web.forms import Form
from app.platform.web.static_files import static_address


class _Optional(jinja2.FileSystemBytecodeCache):
    def dump_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            super().dump_bytecode(bucket)


def template_cache() -> jinja2.BytecodeCache | None:
    """In a temporary folder that Jinja checks is this user's alone. With no such folder, none."""
    try:
        return _Optional(pattern=f"parapet-{__version__}-jinja-{jinja2.__version__}-%s")
    except (OSError, RuntimeError):
        return None


def format_moment(moment: datetime | None) -> str:
    if moment is None:
        return numbers.MISSING
    return format_datetime(moment, "d MMM y, HH:mm 'UTC'", tzinfo=UTC, locale=current_language())


def format_score(score: Score | None) -> str:
    if isinstance(score, dict):
        return ", ".join(
            f"{letter} {numbers.format_percent(share)}" for letter, share in score.items() if share
        )
    return score or numbers.MISSING


def with_query(path: str, **query: object) -> str:
    given = {name: value for name, value in query.items() if value not in (None, "")}
    return f"{path}?{urlencode(given, doseq=True)}" if given else path


def _worded(template: str, /, **values: object) -> str:
    """What a macro gives is escaped already, and must not be again."""
    if any(isinstance(value, Markup) for value in values.values()):
        return escape(translate(template)).format(**values)
    return translate(template).format(**values)


templates = jinja2.Environment(
    loader=jinja2.FileSystemLoader(TEMPLATES),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
    bytecode_cache=template_cache(),
)
templates.globals.update(
    _=_worded,
    language=current_language,
    canonical=canonical,
    describe_source=describe_source,
    target_of=target_of,
    describe_change=describe_change,
    scale_of=scale_of,
    kind_of=kind_of,
    expanded=expanded,
    goals_of=goals_of,
    with_query=with_query,
    static=static_address,
    words=vocabulary,
    starters=starter_rates,
    FIELD_WORDS=FIELD_WORDS,
    KINDS=KINDS,
    LANGUAGES=LANGUAGES,
    LETTERS=LETTERS,
    WEIGHTS=WEIGHTS,
    VERSION=__version__,
)
templates.tests.update(alike=numbers.are_alike)
templates.filters.update(
    number=numbers.format_number,
    short=numbers.format_short,
    change=numbers.format_change,
    typed=numbers.format_typed,
    percent=numbers.format_percent,
    ratio=numbers.format_ratio,
    whole=numbers.format_whole,
    score=format_score,
    moment=format_moment,
    day=format_date,
    hours=format_hours,
    time_typed=time_typed,
)


def render(
    request: Request, template: str, /, *, form: Form | None = None, status: int | None = None, **context: Any
) -> HTMLResponse:
    form = form or Form()
    here = request.scope["path"] + (
        f"?{query}" if (query := request.scope["query_string"].decode("latin-1")) else ""
    )
    shared = {"user": getattr(request.state, "user", None), "csrf": csrf_token(request), "here": here}
    shared["drawn_at"] = getattr(request.state, "moment", "")
    html = templates.get_template(template).render(shared | context, form=form)
    return HTMLResponse(html, status or form.status)


def local_path(path: str, otherwise: str = "/") -> str:
    """`path` if it stays on this site."""
    return path if re.fullmatch(r"/(?![/\\])[^\x00-\x20\\]*", path) else otherwise


def redirect(path: str) -> RedirectResponse:
    return RedirectResponse(path, 303)


def saved(request: Request, path: str) -> Response:
    """After a one-click change. With htmx the page stays, drops any alert and refreshes its live part."""
    if "hx-request" in request.headers:
        return HTMLResponse('<div id="alert" role="alert"></div>', headers={"HX-Trigger": "changed"})
    return redirect(path)


def download(content: str | bytes, title: str, extension: str, media_type: str) -> Response:
    name = re.sub(r"[^\w.-]+", "-", title).strip("-.")[:80] or "parapet"
    disposition = f"attachment; filename*=UTF-8''{quote(f'{name}.{extension}')}"
    return Response(content, media_type=media_type, headers={"Content-Disposition": disposition})
