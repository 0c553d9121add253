"""The RIFs that a file names, and their weights and scores."""

import math
import re
from typing import Any

from app.document.bora.catalogue import catalogue
from app.document.bora.factors import Factor
from app.document.bora.trees import Event
from app.document.fields import shortened, suggestion
from app.document.kinds import FACTORS
from app.document.study import Study
from app.document.validation import parse_element
from app.formats.spreadsheets.table import Row, heading_key
from app.formats.worksheets.blocks import Block
from app.formats.worksheets.headings import in_every_language
from app.formats.worksheets.reading import Finder, Remarks, Statement, Statements, differing
from app.formats.worksheets.vocabulary import PANEL
from app.language.messages import LANGUAGES, Message, speaking
from app.methods.bora.revision import LETTERS

_LETTER = re.compile(r"([A-F])(?: ?\([^\d]*\)| ?[-–:] [^\d]{3,})?", re.IGNORECASE)
_MOST_SUGGESTIONS = 50


def read_score(block: Block, row: Row, name: str) -> str | dict[str, float] | None:
    if not (text := block.text(row, name)):
        return None
    if match := _LETTER.fullmatch(text):
        return match[1].upper()
    if heading_key(text) in in_every_language(PANEL):
        shares = {
            letter: share for letter in LETTERS if (share := block.columns.number(row, letter, "small"))
        }
        if shares:
            return shares
    cause = Message("“{text}” is not a score. Write one letter from A to F.", text=shortened(text))
    raise block.columns.refusal(row, cause, name)


class Factors:
    """A name is looked for in the study, then in the catalogue in every language."""

    def __init__(self, study: Study, remarks: Remarks) -> None:
        self.study, self.remarks = study, remarks
        self.added: dict[str, Factor] = {}
        self.scores: dict[str, Statements] = {}
        self._own, self._listed = Finder(study.factors), Finder(())
        for language in LANGUAGES:
            with speaking(language):
                for factor in catalogue().values():
                    self._listed.learn(factor.id, factor.name)

    def named(self, said: Statement) -> str:
        if own := self._own.find(said):
            return own
        if (listed := self._listed.find(said)) is None:
            return self._create(said)
        if listed not in self.study.factor:
            self.added[listed] = catalogue()[listed]
        return listed

    def _create(self, said: Statement) -> str:
        with said.blamed():
            factor = Factor.model_validate(parse_element(FACTORS, {"id": said.value}))
        names = (other.label for other in (*self.study.factors, *catalogue().values()))
        self.remarks.warnings.append(
            Message(
                "“{name}” is in neither the study nor the catalogue, so it becomes a new RIF.{hint}",
                name=factor.id,
                hint=suggestion(factor.id, names) if len(self.added) < _MOST_SUGGESTIONS else "",
            )
        )
        self.added[factor.id] = factor
        self._own.learn(factor.id)
        return factor.id

    def read_study_wide(self, block: Block) -> None:
        name = "study_score" if "study_score" in block.columns.places else "score"
        for row in block.columns.rows:
            score, text = read_score(block, row, name), block.text(row, "factor")
            said = Statement(text, block, row, "factor")
            if text and (score or self._own.find(said)):
                self.scores.setdefault(self.named(said), Statements()).state("score", score, block, row, name)
            else:
                self.remarks.ignore_row(block, row, Message("It gives no RIF a score."))

    def elements(self) -> list[Factor]:
        factors = dict(self.added)
        for key, stated in self.scores.items():
            factors[key] = factor = self.added.get(key) or self.study.factor[key]
            if changed := differing(factor.data(), {"score": stated.value("score")}):
                with stated["score"].blamed():
                    factors[key] = Factor.model_validate(parse_element(FACTORS, factor.data() | changed))
        return list(factors.values())


def influences_of(event: Event, stated: dict[str, Statements], remarks: Remarks) -> list[dict[str, Any]]:
    """The event's RIFs with the file's weights and scores. Those that the file leaves out stay."""
    influences = {influence.factor: influence.data() for influence in event.influences}
    kept = [key for key in influences if key not in stated]
    for key, said in stated.items():
        data = influences.setdefault(key, {"factor": key})
        data |= differing(data, {name: said.value(name) for name in ("weight", "score")})
        if "weight" not in data:
            raise said["factor"].refusal(
                Message("This RIF is new to “{id}”, so it needs a weight.", id=event.id)
            )
    weights = [said["weight"] for said in stated.values() if "weight" in said]
    if weights and len(weights) < len(influences):
        others = [data["weight"] for key, data in influences.items() if "weight" not in stated.get(key, ())]
        if _scale([weight.value for weight in weights]) != _scale(others):
            cause = Message(
                "These weights are on another scale than those of the RIFs that “{id}” keeps. Give them all.",
                id=event.id,
            )
            raise weights[0].refusal(cause)
    if weights and kept:
        remarks.warnings.append(
            Message(
                "“{id}” keeps the RIFs that the file does not list: {ids}.", id=event.id, ids=", ".join(kept)
            )
        )
    return list(influences.values())


def _scale(weights: list[float]) -> str:
    if max(weights) < 1 or math.isclose(sum(weights), 1, abs_tol=0.02):
        return "fractions"
    return "percentages" if max(weights) > 10 else "points"
