"""The timing of a PNML net: PIPE's and Storm's rates, TINA's intervals, or none."""

from collections import defaultdict
from xml.etree.ElementTree import Element

from app.formats.petri.draft import Data, NetDraft, unsupported
from app.formats.petri.labels import flag, label
from app.language.errors import FieldError
from app.language.messages import Message, _
from app.methods.expressions import Call, Constant

_UNTIMED = Call("exp_law", (Constant(1),))


def read_timing(draft: NetDraft, transitions: dict[str, Element]) -> None:
    def any_has(*tags: str) -> bool:
        return any(element.find(tag) is not None for element in transitions.values() for tag in tags)

    if any_has("rate", "timed", "infiniteServer"):
        _read_rates(draft, transitions)
    else:
        _read_intervals(draft, transitions)
    if any_has("timed", "delay"):
        draft.note(_("The file's unit of time is taken as one hour."))


def _read_rates(draft: NetDraft, transitions: dict[str, Element]) -> None:
    formulas = draft.formulas
    timed_priorities = set()
    for node, element in transitions.items():
        with draft.at(element):
            if element.find("delay") is not None:
                raise FieldError(Message("It has a “delay” in a net that is timed by rates."))
            if (is_timed := flag(element, "timed")) is None:
                raise FieldError(Message("It has no “timed”, so it could be immediate or exponential."))
            named = element.find("toolspecific[@rateDefinition]")
            rate = label(element, "rate") if named is None else named.get("rateDefinition")
            priority = formulas.whole(label(element, "priority") or "1")
            if not is_timed:
                draft.transitions[node] |= {"priority": priority, "weight": formulas.number(rate or "1")}
                continue
            if not rate:
                raise FieldError(Message("It is timed, but has no rate."))
            timed_priorities.add(priority)
            if len(timed_priorities) > 1:
                raise FieldError(
                    Message("Tools differ on priorities among timed transitions. Give them all the same one.")
                )
            draft.transitions[node] |= {
                "delay": Call("exp_law", (formulas.parse(rate),)),
                "servers": "infinite" if flag(element, "infiniteServer") else 1,
            }


def _read_intervals(draft: NetDraft, transitions: dict[str, Element]) -> None:
    lenders = defaultdict(list)
    for node, transition in draft.transitions.items():
        for place in transition["inputs"].keys() & transition["outputs"].keys():
            lenders[place].append(node)
    for node, element in transitions.items():
        with draft.at(element):
            # Among exponential delays, which never tie, a priority of ours would do nothing.
            if element.find("priority") is not None:
                raise FieldError(Message("It has a priority, but no “timed” to say that it is immediate."))
            transition = draft.transitions[node]
            transition["delay"] = _interval(draft, element.find("delay"))
            if transition["delay"] not in (_UNTIMED, Call("drc", (Constant(0),))):
                _check_clock(transition, lenders)


def _interval(draft: NetDraft, delay: Element | None) -> Call:
    if delay is None:
        draft.note(
            _(
                "Transitions that the file gives no timing were given an exponential delay of 1 per hour, "
                "with one server. Set the real delays before you rely on a result."
            )
        )
        return _UNTIMED
    ends = [(end.text or "").strip() for end in delay.findall("{*}interval/*")]
    if len(ends) != 2:
        raise unsupported("delay")
    low = Constant(draft.formulas.number(ends[0]))
    if low.value < 0:
        raise FieldError(Message("A delay or a rate cannot be negative."))
    if ends[1] == "infty":
        draft.note(_("An interval with no end was given its start plus an exponential delay of 1 per hour."))
        return Call("add", (low, _UNTIMED)) if low.value else _UNTIMED
    if (high := Constant(draft.formulas.number(ends[1]))) == low:
        return Call("drc", (low,))
    draft.note(_("A time interval states no law. Each was given the uniform law between its ends."))
    return Call("unif", (low, high))


def _check_clock(transition: Data, lenders: dict[str, list[str]]) -> None:
    for place in transition["inputs"]:
        for other in lenders[place]:
            if other != transition["id"]:
                cause = Message(
                    "“{other}” takes tokens from “{place}” and puts them back. In TINA that can restart this "
                    "transition's clock, and in Parapet it would not. Make it a test arc if it should not.",
                    other=other,
                    place=place,
                )
                raise FieldError(cause)
