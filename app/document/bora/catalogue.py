"""The catalogue of RIFs, and what each score means for a factor."""

from functools import cache
from pathlib import Path
from typing import Any

import yaml

from app.document.bora.factors import Factor
from app.language.messages import current_language


@cache
def _contents() -> Any:
    text = Path(__file__).with_suffix(".yaml").read_text(encoding="utf-8")
    return yaml.load(text, Loader=getattr(yaml, "CSafeLoader", yaml.SafeLoader))


@cache
def _factors(language: str) -> dict[str, Factor]:
    return {
        entry["id"]: Factor(id=entry["id"], group=entry["group"], **entry[language])
        for entry in _contents()["factors"]
    }


def catalogue() -> dict[str, Factor]:
    """The factors by id, in the current language."""
    return _factors(current_language())


def scale_of(factor: Factor) -> dict[str, str]:
    """The factor's own descriptions, completed from the catalogue's or the general ones."""
    listed = catalogue().get(factor.id)
    fallback = listed.scale if listed else _contents()["general"][current_language()]
    return {letter: factor.scale.get(letter) or text for letter, text in fallback.items()}
