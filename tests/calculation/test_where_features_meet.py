"""Figures that rest on two features at once, each against its closed form."""

import math

import numpy as np
import pytest
from scipy.stats import norm

from app.calculation.calculate import calculate
from app.calculation.options import Options
from app.document.changes.draft import Draft, renamed_in
from app.document.plans.edits import put_item, remove_item
from app.document.plans.items import ContextEvent
from app.document.validation import parse_study
from app.formats.models import read_model, write_model
from app.formats.study_file import join_studies
from app.language.errors import InputError
from tests.support.missions import crewed, mission, story
from tests.support.studies import changed, tank


def study_of(**lists):
    return parse_study({"format": 1, "title": "T"} | lists)


def in_parallel(*sources, **more):
    events = [{"id": f"e{n}", "probability": source} for n, source in enumerate(sources)]
    gate = {"id": "G", "type": "and", "inputs": [event["id"] for event in events]}
    return calculate(study_of(events=events, gates=[gate], barriers=[{"id": "B", "fails_when": "G"}], **more))


def warnings_of(result):
    return [(problem.element, problem.message) for problem in result.problems]


def mean_between_tests(rate, interval):
    return 1 + math.expm1(-rate * interval) / (rate * interval)


@pytest.mark.parametrize("first", [None, 0, 1000, 4380, 8760, 43800])
def test_a_lone_components_average_does_not_depend_on_its_first_test(first):
    result = in_parallel({"failure_rate": 3e-6, "test_interval": 8760, "first_test": first})
    assert result.barriers["B"].time.average.revised == pytest.approx(mean_between_tests(3e-6, 8760))
    assert result.barriers["B"].sil.revised == 1
    assert ["first test" in message for _element, message in warnings_of(result)] == [True] * (first == 43800)


def test_staggered_twins_are_averaged_once_their_tests_repeat():
    tested = {"failure_rate": 9e-6, "test_interval": 8760}
    found = in_parallel(tested, tested | {"first_test": 4380}).barriers["B"]
    ages = (np.arange(100_000) + 0.5) * 0.0876
    right = np.mean(np.expm1(-9e-6 * ages) * np.expm1(-9e-6 * ((ages + 4380) % 8760)))
    assert (found.time.average.revised, found.sil.revised) == (pytest.approx(right, rel=1e-6), 2)


@pytest.mark.parametrize(
    "source", [{"expression": "periodic_test(1e-6, week, week, time())"}, {"parameter": "q"}]
)
def test_the_tests_in_an_expression_are_integrated_between(source):
    parameters = [
        {"id": "week", "value": 168},
        {"id": "q", "value": {"expression": "periodic_test(1e-6, week, week, time())"}},
    ]
    found = in_parallel(source, parameters=parameters, mission_time=512 * 168).barriers["B"]
    assert found.time.average.revised == pytest.approx(mean_between_tests(1e-6, 168), rel=1e-6)


def test_a_repair_after_each_test_is_integrated_too():
    text = "periodic_test(1e-6, 0.5, 720, 720, time())"
    found = in_parallel({"expression": text}, mission_time=720 * 400).barriers["B"]
    # λ(τ/2 + MTTR), to the first order.
    assert found.time.average.revised == pytest.approx(1e-6 * (360 + 2), rel=5e-4)


def test_an_expressions_long_test_interval_is_averaged_whole():
    result = in_parallel({"expression": "periodic_test(1e-6, 43800, 43800, time())"})
    assert (result.barriers["B"].revised, result.problems) == (
        pytest.approx(mean_between_tests(1e-6, 43800)),
        [],
    )


def rare(**more):
    net = {
        "id": "plan",
        "histories": 10_000,
        "parameters": [{"id": "p", "value": 0.2} | more],
        "places": [{"id": "called", "tokens": 1}, {"id": "missed"}],
        "transitions": [{"id": "call", "inputs": ["called"], "outputs": ["missed"], "delay": "exp(p)"}],
        "indicators": [{"id": "miss", "expression": "#missed > 0"}],
    }
    measure = {"id": "M", "changes": [{"change": "net", "net": "plan", "parameter": "p", "value": 1e-3}]}
    data = tank(nets=[net], measures=[measure])
    return parse_study(changed(data, "events", "operator", probability={"net": "plan", "indicator": "miss"}))


def test_a_measure_carries_the_warnings_of_the_study_that_it_makes():
    [(element, message)] = warnings_of(calculate(rare(), Options(measures=True)))
    assert (element, message.startswith("With M: operator: Too few histories")) == ("M", True)


def test_a_measures_nets_are_set_against_point_values_even_when_sampling():
    study = rare(uncertainty="unif(0.1, 0.9)")
    plain, sampled = (calculate(study, Options(measures=True, samples=count)) for count in (0, 50))
    assert sampled.nets["plan"].indicators["miss"].mean > 0.35
    assert sampled.baseline.nets == plain.baseline.nets


@pytest.mark.parametrize(("event", "warned"), [("sensor", ["V"]), ("operator", [])])
def test_a_combination_says_when_the_order_of_applying_matters(event, warned):
    measures = [
        {"id": "R", "changes": [{"change": "redundancy", "like": "sensor", "id": "twin"}]},
        {"id": "V", "changes": [{"change": "value", "event": event, "value": 0.01}]},
    ]
    result = calculate(parse_study(tank(measures=measures)), Options(combinations=[["R", "V"], ["V", "R"]]))
    assert [element for element, message in warnings_of(result) if "Apply R last" in message] == warned


@pytest.mark.parametrize(
    ("lent", "own", "duration", "in_time"),
    [
        ("min", "min", "d", 1),
        ("h", "", "d", 0),
        ("min", "", "d min", 1),
        ("h", "min", "d", None),
        ("min", "", "d", None),
    ],
)
def test_a_plan_counts_a_borrowed_time_in_the_studys_unit_or_is_refused(lent, own, duration, in_time):
    plan = {
        "activities": [{"id": "go", "duration": duration}],
        "indicators": [{"id": "there", "needs": ["go"], "deadline": "30 min"}],
    }
    lists = {
        "parameters": [
            {"id": "drive", "value": 2, "unit": lent},
            {"id": "relay", "value": {"parameter": "drive"}},
        ],
        "nets": [
            {
                "id": "n",
                "histories": 10,
                "parameters": [{"id": "d", "value": {"parameter": "relay"}, "unit": own}],
                "plan": plan,
            }
        ],
    }
    if in_time is None:
        with pytest.raises(InputError, match=f"“drive”, which is in {lent}"):
            study_of(**lists)
    else:
        assert calculate(study_of(**lists)).nets["n"].indicators["there"].mean == in_time


@pytest.mark.parametrize("kind", ["missions", "nets"])
def test_an_own_parameter_never_reads_the_studys_in_place_of_its_neighbour(kind):
    def with_wind(value):
        own = [{"id": "wind", "value": value}, {"id": "gale", "value": {"expression": "wind / 2"}}]
        return study_of(
            parameters=[{"id": "wind", "value": 0.002}], **{kind: [{"id": "x", "parameters": own}]}
        )

    with_wind({"parameter": "wind"})
    with pytest.raises(InputError, match="“wind” is one of its own parameters"):
        with_wind(0.2)


def test_files_that_disagree_on_the_mission_time_are_not_joined():
    day, silent = {"format": 1, "title": "A", "mission_time": 24}, {"format": 1}
    assert join_studies([silent, day, day | {"mission_time": "24,0"}]).mission_time == 24
    with pytest.raises(InputError, match="24 / 8760 h"):
        join_studies([day, day | {"mission_time": 8760}])


def test_site_values_do_not_hide_an_incomplete_common_cause_factor():
    group = {"id": "g", "model": "beta", "members": ["sensor", "operator"], "factors": [{"mission": "stop"}]}
    data = tank(missions=[mission(scenarios=[story(), {"id": "later"}])], common_causes=[group])
    for member in group["members"]:
        data = changed(data, "events", member, site_value=0.01)
    found = calculate(parse_study(data)).outcomes["spill"]
    assert (found.incomplete, found.exceeded.revised) == (["stop"], None)


def test_a_partial_sum_is_not_exported_as_a_probability():
    with pytest.raises(InputError, match=r"“stop”.*unfinished"):
        write_model(parse_study(crewed(missions=[mission(residual=None)])), "xml")


def test_a_place_named_by_its_number_stays_the_same_place_as_the_plan_changes():
    plan = {"resources": [{"id": "pump", "failure": 0.1}]}
    study = study_of(nets=[{"id": "n", "plan": plan, "indicators": [{"id": "i", "expression": "#3 > 0"}]}])
    draft = Draft(study)
    put_item(draft, study.net["n"], None, ContextEvent(id="leak"))
    assert draft.study.net["n"].indicators[0].expression == "#pump_failed > 0"
    draft = Draft(study)
    remove_item(draft, study.net["n"], study.net["n"].plan.find("pump"))
    with pytest.raises(InputError, match="pump_failed"):
        draft.checked_changes()


def test_a_borrowed_error_probability_stays_a_probability():
    def overfills(**parameter):
        frequency = {"operations_per_year": 10, "error_probability": {"parameter": "p"}}
        data = changed(tank(parameters=[{"id": "p"} | parameter]), "events", "overfill", frequency=frequency)
        data["scenarios"][0]["barriers"] = []
        return calculate(parse_study(data), Options(samples=4000)).scenarios["S"]

    assert overfills(value=5).revised is None
    sigma = math.log(10) / 1.645
    mu = math.log(0.3) - sigma**2 / 2
    cut_off = 0.3 * norm.cdf((-mu - sigma**2) / sigma) + norm.sf(-mu / sigma)
    assert overfills(value=0.3, uncertainty="nlog(0.3, 10)").uncertainty.mean == pytest.approx(
        10 * cut_off, rel=2e-3
    )


def test_renamings_in_one_expression_do_not_run_into_each_other():
    parameters = [{"id": "a", "value": 0.1}, {"id": "b", "value": 0.001}]
    study = study_of(parameters=parameters, events=[{"id": "e", "probability": {"expression": "a*b"}}])
    renamed = renamed_in(study.event["e"], {("parameter", "a"): "b", ("parameter", "b"): "c"})
    assert renamed.probability.expression == "b*c"


@pytest.mark.parametrize(
    ("own", "duration", "in_time"),
    [
        ({"value": 6, "unit": "per hour"}, "exp(t)", 1 - math.exp(-18)),
        ({"value": 6, "unit": "/h"}, "exp(t) min", None),
        ({"value": 2, "unit": "per day"}, "exp(t)", None),
        ({"value": 2, "unit": "j⁻¹"}, "exp(t) days", 1 - math.exp(-0.25)),
        ({"value": 60, "unit": "km/h"}, "60 * 5 / t min", 1),
        ({"value": 2, "unit": "weeks"}, "t", 0),
        ({"value": 2, "unit": "weeks"}, "1.2 * t", None),
        ({"value": {"expression": "1.2 * T"}}, "t", None),
        ({"value": {"expression": "24 * T"}, "unit": "h"}, "t", 0),
    ],
)
def test_a_rate_or_a_long_time_counts_in_its_unit_or_is_refused(own, duration, in_time):
    plan = {
        "activities": [{"id": "go", "duration": duration}],
        "indicators": [{"id": "there", "needs": ["go"], "deadline": "3 h"}],
    }
    net = {"id": "n", "horizon": 3, "histories": 20_000, "parameters": [{"id": "t"} | own], "plan": plan}
    lists = {"parameters": [{"id": "T", "value": 2, "unit": "days"}], "nets": [net]}
    if in_time is None:
        with pytest.raises(InputError, match="is in"):
            study_of(**lists)
    else:
        found = calculate(study_of(**lists)).nets["n"].indicators["there"]
        assert found.mean == pytest.approx(in_time, abs=0.012)


def test_a_staggered_test_beside_an_untested_component_is_warned_of():
    tested = {"failure_rate": 3e-6, "test_interval": 8760, "first_test": 4380}
    [(element, message)] = warnings_of(in_parallel(tested, {"exponential_rate": 1e-5}))
    assert (element, "staggered" in message) == ("e0", True)


def failing(delay, **more):
    places = [{"id": "up", "tokens": 1}, {"id": "down"}]
    transitions = [{"id": "fail", "inputs": ["up"], "outputs": ["down"], "delay": delay}]
    return {"id": "n", "horizon": 1, "places": places, "transitions": transitions} | more


@pytest.mark.parametrize(
    ("delay", "words"),
    [("exp((1 + #down) * (1 + time()))", "cannot also hold"), ("exp(3×10-4)", "power of ten")],
)
def test_a_delay_that_would_be_misread_is_refused(delay, words):
    with pytest.raises(InputError, match=words):
        study_of(nets=[failing(delay)])


def test_a_rare_large_loss_is_not_called_precise_before_it_is_seen():
    loss = [{"id": "loss", "expression": "1e6 * #down"}]
    net = failing("exp(1e-9)", histories=50_000, precision=1, indicators=loss)
    found = calculate(study_of(nets=[net])).nets["n"]
    assert (found.histories, found.is_precise) == (50_000, False)


def test_pnml_keeps_a_value_that_rests_on_the_mission_time():
    net = failing("exp(p)", parameters=[{"id": "p", "value": {"expression": "time() / 1000"}}])
    again = read_model([("n.pnml", write_model(study_of(nets=[net], mission_time=24), "pnml"))])
    assert again.nets[0].parameters[0].value == 0.024
