import pytest

from app.calculation.calculate import calculate
from app.calculation.result import Result
from app.document.validation import parse_study
from tests.support.studies import changed, tank

# 0.5 a year × (the valve fails, or else both the sensor and the operator do).
SPILL = 0.5 * (0.01 + 0.99 * 0.1 * 0.2)


def result_of(data):
    return calculate(parse_study(data))


def problems_of(data):
    return [(problem.severity, problem.element, problem.message) for problem in result_of(data).problems]


def with_scenario(**fields):
    data = tank()
    data["scenarios"].append({"id": "other", "initiator": "overfill"} | fields)
    return data


def test_the_exact_figure_stands_beside_the_textbook_product():
    scenario = result_of(tank()).scenarios["S"]
    assert scenario.generic == pytest.approx(SPILL)
    assert scenario.revised == pytest.approx(0.5 * (0.01 + 0.99 * 0.4 * 0.2))
    assert scenario.independent.generic == pytest.approx(0.5 * 0.109 * 0.208)
    assert scenario.shared_by == {"valve": ["trip", "alarm"]}


def test_the_worksheet_shows_each_step_of_the_revision():
    influences = [{"factor": "wear", "weight": 6, "score": "D"}, {"factor": "age", "weight": 2}]
    data = tank(factors=[{"id": "wear", "score": "F"}, {"id": "age", "score": "A"}])
    event = result_of(changed(data, "events", "sensor", influences=influences)).events["sensor"]
    assert (event.low, event.high, event.modifier) == pytest.approx((0.01, 1, 3.025))
    assert [(found.share, round(found.q, 9)) for found in event.influences.values()] == [
        (0.75, 4),
        (0.25, 0.1),
    ]


def test_an_empty_study_has_an_empty_result():
    result = result_of({"format": 1, "title": "New"})
    assert (result.events, result.scenarios, result.problems) == ({}, {}, [])


def test_a_result_survives_being_stored():
    result = result_of(changed(tank(), "events", "valve", probability=None))
    assert Result.model_validate_json(result.model_dump_json()) == result


def test_a_generic_value_of_zero_has_no_modifier():
    event = result_of(changed(tank(), "events", "sensor", probability=0)).events["sensor"]
    assert (event.revised, event.modifier) == (0, None)


def test_very_small_probabilities_keep_their_digits():
    data = changed(
        changed(tank(), "events", "valve", probability=1e-18), "events", "sensor", probability=2e-18
    )
    assert result_of(data).barriers["trip"].generic == pytest.approx(3e-18, rel=1e-12, abs=0)


def test_a_missing_probability_blanks_only_what_rests_on_it():
    result = result_of(changed(tank(), "events", "operator", probability=None))
    assert result.barriers["trip"].generic == pytest.approx(0.109)
    assert result.barriers["alarm"].generic is None
    assert result.scenarios["S"].generic is None
    assert result.outcomes["spill"].exceeded.generic is None


def test_an_outcome_sums_over_scenarios():
    outcome = result_of(with_scenario(barriers=["trip"], outcome="spill")).outcomes["spill"]
    assert outcome.generic == pytest.approx(SPILL + 0.5 * 0.109)
    assert outcome.exceeded.generic is True


@pytest.mark.parametrize(
    "other",
    [{"initiator": None, "outcome": "spill"}, {"diagram": {"barrier": "trip", "works": "safe"}}],
    ids=["no initiator", "loose branch"],
)
def test_an_unfinished_scenario_lets_an_outcome_be_exceeded_but_never_met(other):
    outcome = result_of(with_scenario(**other)).outcomes["spill"]
    assert (outcome.generic, outcome.revised) == (None, None)
    assert (outcome.exceeded.generic, outcome.exceeded.revised) == (None, True)


def test_a_frequency_equal_to_the_tolerable_one_meets_it():
    data = changed(tank(), "outcomes", "spill", tolerable_frequency=SPILL)
    assert result_of(data).outcomes["spill"].exceeded.generic is False


def test_an_accident_that_escapes_every_tolerable_frequency_is_pointed_out():
    assert problems_of(changed(tank(), "scenarios", "S", outcome=None)) == [
        ("warning", "spill", "No scenario leads to this outcome yet."),
        ("warning", "S", "Its accident has no named outcome, so it counts against no tolerable frequency."),
    ]


@pytest.mark.parametrize(
    ("event", "fields", "severity", "words"),
    [
        ("overfill", {"frequency": None}, "error", "no generic frequency"),
        ("valve", {"probability": None}, "error", "no generic probability"),
        ("sensor", {"influences": [{"factor": "wear", "weight": 2}]}, "warning", "counts as C"),
        ("sensor", {"site_value": 0.3}, "warning", "RIFs have no effect"),
    ],
)
def test_what_an_event_lacks_is_listed(event, fields, severity, words):
    [problem] = problems_of(changed(tank(), "events", event, **fields))
    assert problem[:2] == (severity, event)
    assert words in problem[2]


def test_more_than_six_rifs_is_a_warning():
    data = tank(factors=[{"id": f"F{n}", "score": "C"} for n in range(7)])
    influences = [{"factor": f"F{n}", "weight": 2} for n in range(7)]
    [problem] = problems_of(changed(data, "events", "sensor", influences=influences))
    assert "7 RIFs" in problem[2]


def test_a_tree_deeper_than_python_s_stack_is_solved():
    data = changed(tank(), "barriers", "trip", fails_when="G1500")
    data["gates"] += [
        {"id": f"G{n + 1}", "type": "not", "inputs": [f"G{n}" if n else "valve"]} for n in range(1500)
    ]
    assert result_of(data).barriers["trip"].generic == pytest.approx(0.01)
