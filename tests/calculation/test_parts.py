"""A large study is calculated in parts, and what is too hard in it spoils nothing else."""

import csv
import hashlib
import json
import os
import random
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from app.calculation import bounds
from app.calculation.calculate import calculate
from app.calculation.cases import Cases
from app.calculation.evaluator import evaluate
from app.calculation.model import solver
from app.calculation.model.model import Model
from app.calculation.options import Options
from app.document import parts
from app.document.changes.draft import Draft
from app.document.validation import parse_study
from app.formats.models import read_model
from app.language.errors import InputError
from tests.support.studies import CASES, figures_of, tank
from tests.support.whole_studies import for_studies


def in_parts(data):
    with pytest.MonkeyPatch.context() as patch:
        for name, value in {
            "FEWEST_ELEMENTS": 0,
            "_SMALL_PART": 1,
            "_LARGE_PART": 1,
            "_FREELY_BORROWED": 99,
        }.items():
            patch.setattr(parts, name, value)
        study = parse_study(data)
        assert len(parts.extents_of(study)) > 1
        for part, text in zip(parts.parts_of(study), parts.texts_of_parts(study), strict=True):
            assert parts.StudyPart.model_validate(json.loads(text)).data() == part.data()
        return calculate(study)


@for_studies(15)
def test_the_parts_give_what_the_whole_gives(data, rng):
    if rng.random() < 0.2:
        data["scenarios"][0] = {"id": "S0", "initiator": "I0", "diagram": {"barrier": "B0", "fails": "fire"}}
    if rng.random() < 0.2:
        next(one for one in data["events"] if one["id"] == "I1").update(frequency={"assumed": 1}, limits=None)
    whole, found = calculate(parse_study(data)), in_parts(data)
    for case in CASES:
        ours, theirs = (
            {k: v for k, v in figures_of(one, case).items() if v is not None} for one in (found, whole)
        )
        assert ours == pytest.approx(theirs, rel=2e-4 if data["common_causes"] else 1e-9)
    for key, outcome in whole.outcomes.items():
        assert (found.outcomes[key].exceeded, found.outcomes[key].not_shown) == (
            outcome.exceeded,
            outcome.not_shown,
        )
    assert {key: one.sil for key, one in found.barriers.items()} == {
        key: one.sil for key, one in whole.barriers.items()
    }
    for key, barrier in whole.barriers.items():
        for pair in ("required_pfd", "pfh"):
            ours, theirs = (getattr(one, pair).revised for one in (found.barriers[key], barrier))
            assert ours == (theirs and pytest.approx(theirs, rel=5e-3, abs=1e-12))
    said = [[(one.kind, one.element, one.message) for one in result.problems] for result in (found, whole)]
    assert (set(said[0]), len(said[0])) == (set(said[1]), len(set(said[1])))
    assert (found.document_hash, found.rules) == (whole.document_hash, whole.rules)


@for_studies(5)
def test_the_hash_after_an_edit_is_that_of_the_whole_text(data, rng):
    draft = Draft(parse_study(data))
    assert draft.study.written
    for fields in ({}, {"name": "Débit “≥” 3"}, {"id": "renamed"}):
        draft.alter(rng.choice(draft.study.events), **fields)
        assert (
            draft.study.hash
            == hashlib.sha256(json.dumps(draft.study.data(), sort_keys=True).encode()).hexdigest()
        )


@pytest.mark.parametrize(
    "fields",
    [
        {"probability": None, "frequency": 1},
        {"probability": {"parameter": "none"}},
        {"influences": [{"factor": "none", "weight": 2}]},
    ],
)
def test_an_edit_of_a_checked_study_is_checked_again_if_it_could_break_it(fields):
    draft = Draft(parse_study(tank()))
    draft.alter(draft.study.event["valve"], **fields)
    with pytest.raises(InputError):
        draft.checked_changes()


def switched(flag, *, is_reached=True):
    """A tangle behind a flag, and an easy barrier that shares a gate with it."""
    rng = random.Random(1)
    pairs = sorted({tuple(sorted(rng.sample(range(120), 2))) for _ in range(360)})
    events = {"valve": 0.1, "alarm": 0.2, "flag": flag} | {f"e{n}": 0.1 for n in range(120)}
    gates = [{"id": f"p{a}-{b}", "type": "and", "inputs": [f"e{a}", f"e{b}"]} for a, b in pairs]
    return {
        "format": 1,
        "title": "Switched",
        "events": [
            {"id": "start", "frequency": 1},
            *({"id": key, "probability": p} for key, p in events.items()),
        ],
        "gates": [
            *gates,
            {"id": "tangle", "type": "or", "inputs": [gate["id"] for gate in gates]},
            {"id": "switched", "type": "and", "inputs": ["flag", "tangle"]},
            {"id": "top", "type": "or", "inputs": ["valve", "switched"]},
            {"id": "easy", "type": "or", "inputs": ["alarm", gates[0]["id"]]},
        ],
        "barriers": [
            {"id": "shut", "fails_when": "top" if is_reached else "valve"},
            {"id": "warn", "fails_when": "easy"},
        ],
        "outcomes": [{"id": "fire", "tolerable_frequency": 0.9}],
        "scenarios": [
            {"id": "flagged", "initiator": "start", "barriers": ["shut"], "outcome": "fire"},
            {"id": "unrelated", "initiator": "start", "barriers": ["warn"], "outcome": "fire"},
        ],
    }


@pytest.fixture
def little_room(monkeypatch):
    for module in (solver, bounds):
        monkeypatch.setattr(module, "NODE_BUDGET", 20_000)
        monkeypatch.setattr(module, "SLIGHT_NODE_BUDGET", 10_000)
    monkeypatch.setattr(solver, "_QUICK_NODE_BUDGET", 10_000)


@pytest.mark.usefixtures("little_room")
class TestATangle:
    exact = staticmethod(partial(pytest.approx, rel=1e-12))

    def test_is_folded_away_by_a_probability_of_0(self):
        result = calculate(parse_study(switched(0)))
        assert [one.revised for one in result.scenarios.values()] == self.exact([0.1, 0.208])
        assert (result.problems, result.outcomes["fire"].bounds) == ([], None)

    def test_gets_bounds_down_to_its_paths_and_spoils_nothing_else(self):
        result = calculate(parse_study(switched(0.5)), Options(importance=True, cut_sets=True))
        flagged, unrelated = result.scenarios.values()
        assert (unrelated.revised, unrelated.bounds, unrelated.cut_sets.count) == (self.exact(0.208), None, 2)
        assert unrelated.importance["alarm"].birnbaum == self.exact(0.99)
        assert (flagged.revised, flagged.cut_sets, flagged.importance, flagged.idle_barriers) == (
            None,
            None,
            None,
            [],
        )
        low, high = flagged.bounds.revised
        assert 0.1 - 1e-9 <= low < high <= 0.55 + 1e-9
        assert [path.bounds.revised for path in flagged.paths] == [
            pytest.approx((1 - high, 1 - low)),
            pytest.approx((low, high)),
        ]
        assert result.outcomes["fire"].bounds.revised == pytest.approx((low + 0.208, high + 0.208))
        assert result.outcomes["fire"].exceeded.revised is False
        assert [(one.severity, "too large" in one.message) for one in result.problems] == [("error", True)]

    def test_whose_bounds_agree_to_the_digits_shown_has_a_figure(self):
        result = calculate(parse_study(switched(1e-6)))
        assert result.scenarios["flagged"].revised == pytest.approx(0.1, rel=1e-5)
        assert result.outcomes["fire"].required_reduction.revised == pytest.approx(0.308 / 0.9, rel=1e-5)
        assert [one.severity for one in result.problems] == ["warning"]

    def test_that_no_scenario_reaches_leaves_the_scenarios_exact(self):
        result = calculate(parse_study(switched(0.5, is_reached=False)))
        assert (result.outcomes["fire"].revised, result.outcomes["fire"].bounds) == (self.exact(0.308), None)
        assert result.gates["top"].is_only_bounded

    def test_s_folded_event_has_no_importance_and_says_so(self):
        result = calculate(parse_study(switched(0)), Options(importance=True))
        assert list(result.scenarios["flagged"].importance) == ["valve"]
        assert "flag" not in result.outcomes["fire"].importance
        warned = {one.element for one in result.problems if "house events: flag." in one.message}
        assert warned == {"top", "shut", "flagged", "fire"}

    def test_s_folded_event_cannot_be_moved_unheeded(self):
        study, cases = parse_study(switched(0)), Cases(2)
        cases.set_generic("flag", 0.5, 1)
        found = evaluate(Model(study, solver.quick_solver_for(study)), cases).frequencies()
        assert found == pytest.approx(np.array([[0.1, 0.208], [np.nan, 0.208]]), nan_ok=True)

    def test_is_no_longer_folded_once_a_measure_moves_its_flag(self):
        measure = {"id": "M", "changes": [{"change": "value", "event": "flag", "value": 0.5}]}
        found = calculate(
            parse_study(switched(0) | {"measures": [measure]}), Options(measures=True)
        ).measures["M"]
        assert found.scenarios == {"flagged": None, "unrelated": self.exact(0.208)}


def test_an_event_at_0_keeps_its_importance_where_nothing_needs_folding():
    data = switched(0)
    data["gates"][-4]["inputs"] = data["gates"][-4]["inputs"][:1]
    result = calculate(parse_study(data), Options(importance=True))
    assert result.scenarios["flagged"].importance["flag"].birnbaum == pytest.approx(0.9 * 0.01)


@pytest.mark.parametrize("name", ["LLOCA_Grp-1.xml", "MLOCA_Grp-1.xml", "SLOCA_Grp-1.xml"])
def test_a_published_plant_model_gives_every_sequence(name):
    if not (folder := Path(os.environ.get("PARAPET_PEER_DATA", "none"), "pwr")).is_dir():
        pytest.skip("PARAPET_PEER_DATA does not hold the PWR model")
    result = calculate(read_model([(name, (folder / name).read_bytes())]))
    rows = [
        row
        for row in csv.DictReader((folder / "expected.csv").read_text().splitlines())
        if row["file"] == name
    ]
    found = [result.scenarios[row["initiating_event"]].outcomes[row["sequence"]].generic for row in rows]
    assert rows
    assert found == pytest.approx([float(row["probability"]) for row in rows], rel=2e-4, abs=0)


def test_only_a_part_that_some_figure_rests_on_is_warned_of_for_its_long_interval():
    part = {"failure_rate": 1e-6, "test_interval": 8760}
    data = {
        "format": 1,
        "title": "Spare",
        "mission_time": 5000,
        "events": [{"id": key, "probability": part} for key in ("used", "spare")],
        "barriers": [{"id": "trip", "fails_when": "used"}],
    }
    assert [one.element for one in calculate(parse_study(data)).problems] == ["used"]
