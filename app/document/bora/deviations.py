"""The usual deviations of a HAZOP: what a guide word makes of a parameter."""

from app.language.folding import folded
from app.language.messages import Message

_NO, _MORE, _LESS = Message("no"), Message("more"), Message("less")
_AS_WELL, _PART, _OTHER = Message("as well as"), Message("part of"), Message("other than")
_REVERSE, _EARLY, _LATE = Message("reverse"), Message("early"), Message("late")

DEVIATIONS = {
    Message("Flow"): {
        _NO: Message("No flow"),
        _MORE: Message("More flow"),
        _LESS: Message("Less flow"),
        _REVERSE: Message("Reverse flow"),
        _OTHER: Message("Misdirected flow"),
    },
    Message("Pressure"): {
        _MORE: Message("High pressure"),
        _LESS: Message("Low pressure"),
        _REVERSE: Message("Vacuum"),
    },
    Message("Temperature"): {_MORE: Message("High temperature"), _LESS: Message("Low temperature")},
    Message("Level"): {_NO: Message("No level"), _MORE: Message("High level"), _LESS: Message("Low level")},
    Message("Composition"): {
        _MORE: Message("High concentration"),
        _LESS: Message("Low concentration"),
        _AS_WELL: Message("Contamination"),
        _PART: Message("Missing component"),
        _OTHER: Message("Wrong material"),
    },
    Message("Reaction"): {
        _NO: Message("No reaction"),
        _MORE: Message("Runaway reaction"),
        _LESS: Message("Slow reaction"),
        _AS_WELL: Message("Side reaction"),
    },
    Message("Speed"): {_MORE: Message("Too fast"), _LESS: Message("Too slow")},
    Message("Sequence"): {
        _NO: Message("Step left out"),
        _PART: Message("Step not completed"),
        _REVERSE: Message("Steps out of order"),
        _EARLY: Message("Step too early"),
        _LATE: Message("Step too late"),
    },
}


def usual_deviations() -> list[tuple[str, str, str]]:
    """Each with its parameter and its guide word, in the current language."""
    return [
        (str(parameter), str(word), str(deviation))
        for parameter, by_word in DEVIATIONS.items()
        for word, deviation in by_word.items()
    ]


def deviation_of(parameter: str, guide_word: str) -> str:
    if not (parameter and guide_word):
        return ""
    for usual_parameter, word, deviation in usual_deviations():
        if (folded(usual_parameter), folded(word)) == (folded(parameter), folded(guide_word)):
            return deviation
    return str(Message("{parameter}: {guide_word}", parameter=parameter, guide_word=guide_word))
