"""One question: its rounds, and adopting its answer."""

import json

from fastapi import Request, Response

from app.document.parsing import parse
from app.platform.web.forms import Form, Posted, page_router
from app.platform.web.templating import redirect
from app.workshops import adoption, questions
from app.workshops.access import Facilitating, Host, Observing
from app.workshops.answer_values import Value
from app.workshops.pages.frame import host_page, path_of
from app.workshops.pooling import results_of
from app.workshops.questions import Evidence
from app.workshops.subjects import Finder

router = page_router("/workshops/{workshop_id}/questions/{number}")


def _plain(held: str | None) -> Value:
    """A value back from its canonical text."""
    return json.loads(held) if held and not (len(held) == 1 and held.isalpha()) else held


def _question(request: Request, host: Host, number: int, form: Form) -> Response:
    session, workshop = host.session, host.workshop
    asked = questions.question(session, workshop, number)
    rounds = [one for one in reversed(asked.rounds) if one <= asked.revealed]
    targets = Finder(host.study).targets(asked.subject)
    held = targets.held(asked.kind)
    form.values.setdefault("evidence", asked.evidence)
    return host_page(
        request,
        host,
        "question",
        tab="",
        form=form,
        asked=asked,
        # The latest as the adoption would take it: later calibration answers may have changed the weights.
        tallies=[
            results_of(session, workshop, None if one == rounds[0] else one).tallies[number] for one in rounds
        ],
        results=results_of(session, workshop),
        targets=targets,
        held=list(map(_plain, held)),
        is_gone=bool(held) and not any(held),
        has_changed=held != asked.held,
        adopted=adoption.adoptions_of(session, workshop).get(number, []),
    )


@router.get("")
def question_page(request: Request, host: Observing, number: int) -> Response:
    return _question(request, host, number, Form())


@router.post("")
def decide(request: Request, host: Facilitating, number: int, form: Posted) -> Response:
    with form.catching(host.session):
        if form["do"] == "evidence":
            evidence = parse(Evidence, {"evidence": form["evidence"].strip()}).evidence
            questions.set_evidence(host.session, host.workshop, number, evidence)
        else:
            data = form.data("reason", "overwrite", "event")
            if form["basis"] == "consensus":
                # Blank, it must be refused and not taken for the pool.
                data["value"] = form.data("value").get("value", "")
            adoption.adopt(host.study, host.workshop, number, parse(adoption.OneDecision, data))
        return redirect(path_of(host.workshop, f"questions/{number}"))
    return _question(request, host, number, form)
