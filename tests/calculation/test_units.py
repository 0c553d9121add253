import math

import pytest

from app.calculation.calculate import calculate
from app.document.validation import parse_study
from app.formats.models import read_model, write_model

PARAMETERS = {
    "hourly": (1e-6, "per hour"),
    "yearly": (0.00876, "/an"),
    "fit": (1000, "FIT"),
    "hours": (8760, "h"),
    "days": (365, "jours"),
    "years": (1, "year"),
    "percent": (5, "%"),
    "count": (4, ""),
}


def study(field, source, *more):
    parameters = [{"id": key, "value": value, "unit": unit} for key, (value, unit) in PARAMETERS.items()]
    source = {"expression": source} if isinstance(source, str) else source
    return parse_study(
        {
            "format": 1,
            "title": "T",
            "parameters": [*parameters, *more],
            "events": [{"id": "e", field: source}],
        }
    )


def calculated(field, source, *more):
    result = calculate(study(field, source, *more))
    return result.events["e"].generic, [(problem.severity, problem.element) for problem in result.problems]


@pytest.mark.parametrize(
    ("unit", "per_hour"),
    [
        *(
            (unit, 1)
            for unit in ("per hour", "/h", "1/h", "h-1", "h⁻¹", "par heure", "failures per hour", "hours-1")
        ),
        *(
            (unit, 1 / 8760)
            for unit in ("per year", "/yr", "/y", "an-1", "par an", "demands/year", "p.a.", "Per Year")
        ),
        *((unit, 1e-9) for unit in ("FIT", "fit", "FITs")),
        ("per million hours", 1e-6),
        ("par jour", 1 / 24),
        ("/s", 3600),
    ],
)
def test_a_rate_in_any_spelling(unit, per_hour):
    found = calculated("frequency", {"parameter": "x"}, {"id": "x", "value": 2, "unit": unit})
    assert found == (pytest.approx(2 * per_hour * 8760), [])


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"{rate} * {time} / 2"
            for rate in ("hourly", "yearly", "fit")
            for time in ("hours", "days", "years")
        ),
        "0.5 * hourly * 8760",
        "(hourly + yearly) * days / 4",
        "-log(e_power(-yearly * days)) / 2",
        "nlog(yearly, 3) * max(days, years) / 2",
        "if days > hours / 2 then yearly * time() / 2 else 0",
        "percent * 0.0876",
        # These convert by hand.
        "yearly / 8760 * hours / 2",
        "fit * 1e-9 * hours / 2",
        "hourly * days * 24 / 2",
        "yearly / 8760 * days / 2",
        "(yearly + yearly) / 8760 * hours / 4",
    ],
)
def test_a_probability_from_quantities_in_any_units(text):
    assert calculated("probability", text) == (pytest.approx(0.00438), [])


@pytest.mark.parametrize(
    "text",
    [
        "count * hourly",
        "4 * yearly",
        "4 * hourly * 8760",
        "4 * hourly * 24 * 365",
        "4 * fit * hours",
        "0.03504 / years",
    ],
)
def test_a_frequency_is_converted_once(text):
    assert calculated("frequency", text) == (pytest.approx(4 * 0.00876), [])


@pytest.mark.parametrize(
    "text",
    [
        "exponential(yearly, days)",
        "exponential(fit, time())",
        "exponential(yearly, 8760)",
        "exponential(yearly, time() / 8760)",
    ],
)
def test_a_components_function_takes_any_units(text):
    assert calculated("probability", text)[0] == pytest.approx(-math.expm1(-0.00876))


@pytest.mark.parametrize(
    ("field", "source"),
    [
        ("probability", {"parameter": "days"}),
        ("probability", {"parameter": "hourly"}),
        ("probability", {"failure_rate": {"parameter": "hours"}, "test_interval": 8760}),
        ("probability", {"exponential_rate": {"parameter": "percent"}}),
        ("probability", "hourly / hours"),
        ("probability", "hourly * hours + days"),
        ("frequency", {"parameter": "years"}),
        ("frequency", {"operations_per_year": 3, "error_probability": {"parameter": "yearly"}}),
        # A year or an hour? Running hours, or so many pumps?
        ("probability", "yearly * 1 / 2"),
        ("frequency", "hourly * 4000"),
    ],
)
def test_a_unit_that_does_not_fit_or_is_unclear_leaves_no_figure(field, source):
    assert calculated(field, source) == (None, [("error", "e")])


def test_what_is_assumed_of_a_bare_number_is_said():
    assert calculated("probability", "1e-6 * days / 2") == (pytest.approx(0.00438), [("warning", "e")])


def test_an_unknown_unit_is_a_warning():
    found = calculated("probability", {"parameter": "x"}, {"id": "x", "value": 0.2, "unit": "furlongs"})
    assert found == (0.2, [("warning", "x")])


@pytest.mark.parametrize(
    "relay",
    [
        {"value": {"parameter": "yearly"}},
        {"value": {"parameter": "yearly"}, "unit": "FIT"},
        {"value": {"expression": "2 * fit / 2"}},
        {"value": {"expression": "yearly / 8760"}, "unit": "/h"},
    ],
)
def test_a_unit_passes_through_another_parameter(relay):
    found = calculated("probability", {"exponential_rate": {"parameter": "relay"}}, {"id": "relay"} | relay)
    assert found == (pytest.approx(-math.expm1(-0.00876)), [])


@pytest.mark.parametrize(
    ("field", "source"),
    [
        ("probability", {"failure_rate": {"parameter": "yearly"}, "test_interval": 8760}),
        ("probability", {"exponential_rate": {"parameter": "fit"}}),
        ("probability", "periodic_test(yearly, days, days, time())"),
        ("frequency", {"parameter": "hourly"}),
    ],
)
def test_an_export_converts_too(field, source):
    original = study(field, source)
    again = read_model([("m.xml", write_model(original, "xml"))])
    assert calculate(again).events["e"].generic == pytest.approx(calculate(original).events["e"].generic)


@pytest.mark.parametrize(
    ("own", "delay"),
    [({"value": 6, "unit": "per day"}, "exp(x)"), ({"value": {"parameter": "days"}}, "exp(91.25 / x)")],
)
def test_a_nets_delay_is_converted(own, delay):
    net = {
        "id": "n",
        "horizon": 4 if "unit" in own else 96,
        "histories": 20_000,
        "parameters": [{"id": "x"} | own],
        "places": [{"id": "up", "tokens": 1}, {"id": "down"}],
        "transitions": [{"id": "fail", "inputs": ["up"], "outputs": ["down"], "delay": delay}],
        "indicators": [{"id": "failed", "expression": "#down > 0"}],
    }
    data = study("probability", 0.1).data() | {"nets": [net]}
    assert calculate(parse_study(data)).nets["n"].indicators["failed"].mean == pytest.approx(
        1 - 1 / math.e, abs=0.012
    )
