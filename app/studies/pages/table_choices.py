"""The form of any import of tables. The file stays in its field and comes again with each choice."""

import hashlib
from typing import TypeVar

from fastapi import Request, Response

from app.document.parsing import parse
from app.formats.encodings import ENCODINGS
from app.formats.spreadsheets.layout import TableChoices
from app.language.errors import refusal
from app.language.messages import Message
from app.platform.web.forms import Form
from app.platform.web.templating import redirect

Chosen = TypeVar("Chosen", bound=TableChoices)

# What `templates/importing.html` needs.
IMPORTING = {"ENCODINGS": ENCODINGS}
_PLACING = ("sheet", "header_row", "subheadings")


def choices_in(form: Form, model: type[Chosen]) -> tuple[Chosen, bool]:
    """The choices, and whether the page was showing the outcome of just these, which it may then confirm."""
    if not form.files:
        raise refusal(Message("Choose a file."), "file")
    _drop_stale_choices(form)
    columns = [form[f"columns.{place}"] for place in range(max(form.rows("columns"), default=-1) + 1)]
    choices = parse(model, form.data(*model.model_fields) | {"columns": columns if any(columns) else []})
    shown, form["shown"] = form["shown"], _digest(choices.model_dump_json().encode())
    return choices, shown == form["shown"]


def go_on_to(request: Request, address: str) -> Response:
    return (
        Response(headers={"HX-Redirect": address}) if "hx-request" in request.headers else redirect(address)
    )


def _digest(*contents: bytes) -> str:
    return hashlib.sha256(b"".join(hashlib.sha256(content).digest() for content in contents)).hexdigest()


def _drop_stale_choices(form: Form) -> None:
    """Those made for one file, sheet or row of headings mean nothing for another."""
    files = _digest(*(content for _name, content in form.files))
    if form["shown_file"] != files:
        form.values = {"replace": form["replace"]}
    elif any(form[f"shown_{name}"] != form[name] for name in _PLACING):
        stale = ("columns.", *(_PLACING[1:] if form["shown_sheet"] != form["sheet"] else ()))
        form.values = {name: value for name, value in form.values.items() if not name.startswith(stale)}
    form["shown_file"] = files
