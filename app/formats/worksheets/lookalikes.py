"""New tags that may stand for events which the study has: `FT1` for `FT-1`, or one of the same name."""

import re

from app.document.study import Study
from app.formats.spreadsheets.arrangement import listed
from app.formats.spreadsheets.layout import Match
from app.formats.worksheets.reading import Choices, Statement
from app.language.errors import Flaw, InputError
from app.language.folding import folded
from app.language.messages import Message

_MOST_QUESTIONS = 10


def _bare(text: str) -> set[str]:
    """Without punctuation; and also without leading zeros."""
    text = folded(text)
    return {re.sub(r"[\W_]", "", one) for one in (text, re.sub(r"(?<!\d)0+(?=\d)", "", text))} - {""}


class Lookalikes:
    def __init__(self, study: Study, choices: Choices, matches: list[Match], in_the_file: set[str]) -> None:
        self.choices, self.matches, self._answers = choices, matches, set(choices.events)
        self._tags: dict[str, set[str]] = {}
        self._names: dict[str, set[str]] = {}
        for event in study.events:
            for key in _bare(event.id):
                self._tags.setdefault(key, set()).add(event.id)
            # A file that lists both pumps tells them apart itself, though each is named “Pump”.
            for key in () if folded(event.id) in in_the_file else _bare(event.name):
                self._names.setdefault(key, set()).add(event.id)
        self._decided: dict[str, str] = {}
        self._questions: list[Flaw] = []

    def event_for(self, named: Statement, name: str) -> str:
        """The study's event that a new tag is said to be, or else the tag itself."""
        if (tag := " ".join(named.value.split())) not in self._decided:
            self._decided[tag] = self._decide(named, tag, name)
        return self._decided[tag]

    def _decide(self, named: Statement, tag: str, name: str) -> str:
        # A name such as “Valve” says what kind of thing it is, and not that it is the event tagged so.
        as_tags = _bare(tag) | (_bare(name) if len(name.split()) > 1 else set())
        searches = ((self._tags, as_tags), (self._names, _bare(tag) | _bare(name)))
        events = sorted({one for index, keys in searches for key in keys for one in index.get(key, ())})
        if not events:
            return tag
        self.matches.append(Match(tag=tag, name=name, events=events))
        if answer := next((key for key in (tag, *events) if f"{tag}={key}" in self._answers), None):
            return answer
        if self.choices.alike == "same" and len(events) == 1:
            return events[0]
        if self.choices.alike != "new":
            cause = Message(
                "“{tag}” is not in the study, but is like {ids}. "
                "Say whether it is the same event or a new one.",
                tag=tag,
                ids=listed(events),
            )
            self._questions.append(
                Flaw(named.refusal(cause).flaws[0].as_message(), ("events", len(self.matches) - 1))
            )
        return tag

    def ask(self) -> None:
        if self._questions:
            raise InputError(*self._questions[:_MOST_QUESTIONS])
