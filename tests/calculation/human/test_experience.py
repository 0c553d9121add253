import pytest

from app.calculation.calculate import calculate
from app.document.validation import parse_study
from app.drawing.human.experience import draw_split
from app.examples import EXAMPLES
from app.formats.study_file import read_study
from app.language.errors import InputError


def calculated(**fields):
    events = [{"id": "slip", "probability": {"experience": "OE"}}]
    result = calculate(
        parse_study({"format": 1, "title": "T", "experience": [{"id": "OE"} | fields], "events": events})
    )
    assert result.events["slip"].generic == result.experience["OE"].value
    return result.experience["OE"], " ".join(problem.message for problem in result.problems)


def test_the_metro_gives_its_reference_values_and_warns():
    result = calculate(read_study(EXAMPLES["metro"].read_bytes()))
    found = [(one.demands, one.errors, one.rate, one.low, one.high) for one in result.experience.values()]
    assert found[0] == pytest.approx((216_474, 24, 1.108678e-4, 7.644930e-5, 1.559155e-4), rel=1e-6)
    assert found[1] == pytest.approx((11_629_808.64, 5, 4.299297e-7, 1.694052e-7, 9.039729e-7), rel=1e-6)
    assert [p.element for p in result.problems if "pooled" in p.message] == ["stop-at-closed-station"]


def test_with_no_error_trees_take_the_jeffreys_mean():
    found, problems = calculated(periods=[{"demands": 999, "errors": 0}])
    assert (found.rate, found.value) == (0, pytest.approx(0.5 / 1000))
    assert "Jeffreys" in problems


def test_a_prior_is_updated_and_never_hides_missing_records():
    prior, periods = {"mean": 0.01, "strength": 200}, [{"demands": 800, "errors": 4}]
    found, _ = calculated(prior=prior, periods=periods)
    assert (found.posterior.a, found.posterior.b, found.value) == pytest.approx((6, 994, 0.005))
    assert calculated(prior=prior | {"take_mean": True}, periods=periods)[0].value == pytest.approx(0.006)
    assert calculated(prior={"starter": "doors-open"})[0].value == pytest.approx(1.31e-6)
    assert calculated(prior=prior, periods=[{"demands": 800}])[0].value is None


def test_a_label_splits_the_rate_and_loses_no_period():
    places = [{"place": "Tunnel"}, {"place": "tunnel"}, {"place": "<open>"}, {}]
    found, _ = calculated(
        periods=[{"demands": 100, "errors": 3 - n, "labels": p} for n, p in enumerate(places)]
    )
    split = found.by_label["place"]
    assert [(g.name, g.errors, g.demands) for g in split.groups] == [
        ("Tunnel", 5, 200),
        ("<open>", 1, 100),
        ("", 0, 100),
    ]
    assert "&lt;open&gt;" in draw_split(found, split)


def test_the_rate_since_a_change_needs_every_error_dated():
    first = {"start": "2020-01-01", "end": "2020-01-11", "per_day": 10, "errors": 3}
    later = {
        "changed_on": "2021-01-01",
        "start": "2021-01-06",
        "end": "2021-01-16",
        "per_day": 1,
        "errors": 0,
    }
    assert calculated(change="limited", periods=[first, later])[0].since_change == []
    first["errors_by_day"] = {"2020-01-07": 2, "2020-01-08": 1}
    bands = calculated(change="limited", periods=[first, later])[0].since_change
    assert [(b.first_day, b.last_day, b.errors, b.demands) for b in bands] == [
        (0, 6, 2, 72),
        (7, 13, 1, 37),
        (14, 14, 0, 1),
    ]


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"periods": [{"start": 0}]}, "“0” is not a date"),
        ({"periods": [{"start": "01/10/09"}]}, "could mean"),
        ({"periods": [{"errors": 1, "errors_by_day": {"2020-01-01": 2}}]}, "log has 2"),
        ({"prior": {"mean": 0.1}}, "in one way"),
        ({"prior": {"mean": 0.9, "error_factor": 10}}, "No beta law"),
    ],
)
def test_bad_data_gets_a_plain_message(fields, cause):
    with pytest.raises(InputError, match=cause):
        calculated(**fields)
