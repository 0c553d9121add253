"""Consequences, which gather sequences. A path has one outcome, so a second scenario counts them again."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from app.document.bora.scenarios import ACCIDENT, MOST_PATHS, SAFE, SIDES
from app.formats.open_psa.definitions import Definition, Definitions
from app.language.messages import Message, _

Data = dict[str, Any]
Branch = Data | str

_MOST_LAYERS = 20
_MOST_GATHERED = 100 * MOST_PATHS


class Consequences:
    def __init__(self, definitions: Definitions) -> None:
        self.outcomes: dict[str, Data] = {}
        self._definitions = definitions
        # By initiating event. Each maps sequences to outcomes, and a sequence is once in each.
        self._layers: defaultdict[Definition, list[dict[str, str]]] = defaultdict(list)
        self._gathered = 0
        sequences = definitions.spaces["sequence"]
        for tag in ("define-consequence", "define-consequence-group"):
            for consequence in definitions.by_tag[tag]:
                outcome = sequences.claim(
                    f"{consequence.id}." * (consequence.id in (SAFE, ACCIDENT)) + consequence.id
                )
                consequence.remarks.append(
                    _(
                        "It counts sequences of the file again, so its severity keeps it out of the totals. "
                        "If you give it one, set theirs to none."
                    )
                )
                self.outcomes[outcome] = consequence.described() | {"id": outcome, "severity": "none"}
                for start, sequence in self._pairs(consequence):
                    layers = self._layers[start]
                    if (free := next((one for one in layers if sequence not in one), None)) is None:
                        if len(layers) >= _MOST_LAYERS:
                            cause = Message(
                                "A sequence may be in up to {limit} consequences and groups.",
                                limit=_MOST_LAYERS,
                            )
                            raise consequence.flaw(cause)
                        layers.append(free := {})
                    free[sequence] = outcome

    def diagrams(self, start: Definition, diagram: Branch) -> Iterator[Branch]:
        """The same diagram, ending in consequences."""
        mirrored = (_mirrored(diagram, layer) for layer in self._layers.get(start, ()))
        return (one for one in mirrored if one != SAFE)

    def _pairs(self, top: Definition) -> dict[tuple[Definition, str], None]:
        resolve = self._definitions.resolve
        pairs: dict[tuple[Definition, str], None] = {}
        pending, seen = [top], {top}
        for one in pending:
            self._gathered += len(one.body)
            if self._gathered > _MOST_GATHERED:
                raise top.flaw(Message("The event trees are too large to unfold."))
            if one.tag == "define-consequence":
                if [part.tag for part in one.body] != ["initiating-event", "sequence"]:
                    raise one.flaw(
                        Message("A consequence names an “initiating-event”, and then a “sequence”.")
                    )
                sequence = resolve("sequence", one.body[1], one)
                if sequence.element.find(".//event-tree") is not None:
                    raise one.flaw(
                        Message("“{id}” goes on in another event tree, so it is no end.", id=sequence.id)
                    )
                pairs[resolve("scenario", one.body[0], one), sequence.id] = None
                continue
            for member in one.body:
                if member.tag not in ("consequence", "consequence-group"):
                    raise one.unsupported(member)
                if (found := resolve(member.tag, member, one)) not in seen:
                    seen.add(found)
                    pending.append(found)
        return pairs


def _mirrored(branch: Branch, ends: dict[str, str]) -> Branch:
    if isinstance(branch, str):
        return ends.get(branch, SAFE)
    sides: Data = {side: _mirrored(branch[side], ends) for side in SIDES}
    return SAFE if all(end == SAFE for end in sides.values()) else {"barrier": branch["barrier"], **sides}
