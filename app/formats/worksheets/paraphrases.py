"""A HAZOP's heading in other words, known by its head noun: “Potential causes”, but not “Cause frequency”."""

import re
from functools import lru_cache

from app.language.folding import folded

_NOUNS = {
    noun: name
    for name, nouns in {
        "node": "node noeud",
        "parameter": "parameter parametre",
        "guide_word": "guideword keyword",
        "deviation": "deviation derive ecart",
        "causes": "cause",
        "consequences": "consequence effect effet impact",
        "safeguards": "safeguard control barrier barriere protection securite "
        "mitigation defence defense mesure",
        "recommendation": "recommendation recommandation action",
    }.items()
    for noun in nouns.split()
}
_ALTERNATIVES = re.compile(r"[/&,+]|\b(?:and|or|et|ou)\b")
_OF = re.compile(r" (?:of(?: the)?|de la|de l|de|du|des|d|to|for|in|en|a) ")
_ITSELF = (
    "description",
    "details",
    "detail",
    "list",
    "liste",
    "text",
    "name",
    "title",
    "nom",
    "libelle",
    "measures",
)
_NUMBER = ("no", "n", "#", "num", "number", "numero", "id", "ref")
# What may follow a noun without taking its place: a participle, or a French adjective.
_ADJECTIVE = re.compile(
    r"(?!respons)\w{2,}(?:ed|ees?|el(?:le)?s?|ante?s?|[ia]bles?|ives?|ifs?|ises?|aires?|ues)"
)
# A safeguard that is only wished for must not be credited.
_WISHED_FOR = re.compile(
    r"\b(?:propos|recomm|addition|further|new\b|nouve|future?|planned|suggest|required|requis|needed|"
    r"[sc][ou]+[pm]+lementaire|prevue?s?\b|a (?:prevoir|mettre|ajouter)|to (?:be|add)\b)"
)


@lru_cache(4096)
def paraphrased(heading: str) -> str:
    """The role that every part of the heading points to, or nothing."""
    text = folded(heading)
    parts = [
        re.findall(r"[^\W_]+|#", part) for part in _ALTERNATIVES.split(re.sub(r"\(.*?\)|\[.*?\]", " ", text))
    ]
    names = {_head(words) for words in parts if 0 < len(words) <= 6} - {""}
    if len(names) != 1:
        return ""
    return "recommendation" if names == {"safeguards"} and _WISHED_FOR.search(text) else names.pop()


def _head(words: list[str]) -> str:
    before, *after = _OF.split(" ".join(words), 1)
    words = before.split()
    for end in (0, -1):
        if words[end] in (*_ITSELF, *_NUMBER):
            rest = [*(words[1:] if end == 0 else words[:-1]), *"".join(after).split()]
            name = _head(rest) if rest else ""
            return name if words[end] in _ITSELF else "node_number" if name == "node" else ""
    while len(words) > 1 and _noun(words[-1]) == "" and _ADJECTIVE.fullmatch(words[-1]):
        words.pop()
    return _noun(words[-1])


def _noun(word: str) -> str:
    return _NOUNS.get(word.removesuffix("s"), "")
