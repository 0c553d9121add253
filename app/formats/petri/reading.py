"""PNML and PNPRO files as one study."""

import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import PurePath

from app.document.fields import LARGEST_NUMBER, LONGEST_LINE, LONGEST_TEXT, shortened, suggestion
from app.document.nets.structure import Net
from app.document.study import FORMAT, Study
from app.document.validation import check_study, parse_study
from app.formats.petri.draft import NetDraft
from app.formats.petri.formulas import Template
from app.formats.petri.pnml import read_pnml
from app.formats.petri.pnpro import read_gspn, templates_in
from app.formats.xml import XmlFile
from app.language.errors import FieldError, Flaw, InputError, refusal
from app.language.messages import Message, _
from app.language.numbers import format_typed, parse_number

Files = Sequence[tuple[str, XmlFile]]
MOST_NETS = 200


class TemplateError(InputError):
    """The files can be read once `templates` have right values. Each flaw's path is `("set", name)`."""

    def __init__(self, templates: Iterable[Template], *flaws: Flaw) -> None:
        super().__init__(*flaws)
        self.templates = list(templates)

    def __str__(self) -> str:
        return " ".join(str(Flaw(flaw.cause)) for flaw in self.flaws[:10])


def parse_settings(assignments: Iterable[str]) -> dict[str, str]:
    """From texts such as `K=5`."""
    settings: dict[str, str] = {}
    for text in assignments:
        name, sign, value = (part.strip() for part in text.partition("="))
        if not (name and sign):
            raise refusal(Message("Write “{text}” as a name and a value, like K=5.", text=shortened(text)))
        if settings.setdefault(name, value) != value:
            raise refusal(Message("“{id}” is listed twice.", id=shortened(name)))
    return settings


def check_settings(files: Files, settings: Mapping[str, str]) -> None:
    known = _templates(files)
    for name in settings:
        if name not in known:
            hint = suggestion(name, known)
            raise refusal(Message("No file has a template “{name}”.{hint}", name=shortened(name), hint=hint))


def read_nets(files: Files, settings: Mapping[str, str]) -> Study:
    templates = _templates(files)
    values = _values(templates, settings)
    drafts = [draft for source, file in files for draft in _drafts(source, file)]
    unset: dict[str, Flaw] = {}
    unread: dict[NetDraft, InputError] = {}
    for draft in (draft for draft in drafts if draft.element.tag == "gspn"):
        try:
            read_gspn(draft, values)
        except InputError as error:
            unread[draft] = error
            continue
        for name, value in draft.formulas.values.items():
            if math.isnan(value) and name in draft.formulas.fixed and name in templates:
                cause = Message(
                    "{file}: Template “{name}” needs a value.", file=draft.source, name=shortened(name)
                )
                unset[name] = Flaw(cause, ("set", name))
    if unset:
        raise TemplateError(templates.values(), *unset.values())
    nets: dict[str, Net] = {}
    for draft, net in _readable(drafts, unread).items():
        with draft.at(draft.element):
            if nets.setdefault(net.id, net) is not net:
                raise FieldError(Message("Another net is called “{id}”. Rename one of them.", id=net.id))
    title = net.label if len(nets) == 1 else PurePath(files[0][0]).stem.strip() or net.label
    study = parse_study({"format": FORMAT, "title": title[:LONGEST_LINE]}).replacing(
        nets=tuple(nets.values())
    )
    try:
        check_study(study)
    except InputError as error:
        sources = Message("{file}", file=", ".join(source for source, _file in files))
        raise InputError(Flaw(Message("{cause}", cause=error.flaws[0]), subject=sources)) from None
    return study


def _readable(drafts: list[NetDraft], unread: dict[NetDraft, InputError]) -> dict[NetDraft, Net]:
    """A file is refused only if none of its nets can be read. Otherwise their notes list the others."""
    nets = {}
    for draft in (draft for draft in drafts if draft not in unread):
        try:
            nets[draft] = draft.net() if draft.element.tag == "gspn" else read_pnml(draft)
        except InputError as error:
            unread[draft] = error
    left_out: dict[XmlFile, list[str]] = {draft.file: [] for draft in nets}
    for draft in (draft for draft in drafts if draft in unread):
        if draft.file not in left_out:
            raise unread[draft]
        name = shortened(draft.header.get("id") or draft.element.get("id"))
        left_out[draft.file].append(
            _("The file's net “{name}” was left out. {cause}", name=name, cause=unread[draft].flaws[0])
        )
    return {
        draft: net.model_copy(
            update={"note": "\n".join([*left_out[draft.file], net.note]).strip()[:LONGEST_TEXT]}
        )
        if left_out[draft.file]
        else net
        for draft, net in nets.items()
    }


def _templates(files: Files) -> dict[str, Template]:
    return {name: one for _source, file in files for name, one in templates_in(file.root).items()}


def _values(templates: dict[str, Template], settings: Mapping[str, str]) -> dict[str, float]:
    values, flaws = {}, []
    for name, template in templates.items():
        if not settings.get(name, "").strip():
            continue
        try:
            values[name] = value = parse_number(settings[name])
            if abs(value) > LARGEST_NUMBER:
                raise FieldError(Message("This number is too large. The limit is 1e15."))
            if template.is_whole and not value.is_integer():
                raise FieldError(Message("{value} is not a whole number.", value=format_typed(value)))
        except FieldError as error:
            cause = Message("Template “{name}”: {cause}", name=shortened(name), cause=error.message)
            flaws.append(Flaw(cause, ("set", name)))
    if flaws:
        raise TemplateError(templates.values(), *flaws)
    return values


def _drafts(source: str, file: XmlFile) -> list[NetDraft]:
    nets = file.root.findall("net" if file.root.tag == "pnml" else "gspn")
    if not 0 < len(nets) <= MOST_NETS:
        cause = Message("A file may hold {limit} nets.", limit=MOST_NETS)
        cause = cause if nets else Message("The file holds no Petri net.")
        raise InputError(Flaw(cause, subject=Message("{file}", file=source)))
    return [NetDraft(source, file, net) for net in nets]
