"""What the workshop's pages share."""

from collections.abc import Sequence
from typing import Any

import segno
from fastapi import Request, Response
from markupsafe import Markup

from app.calculation.memo import Memo
from app.drawing.plots.intervals import Interval, draw_intervals
from app.language.messages import _, current_language
from app.platform.web import absolute
from app.platform.web.templating import templates
from app.studies.pages.frame import study_page
from app.workshops.access import Host
from app.workshops.answer_values import in_words, quantile_names
from app.workshops.models import Workshop
from app.workshops.pooling import METHODS
from app.workshops.questions import Asked
from app.workshops.tally import Tally

_MOST_DRAWN = 40

_codes: Memo[Markup] = Memo(32)
_tallies: Memo[Markup] = Memo(4096)


def path_of(workshop: Workshop, page: str = "") -> str:
    return f"/workshops/{workshop.id}/{page}".rstrip("/")


def invitation(request: Request, workshop: Workshop) -> dict[str, Any] | None:
    if workshop.code is None:
        return None
    link = absolute(request, f"/join?code={workshop.code}")

    def draw() -> Markup:
        # Black on white in either theme: not every camera reads an inverted code.
        code = segno.make(link, error="m")
        return Markup(code.svg_inline(omitsize=True, light="#fff", border=2, svgclass="qr", lineclass=None))

    return {
        "link": link,
        "address": absolute(request, "/join").partition("://")[2],
        "code": f"{workshop.code[:4]}-{workshop.code[4:]}",
        "qr": _codes.get(link, draw),
        "is_local": link.partition("://")[2].startswith(("127.", "localhost", "[::1]")),
    }


def _spread(tally: Tally, most: int | None) -> Markup | None:
    def interval(label: str, value: dict[str, float], *, is_summary: bool = False) -> Interval:
        return Interval(label, min(value.values()), value.get("p50"), max(value.values()), is_summary)

    asked = tally.asked
    if asked.kind in ("score", "weight") or not tally.judged:
        return None
    votes = tally.judged if len(tally.judged) <= min(2 * (most or _MOST_DRAWN), _MOST_DRAWN) else []
    rows = [interval(vote.name or _("Anonymous"), vote.value) for vote in votes]
    if not votes:
        # Too many to draw: the lowest and the highest stand for them.
        ends = (_("Lowest"), tally.judged[0]), (_("Highest"), tally.judged[-1])
        rows = [interval(label, vote.value) for label, vote in ends]
    rows += [interval(_("Pool"), tally.pooled, is_summary=True)] if tally.pooled else []
    reference = None
    if asked.true_value is not None:
        reference = _("True value"), asked.true_value
    elif asked.subject.generic is not None:
        reference = _("Generic"), asked.subject.generic
    return draw_intervals(
        rows, title=_("The answers"), logarithmic=asked.subject.logarithmic, reference=reference, width=420
    )


def shared_words(workshop: Workshop) -> dict[str, Any]:
    def tally_view(tally: Tally, *, reasons: bool = True, most: int | None = None) -> Markup:
        """The same for every viewer, so drawn once. It lists no more than `most` of the votes."""

        def draw() -> Markup:
            shown = {"reasons": reasons, "most": most, "spread": _spread(tally, most), "in_words": in_words}
            return Markup(templates.get_template("workshops/tally.html").render(shown, tally=tally))

        state = workshop.stamp, tally.asked.number, tally.round, repr(tally.pooled)
        return _tallies.get((*state, reasons, most, current_language()), draw)

    return {
        "workshop": workshop,
        "home": path_of(workshop),
        "in_words": in_words,
        "tally_view": tally_view,
        "quantile_names": quantile_names(workshop),
        "METHODS": METHODS,
    }


def steps_from(in_round: Sequence[Asked], on: Asked | None) -> dict[str, Any]:
    """The question on the projector and its neighbours. From the overview, the next is the first."""
    place = in_round.index(on) if on else -1
    return {
        "current": on,
        "previous": in_round[place - 1] if place > 0 else None,
        "following": in_round[place + 1] if place + 1 < len(in_round) else None,
    }


def host_page(request: Request, host: Host, template: str, /, *, tab: str, **context: Any) -> Response:
    may_change = host.study.can_edit and host.workshop.state != "closed"
    shown: dict[str, Any] = shared_words(host.workshop) | {"tab": tab, "may_change": may_change} | context
    return study_page(request, host.study, f"workshops/{template}.html", step="workshops", **shown)
