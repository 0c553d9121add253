"""A study from files in any format that Parapet reads, and to any that it writes."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal

from app.document.collecting import without_collecting
from app.document.fields import shortened
from app.document.kinds import KINDS
from app.document.sources import FromNet
from app.document.study import Study
from app.document.validation import check_format
from app.formats.foreign import refuse_foreign
from app.formats.open_psa.includes import ROOTS
from app.formats.open_psa.reading import read_open_psa
from app.formats.petri.reading import check_settings, read_nets
from app.formats.study_file import join_studies, read_data, write_json, write_yaml
from app.formats.xml import XmlFile, is_xml, read_xml, refuse_includes
from app.language.errors import Flaw, InputError, refusal
from app.language.messages import Message

if TYPE_CHECKING:
    from app.calculation.nets.simulator import Simulator
    from app.calculation.result import Case

Data = dict[str, Any]
Format = Literal["json", "yaml", "xml", "pnml"]

_NET_ROOTS = ("pnml", "project")


EXTENSIONS = ("yaml", "yml", "json", "xml", "pnml")


@without_collecting()
def read_model(files: Sequence[tuple[str, bytes]], settings: Mapping[str, str] | None = None) -> Study:
    """Files, each a name and its content, as one study. A refusal starts with the file's name.

    `settings` are the values of GreatSPN templates, as typed.
    """
    if not files:
        raise refusal(Message("Choose a file."))
    parts: list[tuple[str, Data]] = []
    trees: list[tuple[str, XmlFile]] = []
    nets: list[tuple[str, XmlFile]] = []
    for name, content in files:
        with _naming([(name, {})]):
            if is_xml(content):
                file = read_xml(content, keep_includes=True)
                (nets if _holds_nets(file) else trees).append((name, file))
            else:
                parts.append((name, _study_data(name, content)))
    check_settings(nets, settings or {})
    studies = [(trees, read_open_psa(trees, _ids_in([data for _name, data in parts])))] if trees else []
    studies += [(nets, read_nets(nets, settings or {}))] if nets else []
    if len(studies) == 1 and not parts:
        return studies[0][1]
    parts += [(", ".join(name for name, _file in own), study.data()) for own, study in studies]
    with _naming(parts):
        return join_studies([data for _name, data in parts])


def _study_data(name: str, content: bytes) -> Data:
    try:
        check_format(data := read_data(content))
    except InputError:
        refuse_foreign(name, content)
        raise
    return data


def media_type(format: Format) -> str:
    return "application/xml" if format == "pnml" else f"application/{format}"


def write_model(
    study: Study,
    extension: str,
    *,
    case: "Case" = "revised",
    net: str | None = None,
    simulator: "Simulator | None" = None,
) -> bytes:
    """`case` says which values go into a format that has no RIFs; `net`, the one net to put in PNML.

    Such a format takes a net's result as a number, from `simulator` or else by simulating here.
    """
    kind = extension.lower().removeprefix(".")
    if kind not in EXTENSIONS:
        cause = Message(
            "Parapet cannot write “{extension}” files. It writes: {known}.",
            extension=shortened(extension),
            known=", ".join(f".{known}" for known in EXTENSIONS),
        )
        raise refusal(cause)
    if net is not None and kind != "pnml":
        raise refusal(Message("Only PNML can hold one net alone."))
    if kind not in ("xml", "pnml"):
        return (write_json if kind == "json" else write_yaml)(study).encode()
    # Reading a model must not wait for the calculation's imports.
    from app.calculation.model.quantities import Values
    from app.calculation.nets.simulator import NO_SIMULATION, Simulator, simulating_here
    from app.formats.open_psa.writing import write_open_psa
    from app.formats.petri.writing import write_pnml

    is_needed = any(isinstance(event.source, FromNet) for event in study.events)
    values = Values(study, (simulator or Simulator(simulating_here())) if is_needed else NO_SIMULATION)
    if is_needed and any(found.result is None and found.why_not is None for found in values.nets.values()):
        raise refusal(
            Message("Its nets are still being simulated. Export it when the figures are up to date.")
        )
    return (
        write_pnml(study, net, values) if kind == "pnml" else write_open_psa(study, case, values)
    ).encode()


def _holds_nets(file: XmlFile) -> bool:
    if file.root.tag in _NET_ROOTS:
        refuse_includes(file)
    # A file that another includes may hold one definition alone.
    elif file.root.tag not in (*ROOTS, "model-data") and not file.root.tag.startswith("define-"):
        cause = Message(
            "This XML starts with “{tag}”. Parapet reads XML that starts with: {known}.",
            tag=shortened(file.root.tag),
            known=", ".join(ROOTS + _NET_ROOTS),
        )
        raise refusal(cause)
    return file.root.tag in _NET_ROOTS


def _ids_in(parts: list[Data]) -> dict[str, frozenset[str]]:
    ids = defaultdict(set)
    for data in parts:
        for key, kind in KINDS.items():
            for element in data[key] if isinstance(data.get(key), list) else ():
                if isinstance(element, dict) and isinstance(element.get("id"), str | int):
                    ids[kind.namespace].add(str(element["id"]))
    return {namespace: frozenset(own) for namespace, own in ids.items()}


@contextmanager
def _naming(parts: list[tuple[str, Data]]) -> Iterator[None]:
    """Each flaw is put down to the files that define its element, or else to all of them."""
    try:
        yield
    except InputError as error:
        ids = [(name, frozenset().union(*_ids_in([data]).values())) for name, data in parts]

        def placed(flaw: Flaw) -> Flaw:
            names = ", ".join([name for name, own in ids if flaw.element in own] or [name for name, _ in ids])
            if flaw.subject is None:
                return replace(flaw, subject=Message("{file}", file=names))
            return replace(flaw, subject=Message("{place}: {cause}", place=names, cause=flaw.subject))

        raise InputError(*map(placed, error.flaws)) from None
