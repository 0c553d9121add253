"""What the pictures show: the worked studies, after a workshop and a review. People are named by role."""

import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import httpx2

from app.examples import EXAMPLES
from benchmarks.serving import Served

_QUESTIONS = [("operator", "communication"), ("SDV-3210", "corrosion"), ("FIC-3200A", "complexity")]
_ANSWERS = {
    "Process engineer": ("DDD", "Handover is written down, but seldom read."),
    "Shift supervisor": ("CDD", "Radios were replaced last spring."),
    "Control room operator": ("FED", "The radio does not reach the heater deck."),
    "Maintenance planner": ("ECD", ""),
    "Instrument technician": ("ECC", "We hear of overrides by chance."),
}


@dataclass(frozen=True)
class Stage:
    url: str
    # The path of each example's copy, by its name, and of a revealed `workshop`; the `code` of an open one.
    names: dict[str, str]
    cookies: dict[str, dict[str, str]]  # by whose browser it is


def set_stage(served: Served) -> Stage:
    paths = {name: served.add_study(path.read_bytes()) for name, path in EXAMPLES.items()}
    paths["overfill"] = served.add_study(Path(__file__).with_name("overfill.yaml").read_bytes())
    paths["workshop"] = _hold_workshop(served, paths["heater"])
    _review(served, paths["heater"])
    code = _open_workshop(served, paths["heater"])["code"]
    administrator = served.signed_in("Administrator", is_admin=True)
    cookies = {"analyst": served.cookies, "administrator": administrator, "expert": {}}
    return Stage(served.url, paths | {"code": code}, cookies)


def _open_workshop(served: Served, study: str) -> Any:
    questions = [{"kind": "score", "event": event, "factor": factor} for event, factor in _QUESTIONS]
    plan = {"title": "Conditions at the heater", "pacing": "facilitator", "named": True}
    return _post(served.api, f"{study}/workshops", plan | {"questions": questions})


def _hold_workshop(served: Served, study: str) -> str:
    workshop = _open_workshop(served, study)
    path = f"/workshops/{workshop['id']}"
    for name, (scores, reason) in _ANSWERS.items():
        seat = _post(served.api, "/workshops/join", {"code": workshop["code"], "name": name})
        for number, score in enumerate(scores, 1):
            served.api.put(
                f"{path}/questions/{number}/answer",
                json={"value": score, "reason": reason if number == 1 else ""},
                headers={"Authorization": f"Bearer {seat['token']}"},
            ).raise_for_status()
    _post(served.api, f"{path}/reveal")
    return path


def _review(served: Served, study: str) -> None:
    with served.colleague("Reviewer") as reviewer:
        served.api.put(f"{study}/members/reviewer@example.org", json={"role": "viewer"}).raise_for_status()
        _post(served.api, f"{study}/revisions", {"name": "For the safety case"})
        _await_runs(served, study)
        _post(served.api, f"{study}/revisions/1/submit", {"reviewer": "reviewer@example.org"})
        _post(reviewer, f"{study}/revisions/1/approve", {"note": "Checked against the drawings."})


def _await_runs(served: Served, study: str) -> None:
    deadline = time.monotonic() + 300
    while not all(run["finished_at"] for run in served.api.get(f"{study}/runs").json()["items"]):
        if time.monotonic() > deadline:
            raise RuntimeError(f"{study} was not calculated.")
        time.sleep(0.2)


def _post(api: httpx2.Client, path: str, body: dict[str, Any] | None = None) -> Any:
    answer = api.post(path, json=body or {})
    if answer.is_error:
        raise RuntimeError(f"{path}: {answer.text}")
    return answer.json()
