"""What a barrier achieves against what its outcomes require of it, in words."""

from typing import NamedTuple

from app.calculation.result import Result, is_above
from app.document.bora.scenarios import Barrier
from app.document.study import Study
from app.document.wording.vocabulary import band_words
from app.language.messages import _
from app.language.numbers import format_short
from app.methods.bora.components import sil_band

_BELOW_EVERY_BAND = 1e-5


class Target(NamedTuple):
    """Of the revised figures. `is_met` is None where that is not shown."""

    required: float
    band: str
    is_met: bool | None
    words: str


def target_of(study: Study, result: Result, barrier: Barrier) -> Target | None:
    found = result.barriers.get(barrier.id)
    if found is None or barrier.condition or (required := found.required_pfd.revised) is None:
        return None
    if required == 0:
        return Target(0, "", False, _("Not met: even a barrier that never failed would not be enough here."))
    band = _("Beyond SIL 4") if is_above(_BELOW_EVERY_BAND, required) else band_words(sil_band(required))
    if found.revised is None:
        return Target(required, band, None, _("Not shown"))
    # The requirement is that of an independent layer. Only the exact figures can show what is enough.
    names = _not_tolerable(study, result, barrier)
    if is_above(found.revised, required):
        if not names:
            words = _("Its own figure is above that, but the exact figures of its outcomes are tolerable.")
            return Target(required, band, None, words)
        words = _(
            "Not met: it fails {factor} times too often.", factor=format_short(found.revised / required)
        )
        return Target(required, band, False, words)
    if names:
        words = _(
            "Its own figure is low enough, but these are not shown to be tolerable: {names}. "
            "Check what it shares with the cause or with another barrier.",
            names=", ".join(names),
        )
        return Target(required, band, None, words)
    return Target(required, band, True, _("Met"))


def _not_tolerable(study: Study, result: Result, barrier: Barrier) -> list[str]:
    behind = dict.fromkeys(
        key
        for scenario in study.scenarios_through(barrier)
        for path in study.paths_of(scenario)
        if (turn := (barrier.id, "fails")) in path.turns
        for key in (*(top for top, at in path.passed if at > path.turns.index(turn)), path.outcome)
    )
    return [
        study.outcome[key].label
        for key in behind
        if key in study.outcome and study.outcome[key].tolerable_frequency is not None
        if key not in result.outcomes or result.outcomes[key].exceeded.revised is not False
    ]
