"""A mission's failure stories, each with its terms side by side."""

from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from typing import cast

from app.document.human.edits import spelled_out, tidied
from app.document.human.missions import Judgment, Mission, Story
from app.document.human.story_grid import FUNCTIONS, MODES
from app.document.kinds import MISSIONS
from app.document.parsing import parse
from app.language.errors import Flaw, InputError
from app.language.messages import Message
from app.language.numbers import format_percent
from app.platform.web.templating import with_query
from app.studies.editing import Edit, element_in
from app.studies.grids.columns import NAME, TAG, Column, as_text, choice, figure_text
from app.studies.grids.grid import Data, Link, TaggedGrid, waiting
from app.studies.grids.sources import Lenders, source_text

_LAST = "non_reconfiguration"
_GROUPS = {"situation": Message("Situation feature {number}"), "cicas": Message("CICA {number}")}
_MOST_TERMS = 30


def _term(story: Story | None, field: str, place: int) -> Judgment:
    if field == _LAST:
        return Judgment.of(story.non_reconfiguration if story else None)
    terms: Sequence[Judgment] = getattr(story, field, ())
    return terms[place] if place < len(terms) else Judgment()


class StoryGrid(TaggedGrid[Story]):
    stem, has_changing_keys = "story-", True
    first_column = 1
    advice = Message(
        "A story is a row: the features of its situation, its CICAs, and the chance that the crew "
        "does not change course in time."
    )

    @cached_property
    def mission(self) -> Mission:
        return cast(Mission, element_in(self.study, MISSIONS, self.owner_id))

    @property
    def title(self) -> Message:
        return Message("Stories of {id}", id=self.mission.id)

    @property
    def plain_address(self) -> str:
        return with_query("missions/view", id=self.owner_id)

    def links(self) -> list[Link]:
        form = with_query("missions/parts/story", id=self.owner_id) + "&part={0}"
        return [Link(Message("Reasons and sources"), form, is_for_editors=True)]

    def declared(self) -> list[Column]:
        return [
            TAG,
            NAME,
            choice("function", Message("Function"), FUNCTIONS, 7),
            choice("mode", Message("Mode"), MODES, 5),
            *self._term_columns(),
            Column("result", Message("Probability"), "figure", 6.75, partial(self._figure, "probability")),
            Column("share", Message("Share"), "figure", 4.5, partial(self._figure, "share")),
        ]

    def _term_columns(self) -> Iterator[Column]:
        lenders = Lenders(self.study, own=self.mission.parameters)
        offers = [*map(as_text, self.mission.scale), *lenders.offers]

        def probability(field: str, place: int, group: Message) -> Column:
            return Column(
                f"{field}\t{place}\tprobability",
                Message("Probability"),
                "number",
                7 if field != _LAST else 9,
                show=lambda story: source_text(_term(story, field, place).probability),
                read=lenders.reading,
                group=group,
                offers=offers,
            )

        for field, words in _GROUPS.items():
            # There is always room for one more.
            most = max([1, *(len(getattr(story, field)) for story in self.mission.scenarios)])
            for place in range(min(most + 1, _MOST_TERMS)):
                group = Message(words.template, number=place + 1)
                show = partial(lambda at, story: _term(story, *at).name, (field, place))
                yield Column(
                    f"{field}\t{place}\tname", Message("Name"), width=11, show=show, group=group, recalls=True
                )
                yield probability(field, place, group)
        yield probability(_LAST, 0, Message("No reconfiguration"))

    def _figure(self, name: str, story: Story) -> str:
        mission = self.result.missions.get(self.mission.id)
        if mission is None or (found := mission.scenarios.get(story.id)) is None:
            return ""
        if found.probability is None:
            return str(Message("Not quantified")) if name == "probability" else ""
        return figure_text(found.probability) if name == "probability" else format_percent(found.share)

    def listed(self) -> dict[str, Story]:
        return {f"story {story.id}": story for story in self.mission.scenarios}

    def place_of(self, row: Story) -> str:
        return f"{MISSIONS.key}:{self.owner_id} › {row.id}"

    def parse(self, data: Data) -> Story:
        return parse(Story, data)

    def fields(self, old: Story | None, values: Data) -> Data:
        data: Data = {field: [] for field in _GROUPS} | (spelled_out(old) if old else {_LAST: {}})
        emptied = []
        terms = [(key.split("\t"), key) for key in values if "\t" in key]
        for (field, number, name), key in sorted(terms, key=lambda term: int(term[0][1])):
            place = int(number)
            value = (
                values[key]
                if name == "name"
                else values[key].instead_of(_term(old, field, place).probability)
            )
            _check(name, value, key)
            if field != _LAST and place >= len(data[field]):
                if place > len(data[field]):
                    raise waiting(Message("Fill in the one before it first."), key)
                data[field].append({})
            term = data[field] if field == _LAST else data[field][place]
            if value is None:
                term.pop(name, None)
                emptied.append(id(term))
            else:
                term[name] = value
        for field in _GROUPS:
            # A term that still has its reason stays, and the story has no figure until it has one.
            data[field] = [term for term in data[field] if term.keys() - {"key"} or id(term) not in emptied]
        return tidied(data) | {key: value for key, value in values.items() if "\t" not in key}

    def store(self, edit: Edit, rows: Sequence[tuple[Story | None, Story]], removed: Sequence[Story]) -> None:
        edit.alter(self.mission, scenarios=[new for _old, new in rows])


def _check(name: str, value: object, column: str) -> None:
    try:
        parse(Judgment, {name: value})
    except InputError as error:
        raise InputError(Flaw(error.flaws[0].cause, (column,))) from None
