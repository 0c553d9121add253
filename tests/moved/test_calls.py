"""Calls as a script for version 0.1.0 made them, and what they give."""

import importlib
import math
from dataclasses import astuple

import numpy as np
import pytest

import parapet
from app.calculation.calculate import calculate
from app.calculation.options import Options
from app.document.human.experience import DataSet
from app.formats.spreadsheets.reading import read_tables
from app.language.errors import InputError
from app.methods.sampling import Draws
from tests.support.nets import experiment_of, move
from tests.support.studies import tank

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")

TOP = ("gates", "G")
STUDY = parapet.Study.model_validate(
    {
        "format": 1,
        "title": "T",
        "factors": [{"id": "wear"}],
        "events": [
            {"id": "leak", "frequency": 2},
            {"id": "tested", "probability": {"failure_rate": 1e-4, "test_interval": 1000}},
            {"id": "drawn", "probability": 0.2, "uncertainty": "unif(0.1, 0.3)"},
            {
                "id": "worn",
                "probability": 0.01,
                "limits": {"low": 0.005, "high": 0.04},
                "influences": [{"factor": "wear", "weight": 2, "score": {"C": 0.5, "F": 0.5}}],
            },
        ],
        "gates": [{"id": "G", "type": "and", "inputs": ["tested", "drawn", "worn"]}],
        "barriers": [{"id": "B", "fails_when": "G"}],
        "scenarios": [{"id": "S", "initiator": "leak", "barriers": ["B"]}],
        "measures": [{"id": "M", "changes": [{"change": "value", "event": "drawn", "value": 0.1}]}],
    }
)
MEAN = 1 + math.expm1(-0.1) / 0.1


def old(path):
    module, name = path.rsplit(".", 1)
    return getattr(importlib.import_module(f"app.{module}"), name)


@pytest.fixture
def trial():
    solver = old("calculation.solver.solver_for")(STUDY)
    return old("calculation.trial.Trial")(STUDY, solver, simulator=old("calculation.nets.NO_SIMULATION"))


@pytest.fixture
def points(trial):
    return {
        case: trial.evaluate(old("calculation.revision.Changes")(1), case) for case in ("generic", "revised")
    }


def test_the_first_releases_inner_calculation_still_gives_its_figures():
    modules = {
        name: importlib.import_module(f"app.calculation.{name}")
        for name in ("trial", "revision", "solver", "scenarios", "supposing")
    }
    study = parapet.Study.model_validate(tank(parameters=[{"id": "p", "value": 0.1}]))
    trial, changes = (
        modules["trial"].Trial(study, modules["solver"].solver_for(study)),
        modules["revision"].Changes(2),
    )
    changes.set_score("sensor", "wear", [0, 0, 1, 0, 0, 0], 1)
    assert trial.frequencies(changes)[:, 0] == pytest.approx([0.0446, 0.0149])

    roots = np.vstack(
        [trial.evaluate(modules["revision"].Changes(1), case).roots for case in ("generic", "revised")]
    )
    found = modules["scenarios"].scenario_result(
        study, study.scenarios[0], trial.solver.structure, roots, trial.events["overfill"]
    )
    spill = modules["scenarios"].outcome_result(study.outcomes[0], {"S": found})
    assert (spill.revised, spill.exceeded.generic, spill.exceeded.revised) == (
        pytest.approx(0.0446),
        False,
        True,
    )
    supposing = modules["supposing"].Supposing(trial.values, [(study.parameters[0], np.array([np.nan, 0.3]))])
    assert supposing.look_up("parameter", "p").tolist() == [0.1, 0.3]


def test_a_varied_value_takes_its_limits_along_and_a_set_one_does_not(trial):
    varied, fixed = (old("calculation.revision.Changes")(2) for _ in range(2))
    varied.vary("worn", np.array([0.01, 0.02]))
    fixed.set_generic("worn", np.array([0.01, 0.02]))
    for changes, revised in ((varied, [0.025, 0.05]), (fixed, [0.025, 0.03])):
        assert changes.generic(STUDY.event["worn"], 0.01) == pytest.approx([0.01, 0.02])
        assert changes.revised(STUDY, STUDY.event["worn"], 0.01) == pytest.approx(revised)
        assert trial.evaluate(changes).of(TOP) == pytest.approx(MEAN * 0.2 * np.array(revised))


def test_letters_are_drawn_by_the_scripts_own_numbers(trial):
    changes = old("calculation.revision.Changes")(2)
    changes.draw_letters(STUDY, STUDY.events, lambda _judgment: np.array([0.25, 0.75]))
    assert trial.evaluate(changes).values["worn"] == pytest.approx([0.01, 0.04])


def test_values_along_a_curve(trial):
    given, expected = trial.values.at(np.array([500.0, 1200.0])), -np.expm1([-0.05, -0.02])
    assert given.generic(STUDY.event["tested"]) == pytest.approx(expected)
    changes = given.changes()
    assert (changes.cases, changes.events) == (2, {"tested"})
    assert trial.frequencies(changes, given)[:, 0] == pytest.approx(2 * expected * 0.2 * 0.025)
    grid = old("calculation.timeline.grid_for")(trial, None)
    assert [(one.element.id, one.interval) for one in grid.schedules] == [("tested", 1000)]


def test_values_over_samples(trial):
    given = trial.values.sampled(Draws(1, 0, 2000, Options().sampling))
    found = trial.evaluate(given.changes(), "revised", given)
    assert (found.values["drawn"].min(), found.values["drawn"].max()) == pytest.approx((0.1, 0.3), abs=2e-3)
    assert np.unique(found.values["worn"]) == pytest.approx([0.01, 0.04])
    assert found.of(TOP) == pytest.approx(MEAN * found.values["drawn"] * found.values["worn"])
    options = Options(samples=2000, seed=1)
    summaries, last = old("calculation.uncertainty.sample")(trial, [TOP], options, lambda _share: None)
    assert summaries["revised"][TOP].mean == pytest.approx(found.of(TOP).mean())
    assert last.generic(STUDY.event["drawn"]) == pytest.approx(found.values["drawn"])


def test_an_evaluation_is_made_from_its_parts(trial, points):
    point, structure = points["revised"], trial.solver.structure
    assert point.initiator("S") == 2
    assert point.basic[0, structure.events.index("worn")] == pytest.approx(0.025)
    assert point.roots[0, structure.scenarios["S"]] == pytest.approx(MEAN * 0.2 * 0.025)
    made = old("calculation.trial.Evaluation")(trial, point.values | {"leak": 5}, point.basic, point.roots)
    assert made.of(("scenarios", "S")) == pytest.approx([5 * MEAN * 0.2 * 0.025])


def test_the_analyses_give_what_calculate_does(trial, points):
    options = Options(importance=True, cut_sets=True, measures=True)
    expected, result = calculate(STUDY, options), calculate(STUDY)
    result.options = options
    assert (
        list(old("calculation.analyses.analyse")(trial, points, result, options, lambda _share: None)) == []
    )
    assert result.gates["G"] == expected.gates["G"]
    dissection = old("calculation.importance.Dissection")(trial=trial, points=points)
    assert dissection.importance(TOP, "revised")["drawn"].birnbaum == pytest.approx(MEAN * 0.025)
    swings = old("calculation.importance.factor_swings")(trial=trial, targets=[TOP])
    assert swings[TOP] == expected.gates["G"].factors
    assert (
        list(old("calculation.comparing.compare")(STUDY, result, {}, calculate, trial.values.simulator)) == []
    )
    assert result.measures["M"].total == pytest.approx(2 * MEAN * 0.1 * 0.025)
    assert list(old("calculation.plan_checks.net_problems")(STUDY, trial.values, result)) == []
    with pytest.raises(ValueError, match="study's own"):
        old("calculation.analyses.analyse")(trial, {"generic": points["revised"]}, result, options, print)


def test_a_simulations_records():
    from app.calculation.simulation import run_chunk, simulate

    indicators = [{"id": "done", "expression": "#b == 1"}]
    experiment = experiment_of([move("a", "b")], indicators, marking={"a": 1})
    assert old("calculation.nets.Simulated")({}, "key", simulate(experiment)).lent() == {"done": 1}
    kind = old("calculation.simulation.tally.Tally")
    tally = kind.read(run_chunk(experiment, 0))
    assert kind(*astuple(tally)[:11]).written() == tally.written()
    assert old("methods.petri.tables.Sums")(*range(7)).joint.tolist() == [0]
    assert old("methods.petri.tables.Scratch")(*range(10)).book["credit"].tolist() == [0]


def test_a_sheet_is_arranged_guessed_put_right_and_read():
    def sheet_of(content, module):
        choices = old("formats.experience_columns.Choices")()
        return old("formats.experience_columns.Sheet").of(
            read_tables(content), old(f"formats.{module}.HEADINGS"), choices
        )

    data, read = DataSet(id="D"), old("formats.experience_periods.read_periods")
    sheet = sheet_of(b"Site,Demands,Oops\nNorth,200,3\nSouth,100,1\n", "experience_periods")
    old("formats.experience_periods.guess_periods")(sheet, data)
    assert [column.role for column in sheet.layout.columns] == ["label", "demands", None]
    with pytest.raises(InputError, match="Say what the column “Oops” holds"):
        read(sheet, data)
    sheet.layout.columns[2].role = "errors"
    periods = DataSet(id="D", **read(sheet, data)).periods
    assert [(one.demands, one.errors) for one in periods] == [(200, 3), (100, 1)]

    data = DataSet(id="D", periods=[{"start": "2024-01-01", "end": "2025-01-01", "demands": 100}])
    sheet = sheet_of(b"Date,Description\n2024-03-01,Slip\n2024-04-01,Lapse\n", "experience_log")
    old("formats.experience_log.guess_log")(sheet, data)
    assert DataSet(id="D", **old("formats.experience_log.count_log")(sheet, data)).periods[0].errors == 2


def test_a_workshops_records(trial):
    stake = old("workshops.effects.Stake")(1.0, 4.0, 7, 0.5)
    assert (stake.size, stake.question, stake.share) == (3, 7, 0.5)
    assert old("workshops.effects.Effects")([], [stake], ["N"]).worth_debating == [stake]
    targets = old("workshops.subjects.Targets")([STUDY.event["worn"]], STUDY.factor["wear"])
    [swing] = old("workshops.effects.swings")(trial=trial, asked=[("score", targets)])
    assert (swing.low, swing.high) == pytest.approx((0.4 * MEAN * 0.005, 0.4 * MEAN * 0.04))


def test_a_routes_function_reads_its_file_by_itself(database, owner):
    from fastapi import Response

    from app.accounts.service import find_user

    with database.transaction() as session:
        user, body = find_user(session, email=owner.email), parapet.EXAMPLES["heater"].read_bytes()
        made = old("studies.api.studies.create_study")(session, user, body, Response())
    assert owner.api("GET", f"/studies/{made.id}", expect=200)["title"] == made.title
