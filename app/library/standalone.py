"""A mission that stands without its study: what it borrows becomes its own parameters."""

from collections.abc import Sequence
from itertools import count
from typing import Any

from pydantic import Field

from app.calculation.completeness import marked_missions, resting_on
from app.calculation.model.quantities import Values
from app.calculation.result import known
from app.document.changes.draft import altered
from app.document.element import Element
from app.document.fields import LONGEST_ID, LONGEST_TEXT, Id, Line, Part
from app.document.human.edits import spelled_out, stories_using, terms_in, tidied
from app.document.human.experience import DataSet
from app.document.human.missions import Judgment, Mission
from app.document.kinds import kind_of
from app.document.parameters import Parameter
from app.document.sources import Borrowed, Estimate, Source, references_in, value_of
from app.document.study import Study
from app.language.errors import dotted, refusal
from app.language.messages import Message, _

Data = dict[str, Any]

# They point into the study's workshops, which the library's readers cannot open.
_PRIVATE = ("key", "adopted")


class Naming(Part):
    """A typed probability that becomes a parameter. Equal ones may share an id."""

    story: Id
    term: Line = Field(description="Such as `situation.0`, `cicas.1` or `non_reconfiguration`.")
    id: Id


def typed_terms(mission: Mission) -> dict[tuple[str, str], tuple[str, Judgment]]:
    """The probabilities that can be named, with their labels, by story and place."""
    return {
        (mission.scenarios[int(path[1])].id, dotted(path[2:])): (term.label_at(path[2:]), term)
        for path, term in mission.judgments()
        if isinstance(term.probability, float | Estimate)
    }


def _public(data: Data) -> Data:
    return {name: value for name, value in data.items() if name not in _PRIVATE}


class Lenders:
    """The study's numbers as the fields of a parameter that needs nothing else."""

    def __init__(self, study: Study) -> None:
        self._study, self._values = study, Values(study)
        found = marked_missions(study, self._values)
        missions = [mission for mission in study.missions if found[mission.id].incomplete]
        self._incomplete = {
            (kind_of(element).namespace, element.id)
            for mission in missions
            for element in (mission, *resting_on(study, mission))
        }

    def parameter(self, element: Element) -> Data:
        if isinstance(element, Parameter):
            own, value = _public(element.data()), self._source(element.value)
            notes = "\n".join(filter(None, (element.note, value.get("note"))))
            return (
                own | value | {"uncertainty": element.uncertainty or value.get("uncertainty")} | _note(notes)
            )
        named = {"id": element.id, "name": element.name}
        number = self._values.look_up(kind_of(element).namespace, element.id)
        if isinstance(element, DataSet) and (law := element.law) is not None:
            note = _(
                "From operating experience: {errors} errors in {demands} demands.",
                errors=element.errors_seen,
                demands=round(element.demands or 0),
            )
            note = _("An estimate by analogy.") if element.is_by_analogy else note
            uncertainty = f"{law.family}({', '.join(repr(float(one)) for one in law.parameters)})"
            return named | {"value": known(number), "uncertainty": uncertainty, "note": note}
        return named | self._frozen(number, (kind_of(element).namespace, element.id) in self._incomplete)

    def _source(self, source: Source | float | None) -> Data:
        named = [(one.namespace, one.id) for one in references_in(source, ())]
        if not named:
            return {"value": source.data() if isinstance(source, Source) else source}
        if isinstance(source, Borrowed):
            lent = self.parameter(self._study.index[named[0]])
            return {name: lent.get(name) for name in ("value", "uncertainty", "note")}
        return self._frozen(value_of(source, self._values), not self._incomplete.isdisjoint(named))

    def _frozen(self, number: float, is_incomplete: bool) -> Data:
        # A bare number would lose the mark that says that it is too low.
        if is_incomplete:
            return {"value": None, "note": _("Left blank: it rested on an incomplete mission.")}
        return {"value": known(number), "note": _("Calculated in its study. Its uncertainty is not kept.")}


def _note(text: str) -> Data:
    return {"note": text[:LONGEST_TEXT]}


def standalone(study: Study, mission: Mission, namings: Sequence[Naming] = ()) -> Mission:
    lenders = Lenders(study)
    parameters = {one.id: lenders.parameter(one) for one in mission.parameters}
    for _path, term in mission.judgments():
        for named in references_in(term, ()):
            if named.namespace == "parameter" and named.id not in parameters:
                parameters[named.id] = lenders.parameter(study.parameter[named.id])
    stories = [spelled_out(story) for story in mission.scenarios]
    terms = {
        (story.id, dotted(path)): data
        for story, spelled in zip(mission.scenarios, stories, strict=True)
        for (path, _term), data in zip(story.terms(), terms_in(spelled), strict=True)
    }
    _name_typed(mission, namings, terms, parameters)
    ids: dict[tuple[str, str], str] = {}
    for data in terms.values():
        for name in _PRIVATE:
            data.pop(name, None)
        source = data.get("probability")
        if isinstance(source, dict) and (lender := next(iter(source.items())))[0] in (
            "mission",
            "experience",
        ):
            if lender not in ids:
                ids[lender] = _free(lender[1], parameters)
                parameters[ids[lender]] = lenders.parameter(study.index[lender]) | {"id": ids[lender]}
            data["probability"] = {"parameter": ids[lender]}
    alone = altered(mission, parameters=list(parameters.values()), scenarios=list(map(tidied, stories)))
    # Whoever takes it should first meet those that change its figure.
    ordered = sorted(alone.parameters, key=lambda one: not stories_using(alone, one.id))
    return altered(alone, parameters=[one.data() for one in ordered])


def _free(stem: str, taken: Data) -> str:
    numbered = (f"{stem[: LONGEST_ID - 8]}-{number}" for number in count(2))
    return next(one for one in numbered if one not in taken) if stem in taken else stem


def _name_typed(
    mission: Mission, namings: Sequence[Naming], terms: dict[tuple[str, str], Data], parameters: Data
) -> None:
    typed, taken = typed_terms(mission), set(parameters)
    for naming in namings:
        if (found := typed.pop(place := (naming.story, naming.term), None)) is None:
            cause = Message("Story “{id}” has no typed probability at “{term}”.", id=place[0], term=place[1])
            raise refusal(cause, "parameters")
        value = terms[place]["probability"]
        new = {"id": naming.id, "name": found[0], "value": value}
        if naming.id in taken or parameters.setdefault(naming.id, new)["value"] != value:
            raise refusal(Message("The tag “{id}” already names another number.", id=naming.id), "parameters")
        terms[place]["probability"] = {"parameter": naming.id}
