"""Which row of the study each row of a HAZOP is. Numbers start again in each node, so one proves little."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, pairwise

from app.document.kinds import HAZOP
from app.document.study import Study
from app.formats.spreadsheets.table import Row, heading_key
from app.formats.worksheets.guessing import TEXTS
from app.formats.worksheets.headings import in_every_language
from app.formats.worksheets.reading import Finder, Remarks, Statement
from app.formats.worksheets.vocabulary import HAZOP_HEADINGS
from app.language.folding import folded
from app.language.messages import Message

OUTLINE = ("node", "parameter", "guide_word", "deviation")
_LONGEST_PREFIX = 60


@dataclass
class Hazard:
    tag: Statement
    fields: dict[str, str]
    inherited: set[str]
    node_number: str

    @classmethod
    def of(cls, tag: Statement, own: dict[str, str], outline: dict[str, str]) -> "Hazard":
        fields = {name: text for name, text in (outline | own).items() if text}
        if number := fields.pop("node_number", ""):
            fields.setdefault("node", number)
        return cls(tag, fields, fields.keys() - own.keys(), number[:_LONGEST_PREFIX])

    def extend(self, fields: dict[str, str], row: Row) -> None:
        row.merge_into(self.tag.row)
        for name, text in fields.items():
            present = self.fields.get(name, "")
            if name == "node_number":
                continue
            if not present:
                self.fields[name] = text
            elif name in TEXTS and f"\n{text}\n" not in f"\n{present}\n":
                self.fields[name] = f"{present}\n{text}"
            elif name == "scenario" and text != present:
                raise self.tag.block.columns.refusal(
                    row, Message("A HAZOP row has one scenario at most."), name
                )

    def identity(self, names: tuple[str, ...]) -> tuple[str, ...]:
        return _identity(self.fields, names)

    @property
    def node(self) -> str:
        return self.fields.get("node", "")


def _identity(fields: dict[str, str], names: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(folded(fields.get(name, "")) for name in names)


def _with_lost_zero(hazard: Hazard, before: str) -> str:
    """A spreadsheet program holds the 1.10 that follows 1.9 as 1.1."""
    text = " ".join(hazard.tag.value.split())
    own, last = (re.fullmatch(r"([0-9]+)\.([0-9]{1,3})", one) for one in (text, before))
    if own and last and own[1] == last[1] and int(own[2]) < int(last[2]) < 10 * int(own[2]):
        return f"{text}0"
    return text


class Tags:
    def __init__(self, study: Study, remarks: Remarks) -> None:
        self.study, self.remarks = study, remarks
        self._finder = Finder(study.hazop)
        self._given: dict[str, Hazard] = {}
        self._copies: Counter[str] = Counter()

    def is_stored(self, tag: Statement) -> bool:
        return bool(tag.value) and self._finder.find(tag, by_name=False) is not None

    def given_to(self, hazards: list[Hazard]) -> dict[str, Hazard]:
        """Each hazard under a tag of its own."""
        self._tag_the_numbered([hazard for hazard in hazards if hazard.tag.value])
        self._tag_the_rest([hazard for hazard in hazards if not hazard.tag.value])
        order = {id(hazard): place for place, hazard in enumerate(hazards)}
        return dict(sorted(self._given.items(), key=lambda pair: order[id(pair[1])]))

    def _tag_the_numbered(self, hazards: list[Hazard]) -> None:
        for first, second in pairwise(hazards):
            # With a node beside it, the number may be the node's own.
            is_same = first.tag.value == second.tag.value and not (first.node or second.node)
            if is_same and first.identity(OUTLINE) != second.identity(OUTLINE):
                cause = Message(
                    "“{id}” is also the tag of row {row}, which is another deviation. "
                    "Correct it, or leave this column out.",
                    id=second.tag.value,
                    row=first.tag.row.number,
                )
                raise second.tag.refusal(cause)
        written = {(hazard.node, folded(hazard.tag.value)) for hazard in hazards}
        restarts = len({tag for _node, tag in written}) < len(written)
        if restarts:
            self.remarks.warnings.append(
                Message("The numbers start again in each node, so each tag begins with its node.")
            )
        seen, text = set(), ""
        for hazard in hazards:
            plain = " ".join(hazard.tag.value.split())
            text = _with_lost_zero(hazard, text) if (hazard.node, plain) in seen else plain
            seen.add((hazard.node, plain))
            self._given[self._tag_of(hazard, text, restarts)] = hazard

    def _tag_of(self, hazard: Hazard, text: str, restarts: bool) -> str:
        bare = (
            self._finder.find(Statement(text, hazard.tag.block, hazard.tag.row, "id"), by_name=False) or text
        )
        prefix = f"{hazard.node_number}." if hazard.node_number else f"{hazard.node[:_LONGEST_PREFIX]} "
        long = " ".join(f"{prefix}{text}".split())
        usual = long if restarts else bare
        free = [key for key in (long, bare) if key not in self._given]
        if stored := next((key for key in free if self._is_its_row(key, hazard)), None):
            return stored
        candidates = (key for key in self._variants(usual, long) if key not in self._given)
        key = next(
            key for key in candidates if not self.study.find(HAZOP, key) or self._is_its_row(key, hazard)
        )
        if key != usual:
            cause = Message("“{tag}” is the tag of another row, so this one is “{id}”.", tag=usual, id=key)
            self.remarks.warnings.append(hazard.tag.refusal(cause).flaws[0].as_message())
        return key

    def _variants(self, usual: str, long: str) -> Iterator[str]:
        yield from (usual, long)
        while True:
            self._copies[long] += 1
            yield f"{long} ({self._copies[long] + 1})"

    def _is_its_row(self, key: str, hazard: Hazard) -> bool:
        """Whether the study's row of this tag is the hazard, perhaps reworded."""
        if (stored := self.study.find(HAZOP, key)) is None:
            return False
        columns, data = hazard.tag.block.columns, stored.data()
        is_ours = heading_key(columns.cell(columns.header, "id")) in in_every_language(HAZOP_HEADINGS["id"])
        if is_ours and folded(key) == folded(hazard.tag.value):
            return True
        changed = {
            name for name, text in hazard.fields.items() if folded(data.get(name, text)) != folded(text)
        }
        if any(map(str.isalpha, hazard.tag.value)):
            return not {"node", "causes"} <= changed
        is_rewritten = "causes" in changed and bool(changed & {"deviation", "consequences"})
        return "node" not in changed and not is_rewritten

    def _tag_the_rest(self, hazards: list[Hazard]) -> None:
        """A row with no tag is the study's row of the same deviation and causes, or else a new one."""
        stored: dict[tuple[str, ...], dict[tuple[str, ...], list[str]]] = {}
        free: dict[str, Iterator[str]] = {}
        for hazard in hazards:
            names = tuple(name for name in (*OUTLINE, "causes") if name in hazard.fields)
            names += () if "causes" in names else tuple(hazard.fields.keys() & {"consequences"})
            if names not in stored:
                stored[names] = {}
                for row in self.study.hazop:
                    stored[names].setdefault(_identity(row.data(), names), []).append(row.id)
            alike = stored[names].get(hazard.identity(names), []) if names else []
            alike = [key for key in alike if key not in self._given]
            prefix = f"{hazard.node_number}." if hazard.node_number else "H"
            self._given[alike[0] if alike else next(free.setdefault(prefix, self._free(prefix)))] = hazard

    def _free(self, prefix: str) -> Iterator[str]:
        keys = (f"{prefix}{number}" for number in count(1))
        return (key for key in keys if key not in self._given and not self.study.find(HAZOP, key))
