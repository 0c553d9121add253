"""What a column's heading means."""

import re
from functools import cache, lru_cache
from typing import Literal, NamedTuple

from app.document.units import parse_unit, plain, without_filler
from app.formats.spreadsheets.table import heading_key
from app.formats.worksheets.vocabulary import EVENT_HEADINGS, HAZOP_HEADINGS, SOURCE_HEADINGS
from app.language.messages import LANGUAGES, Message, speaking

Subject = Literal["events", "hazop"]

QUANTITIES = {
    *SOURCE_HEADINGS,
    *("value", "frequency", "probability", "repair_time", "mtbf"),
    *("limit_factor", "low_limit", "high_limit", "site_value"),
}
INITIATING = "initiating event|initiating events|initiator|événement initiateur|événements initiateurs"
BASIC = "basic event|basic events|événement de base|événements de base"
_NOTE = "note|notes|comment|comments|remark|remarks|commentaire|commentaires|remarque|remarques|observations"
_SPELLINGS: dict[Subject, dict[str, str]] = {
    "events": {
        "tag": "tag|id|tag no|tag number|event id|event tag|equipment tag|code|repère|identifiant",
        "event": f"events|événement|événements|equipment|component|équipement|composant|{INITIATING}|{BASIC}",
        "name": "event name|description|event description|nom|libellé|désignation|intitulé",
        "role": "type|kind|event type|rôle|nature|type d'événement",
        "value": "value|generic|valeur|valeur générique|frequency probability|probability frequency|"
        "frequency or probability|fréquence probabilité|probabilité fréquence|fréquence ou probabilité",
        "frequency": "frequency|freq|generic frequency|average frequency|industry average frequency|"
        "fréquence|fréquence générique|fréquence moyenne|fréquence d'occurrence",
        "probability": "probability|prob|generic probability|average probability|"
        "industry average probability|"
        "pfd|pfdavg|pfd avg|pave|p ave|pmoy|p moy|failure probability|probability of failure|hep|"
        "probabilité|proba|probabilité générique|probabilité moyenne|probabilité de défaillance",
        "limit_factor": "facteur limite|facteur des limites",
        "low_limit": "low|lower limit|limit low|plow|p low|basse|limite basse|limite inférieure|"
        "borne inférieure",
        "high_limit": "high|upper limit|limit high|phigh|p high|haute|limite haute|limite supérieure|"
        "borne supérieure",
        "factor": "rifs|rif name|rif description|factor|factors|risk influencing factor|"
        "risk influencing factors|"
        "fir|facteur|facteurs|facteur d'influence|facteurs d'influence|facteur d'influence du risque|"
        "facteurs d'influence du risque|facteurs influençant le risque",
        "weight": "weights|rif weight|importance|w|wi|poids|pondération",
        "score": "scores|rif score|rating|status|state|cotation|état",
        "site_value": "valeur du site|valeur site",
        "failure_rate": "failure rates|rate|λ|λd|λdu|λ du|lambda|lambda du|du failure rate|taux|"
        "taux de défaillance",
        "test_interval": "interval|proof test interval|test period|ti|τ|tau|intervalle|intervalle de test|"
        "intervalle entre tests|période de test|périodicité|périodicité de test",
        "repair_rate": "taux de réparation",
        "repair_time": "mttr|repair time|mean time to repair|temps de réparation|durée de réparation",
        "mtbf": "mtbf|mttf|mttfd|mean time between failures|mean time to failure|temps moyen entre pannes",
        "unit": "unit|units|unité|unités",
        "source": "source|data source|reference|référence|source des données",
        "note": _NOTE,
    },
    "hazop": {
        "id": "id|no|n°|nº|#|ref|item|number|numéro|repère",
        "node": "nodes|study node|nœud|nœuds",
        "parameter": "parameters|paramètre|paramètres",
        "guide_word": "guideword|guide words|keyword|mot guide|mots guides|mot clé|mots clés",
        "deviation": "deviations|déviation|déviations|dérive|dérives|écart",
        "causes": "cause|possible cause|possible causes|cause possible|causes possibles",
        "consequences": "consequence|effects|possible consequences|effets|conséquences possibles",
        "safeguards": "safeguard|existing safeguards|barriers|protection|protections|barrières|sécurités|"
        "barrières existantes|barrières de sécurité|protections existantes|sécurités existantes|"
        "mesures existantes",
        "recommendation": "recommendations|action|actions|actions required|recommandation|recommandations",
        "scenario": "scenarios",
        "intent": "intent|intention|design intention|node intent|intentions de conception",
        "note": _NOTE,
    },
}
_OURS = {"events": EVENT_HEADINGS, "hazop": HAZOP_HEADINGS}
_BRACKETED = re.compile(r"\(.*?\)|\[.*?\]")
_UNIT_LIKE = re.compile(r"(?:per|par)\b|[/×*%\d]|x ?\d")
# Such a column holds what the author worked out, and is no input.
WORKED_OUT = re.compile(r"\b(?:revised|revisee?s?|normali[sz]ed|normalisee?s?|scaled)\b")


class Meaning(NamedTuple):
    name: str
    unit: str


@cache
def in_every_language(message: Message) -> frozenset[str]:
    keys = set()
    for language in LANGUAGES:
        with speaking(language):
            keys.add(heading_key(str(message)))
    return frozenset(keys)


@cache
def keys_of(spellings: str) -> frozenset[str]:
    return frozenset(map(heading_key, spellings.split("|")))


@cache
def _names(subject: Subject) -> dict[str, str]:
    ours = {key: name for name, heading in _OURS[subject].items() for key in in_every_language(heading)}
    return {key: name for name, spelt in _SPELLINGS[subject].items() for key in keys_of(spelt)} | ours


@lru_cache(4096)
def meaning(heading: str, subject: Subject) -> Meaning | None:
    """A known name, and for a quantity whatever follows it as its unit."""
    text = plain(heading)
    if WORKED_OUT.search(text):
        return None
    bare = _BRACKETED.sub(" ", text)
    words = list(re.finditer(r"[^\W_]+|#", bare))
    for count in range(min(len(words), 8), 0, -1):
        if name := _names(subject).get(" ".join(word[0] for word in words[:count])):
            rest = bare[words[count - 1].end() :].strip(" .:")
            if name not in QUANTITIES:
                return Meaning(name, "") if count == len(words) else None
            if parse_unit(rest) is None and not _UNIT_LIKE.match(without_filler(rest)):
                return None
            return Meaning(name, " ".join([rest, *_BRACKETED.findall(text)]).strip())
    return None


@lru_cache(4096)
def unit_in(heading: str) -> str:
    """Also for a heading that is unknown, whose column the user has said to hold a quantity."""
    if (found := meaning(heading, "events")) and found.name in QUANTITIES:
        return found.unit
    text = plain(heading.replace("_", " "))
    bare = _BRACKETED.sub(" ", text).strip()
    ends = [bare[word.start() :] for word in re.finditer(r"(?<!\S)\S|/", bare)][1:]
    units = (end for end in ends if _UNIT_LIKE.match(end) or ((unit := parse_unit(end)) and unit.dimension))
    return " ".join([next(units, ""), *_BRACKETED.findall(text)]).strip()
