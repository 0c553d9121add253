"""The token game and the replay of a history. The whole state is in the address."""

from collections.abc import Container, Mapping, Sequence
from typing import Any

from fastapi import Request, Response

from app.calculation.options import Options
from app.document.nets.structure import Net
from app.document.parsing import parse
from app.document.plans.expansion import as_shown
from app.drawing.nets.diagram import draw_net
from app.drawing.nets.sheets import sheets_of
from app.drawing.svg import Link
from app.methods.nets.model import ROUNDING
from app.platform.web.forms import Form, page_router
from app.platform.web.paging import PER_SHEET, sheet_of
from app.studies.access import Viewing
from app.studies.pages.frame import addresses
from app.studies.pages.nets.views import net_page
from app.studies.token_game import experiment_of, firings_of, game_of, net_in, steps_of

router = page_router("/studies/{study_id}/nets")


def _board(
    net: Net,
    asked: int,
    fired: Sequence[str],
    marking: Mapping[str, int] | None,
    enabled: Container[str] = (),
    link: Link = lambda _part: None,
) -> dict[str, Any]:
    """The sheet asked for, or else that of the first of `fired`."""
    if not (sheets := sheets_of(net)):
        return {"drawing": None}
    holding = (
        n for n, sheet in enumerate(sheets, 1) if any(one.id in fired[:1] for one in sheet.transitions)
    )
    number = asked if 0 < asked <= len(sheets) else next(holding, 1)
    drawing = draw_net(sheets[number - 1], sheets, link=link, marking=marking, enabled=enabled, width=860)
    return {"sheets": sheets, "number": number, "drawing": drawing}


@router.get("/game")
def game_page(request: Request, opened: Viewing, id: str, moves: str = "", sheet: int = 0) -> Response:
    net, url, form = net_in(opened, id), addresses(opened), Form(request.query_params.items())
    shown: dict[str, Any] = {"game": None}
    with form.catching(opened.session):
        experiment = experiment_of(opened, net, parse(Options, form.data("seed")))
        game, whole = game_of(experiment, moves), as_shown(net)
        enabled, query = (
            {one.transition: one for one in game.enabled},
            form.data("seed") | {"sheet": sheet or None},
        )
        firable = [one for one in whole.transitions if one.id in enabled]

        def link(part: object) -> str | None:
            chosen = next((one for one in firable if one is part), None)
            return url.to("game", net, moves=game.after(chosen.id), **query) if chosen else None

        fired = [*(one.transition for one in game.firings[-1:]), *enabled]
        shown = _board(whole, sheet, fired, game.marking, enabled, link)
        shown |= {"game": game, "enabled": enabled, "steps": steps_of(whole, game.firings), "query": query}
    return net_page(request, opened, "game", net, form=form, **shown)


@router.get("/replay")
def replay_page(
    request: Request,
    opened: Viewing,
    id: str,
    history: int = 0,
    indicator: str = "",
    step: int = -1,
    sheet: int = 0,
) -> Response:
    net, form = net_in(opened, id), Form(request.query_params.items())
    shown: dict[str, Any] = {"steps": None}
    with form.catching(opened.session):
        tried = form.data("seed", "histories")
        experiment = experiment_of(opened, net, parse(Options, tried))
        (firings, is_whole), whole = firings_of(experiment, history), as_shown(net)
        missed = next((one for one in whole.indicators if one.id == indicator), None)
        deadline = whole.time_of(missed) if missed else whole.horizon
        in_time = sum(firing.time <= deadline * (1 + ROUNDING) for firing in firings)
        step = in_time if step < 0 else min(step, len(firings))
        last = firings[step - 1] if step else None
        steps = steps_of(whole, firings)
        shown = _board(whole, sheet, [last.transition] if last else [], last.marking if last else None) | {
            "steps": steps,
            "listed": sheet_of(list(enumerate(steps, 1)), max(step - 1, 0) // PER_SHEET + 1),
            "at": step,
            "last": last,
            "failed": [p.id for p in whole.places if p.failed and (last.marking[p.id] if last else p.tokens)],
            "in_time": in_time,
            "is_whole": is_whole,
            "missed": missed,
            "seed": experiment.seed,
            "query": tried | {"history": history, "indicator": indicator, "sheet": sheet or None},
        }
    return net_page(request, opened, "replay", net, form=form, history=history, **shown)
