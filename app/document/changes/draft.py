"""Changes to a study, gathered and then checked together."""

from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any, TypeVar, cast

from app.document.element import Element, Namespace, Reference
from app.document.expressions import renamed
from app.document.fields import LONGEST_ID
from app.document.kinds import KINDS, Kind, kind_of, subject_of
from app.document.study import Header, Study
from app.document.validation import check_study, duplicate_id, has_same_shape, parse_element
from app.language.errors import FieldPath, Flaw, InputError, refusal
from app.language.messages import Message

E = TypeVar("E", bound=Element)
_MOST_NAMED = 10


class InUseError(InputError):
    def __init__(self, element: Element, users: list[Element]) -> None:
        named = [str(subject_of(user)) for user in users[:_MOST_NAMED]] + ["…"] * (len(users) > _MOST_NAMED)
        cause = Message("It cannot be deleted while it is used by: {users}.", users=", ".join(named))
        super().__init__(Flaw(cause, subject=subject_of(element), element=element.id))
        self.users = users


@dataclass(frozen=True, slots=True)
class Change:
    """An element added (no `before`), removed (no `after`) or changed."""

    kind: Kind
    before: Element | None
    after: Element | None


def altered(element: E, **fields: Any) -> E:
    """A validated copy of `element` with some fields replaced."""
    return cast(E, parse_element(kind_of(element), element.data() | fields))


class Draft:
    def __init__(self, study: Study) -> None:
        self.original = study
        self.study = study
        # Each touched element's state at the start, under its present id.
        self._before: dict[tuple[Namespace, str], Element | None] = {}
        self._removed: list[Element] = []
        self.is_reordered = False

    def describe(self, header: Header) -> None:
        self.study = self.study.replacing(**dict(header))

    def add(self, *elements: Element) -> None:
        added: dict[str, list[Element]] = {}
        for element in elements:
            kind = kind_of(element)
            self._claim(element)
            self._before[kind.namespace, element.id] = None
            added.setdefault(kind.key, []).append(element)
        self.study = self.study.replacing(
            **{key: (*getattr(self.study, key), *new) for key, new in added.items()}
        )

    def replace(self, old: Element, new: Element) -> None:
        """Put `new` in the place of `old`. If the id differs, whatever names it follows."""
        self.replace_all([(old, new)])

    def replace_all(self, pairs: Sequence[tuple[Element, Element]]) -> None:
        renames = {}
        for old, new in pairs:
            if new.id != old.id:
                self._claim(new)
                renames[kind_of(old).namespace, old.id] = new.id
        self._swap(pairs)
        if renames:
            following = ((user, renamed_in(user, renames)) for user in self.study.elements())
            self._swap([(user, new) for user, new in following if new is not user])

    def alter(self, element: E, **fields: Any) -> E:
        new = altered(element, **fields)
        self.replace(element, new)
        return new

    def remove(self, element: Element) -> None:
        self.remove_all(kind_of(element), [element])

    def remove_all(self, kind: Kind, elements: Sequence[Element]) -> None:
        ids = {element.id for element in elements}
        for element in elements:
            users = self.study.users_of(element)
            if users := [user for user in users if not (kind_of(user) is kind and user.id in ids)]:
                raise InUseError(element, users)
        for element in elements:
            if (before := self._before.pop((kind.namespace, element.id), element)) is not None:
                self._removed.append(before)
        kept = tuple(other for other in self.study.of_kind(kind) if other.id not in ids)
        self.study = self.study.replacing(**{kind.key: kept})

    def arrange(self, kind: Kind, ids: Sequence[str]) -> None:
        """Put all the elements of a kind in this order."""
        by_id = {element.id: element for element in self.study.of_kind(kind)}
        if list(by_id) != list(ids):
            self.study = self.study.replacing(**{kind.key: tuple(by_id[key] for key in ids)})
            self.is_reordered = True

    def revert(self, steps: Sequence[tuple[Element | None, Element | None]]) -> None:
        """Take back an edit, given as each element before and after it."""
        renames = {
            (kind_of(new).namespace, new.id): old.id for old, new in steps if old and new and old.id != new.id
        }
        touched = {(kind_of(new).namespace, new.id): old for old, new in steps if new}
        lists: dict[str, list[Element]] = {key: [] for key in KINDS}
        for element in self.study.elements():
            if (key := (kind_of(element).namespace, element.id)) not in touched:
                # What was added since follows a renaming back.
                lists[kind_of(element).key].append(renamed_in(element, renames))
            elif earlier := touched[key]:
                lists[kind_of(element).key].append(earlier)
        for old, new in steps:
            if old and not new:
                lists[kind_of(old).key].append(old)
        self.become(self.study.replacing(**{key: tuple(items) for key, items in lists.items()}), renames)

    def become(self, study: Study, renames: Mapping[tuple[Namespace, str], str | None]) -> None:
        """Take another study's contents, before any other change. `renames` leads from our ids to its."""
        self._before = dict.fromkeys(study.index)
        # Renamed elements first, since one may have taken the id of another.
        for key, element in sorted(self.original.index.items(), key=lambda item: item[0] not in renames):
            new_key = (key[0], renames.get(key) or key[1])
            if study.find(kind_of(element), new_key[1]) is not None and self._before[new_key] is None:
                self._before[new_key] = element
            else:
                self._removed.append(element)
        self.study, self.is_reordered = study, True

    def checked_changes(self) -> list[Change]:
        check_study(self.study)
        changes = [Change(kind_of(element), element, None) for element in self._removed]
        for key, before in self._before.items():
            if (after := self.study.index[key]) != before:
                changes.append(Change(kind_of(after), before, after))
        return changes

    def _claim(self, element: Element) -> None:
        if (holder := self.study.index.get((kind_of(element).namespace, element.id))) is not None:
            raise duplicate_id(element, holder)

    def _swap(self, pairs: Sequence[tuple[Element, Element]]) -> None:
        for old, new in pairs:
            namespace = kind_of(old).namespace
            self._before[namespace, new.id] = self._before.pop((namespace, old.id), old)
        self.study = swapped(self.study, pairs)


def swapped(study: Study, pairs: Sequence[tuple[Element, Element]]) -> Study:
    """Where only numbers or words change, the study need not be checked again."""
    is_same = all(
        has_same_shape(study.index.get((kind_of(old).namespace, old.id)), new) for old, new in pairs
    )
    return study.swapping(pairs, keeps_shape=is_same)


def renamed_in(user: Element, renames: Mapping[tuple[Namespace, str], str]) -> Element:
    following = [named for named in user.references() if (named.namespace, named.id) in renames]
    if not following:
        return user
    data = user.data()
    own = {parameter["id"] for parameter in data.get("parameters", ())}
    by_field: dict[FieldPath, list[Reference]] = {}
    for reference in following:
        if reference.namespace == "parameter" and (taken := renames["parameter", reference.id]) in own:
            # Its own parameter would silently take the place of the study's.
            raise refusal(
                Message("{subject} has a parameter “{id}” of its own.", subject=subject_of(user), id=taken),
                "id",
            )
        by_field.setdefault(reference.path[:-1] if reference.is_key else reference.path, []).append(reference)
    # All the names of an expression at once, since one's new name may be another's old one.
    for (*steps, field), named in by_field.items():
        holder: Any = data
        for step in steps:
            holder = holder[step]
        new = {one.id: renames[one.namespace, one.id] for one in named}
        if named[0].is_key:
            holder[field] = {new.get(key, key): value for key, value in holder[field].items()}
        else:
            holder[field] = renamed(holder[field], new) if named[0].is_in_expression else new[named[0].id]
    return parse_element(kind_of(user), data)


def free_id(
    study: Study, kind: Kind, stem: str, *, numbered: bool = False, taken: Container[str] = ()
) -> str:
    """`stem` if it is free, or else `stem-2`; if `numbered`, `stem1`, `stem2` and so on."""

    def candidates() -> Iterator[str]:
        short = stem[: LONGEST_ID - 8]
        if not numbered:
            yield short
        for number in count(1 if numbered else 2):
            yield f"{short}{number}" if numbered else f"{short}-{number}"

    return next(one for one in candidates() if (kind.namespace, one) not in study.index and one not in taken)
