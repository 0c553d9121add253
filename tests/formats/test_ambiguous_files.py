"""Files that could be read as something their author did not mean."""

import math

import pytest

from app.calculation.calculate import calculate
from app.formats.models import read_model
from app.formats.nested import read_yaml
from app.formats.panels.score_sheets.layout import SheetQuestion
from app.formats.panels.score_sheets.reading import read_score_sheets
from app.language.errors import InputError


@pytest.mark.parametrize(
    "line", ["guard: !blocked", "guard: ! blocked", "guard: #crew > 0", 'delay: #"a b" * 2']
)
def test_an_expression_that_yaml_would_swallow_is_refused(line):
    with pytest.raises(InputError, match=r"Line 2.*in quotes"):
        read_yaml(f"id: t\n{line}\nname: T\n")


def test_comments_and_plain_tags_are_still_read():
    text = "guard: # none yet\ndelay: !!str 2 #hours\nnote: #later\n"
    assert read_yaml(text) == {"guard": None, "delay": "2", "note": None}


def open_psa(body, **units):
    parameters = "".join(
        f'<define-parameter name="{name}" unit="{unit}"><float value="0.01"/></define-parameter>'
        for name, unit in units.items()
    )
    alias = '<define-parameter name="alias"><parameter name="rate"/></define-parameter>' * bool(units)
    return read_model(
        [("m.xml", f"<opsa-mef>{body}<model-data>{parameters}{alias}</model-data></opsa-mef>".encode())]
    )


@pytest.mark.parametrize(
    ("rate", "time", "until", "exponent"),
    [
        ("hours-1", "years", '<parameter name="time"/>', 1.752),
        ("fit", "hours", '<parameter name="time"/>', 2e-13),
        ("years-1", "hours", "<system-mission-time/>", 0.02),
        ("years-1", "years", '<parameter name="time"/>', 2e-4),
    ],
)
def test_a_components_units_are_converted_however_it_reaches_them(rate, time, until, exponent):
    law = f'<exponential><mul><int value="2"/><parameter name="alias"/></mul>{until}</exponential>'
    body = f'<model-data><define-basic-event name="e">{law}</define-basic-event></model-data>'
    found = calculate(open_psa(body, rate=rate, time=time)).events["e"].generic
    assert found == pytest.approx(-math.expm1(-exponent), abs=0, rel=1e-9)


def event_tree(instructions):
    start = '<define-initiating-event name="I" event-tree="T"/>'
    start += '<define-event-tree name="T"><define-sequence name="s"/>'
    return f'{start}<initial-state>{instructions}<sequence name="s"/></initial-state></define-event-tree>'


def test_an_hourly_initiating_frequency_is_not_taken_for_a_yearly_one():
    body = event_tree('<collect-expression><parameter name="alias"/></collect-expression>')
    assert calculate(open_psa(body, rate="years-1")).outcomes["s"].generic == 0.01
    assert calculate(open_psa(body, rate="hours-1")).outcomes["s"].generic == pytest.approx(87.6)


def test_an_event_tree_does_not_see_into_a_fault_tree_of_its_name():
    event = '<define-basic-event name="a" role="{}"><float value="{}"/></define-basic-event>'
    trees = f'<define-fault-tree name="T">{event.format("private", 0.5)}</define-fault-tree>'
    trees += f'<define-fault-tree name="U">{event.format("public", 0.1)}</define-fault-tree>'
    body = event_tree('<collect-formula><basic-event name="a"/></collect-formula>') + trees
    assert calculate(open_psa(body)).outcomes["s"].generic == pytest.approx(0.1)


def test_a_greatspn_integer_constant_must_be_whole():
    nodes = '<place name="P" marking="1"/><constant name="H" consttype="INTEGER" value="5/2"/>'
    project = f'<project><gspn name="n"><nodes>{nodes}</nodes><edges/></gspn></project>'
    with pytest.raises(InputError, match="not a whole number"):
        read_model([("n.pnpro", project.encode())])


@pytest.mark.parametrize("scale", ["(x1e-3)", "(%)", "[×10⁻³]"])
def test_a_scale_in_a_score_sheets_heading_is_refused(scale):
    question = SheetQuestion(1, "quantiles", "Probability", "valve", "", "", {})
    sheet = f"No.,5% {scale},50% {scale},95% {scale}\n1,1,2,3\n"
    with pytest.raises(InputError, match="scale out of this heading"):
        read_score_sheets(sheet.encode(), "expert.csv", [question])
