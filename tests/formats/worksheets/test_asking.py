"""Worksheets that leave something open, and HAZOP rows that must stay apart."""

import pytest

from app.document.validation import parse_study
from app.formats.spreadsheets.writing import write_workbook
from app.formats.worksheets.importing import try_worksheets
from app.formats.worksheets.paraphrases import paraphrased
from app.formats.worksheets.reading import Choices
from tests.support.studies import tank

PUMPS = {"format": 1, "title": "T", "events": [{"id": "P-101", "name": "Feed pump", "probability": 0.1}]}
HEADINGS = ["No.", "Deviation", "Causes", "Consequences"]


def attempt(content, data=None, **choices):
    content = content.encode() if isinstance(content, str) else content
    return try_worksheets(content, parse_study(data or tank()), Choices(**choices))


def study(content, data=None, **choices):
    return attempt(content, data, **choices).accepted().study


def asked(content, data=None, **choices):
    return attempt(content, data, **choices).outcome.flaws[0].path[0]


@pytest.mark.parametrize(
    ("heading", "role"),
    [
        ("Credible causes", "causes"),
        ("Description of the deviation", "deviation"),
        ("Conséquences redoutées", "consequences"),
        ("Safeguards in place", "safeguards"),
        ("Mesures de prévention existantes", "safeguards"),
        ("Additional controls", "recommendation"),
        ("Safeguards (proposed)", "recommendation"),
        ("Node #", "node_number"),
        *(
            (heading, "")
            for heading in ("Cause frequency", "Action by", "Action responsible", "Safeguard type")
        ),
        *((heading, "") for heading in ("Fréquence de la cause", "Action no.", "Cause / consequence")),
    ],
)
def test_a_heading_is_known_by_its_head_noun(heading, role):
    assert paraphrased(heading) == role


@pytest.mark.parametrize(
    ("second", "rows"),
    [
        (",,,,Relief valve", 1),
        (",,,Seal leaks,Gas detector", 1),
        ("1,No flow,Pump trips,Seal leaks,Gas detector", 1),
        (",No flow,Pump trips,Seal leaks,Gas detector", 2),
        (",No flow,,Seal leaks,Gas detector", 2),
        ("1,No flow,Valve shut,Seal leaks,Gas detector", 2),
        ("2,,,Seal leaks,Gas detector", 2),
        (",,-,Seal leaks,Gas detector", 2),
    ],
)
def test_rows_merge_only_where_one_continues_the_other(second, rows):
    found = attempt(
        f"{','.join(HEADINGS)},Safeguards\n1,No flow,Pump trips,Runs dry,Trip\n{second}"
    ).accepted()
    assert len(found.study.hazop) == rows
    assert found.layout.rows[-1].into == (2 if rows == 1 else None)


def test_a_column_that_is_not_read_keeps_rows_apart():
    assert len(study("System,No.,Deviation,Causes\nFeed,1,No flow,Trip\nOil,1,No flow,Trip").hazop) == 2


def test_what_is_inherited_follows_the_order_of_the_columns():
    rows = study("Guide word,Parameter,Causes\nNo,Flow,a\n,Pressure,b\nMore,,c").hazop
    assert [(row.guide_word, row.parameter) for row in rows] == [
        ("No", "Flow"),
        ("No", "Pressure"),
        ("More", ""),
    ]


def test_two_sheets_that_disagree_are_asked_about():
    book = write_workbook({name: [["Tag", "PFD"], ["X", pfd]] for name, pfd in (("Old", 0.1), ("New", 0.2))})
    assert (asked(book), study(book, sheet="New").event["X"].probability) == ("sheet", 0.2)


def test_a_later_file_does_not_overwrite_another_nodes_rows():
    first = study("Node,No.,Deviation,Causes\nFeed,1,No flow,Pump trips")
    both = study("Node,No.,Deviation,Causes\nCooling,1,No flow,Pump trips", first.data())
    assert [(row.id, row.node) for row in both.hazop] == [("1", "Feed"), ("Cooling 1", "Cooling")]
    reworded = study("Node,No.,Deviation,Causes\nCooling,1,No flow,Pump stops", both.data())
    assert [row.causes for row in reworded.hazop] == ["Pump trips", "Pump stops"]


def test_sheets_may_be_imported_one_at_a_time():
    book = write_workbook({n: [HEADINGS, [1, "No flow", f"{n} pump trips", "Fire"]] for n in ("Feed", "Oil")})
    both = study(book, study(book, sheet="Feed").data(), sheet="Oil")
    assert [row.node for row in both.hazop] == ["Feed", "Oil"]
    assert attempt(book, both.data()).accepted().changes == []


def test_two_revisions_in_one_workbook_are_asked_about():
    book = write_workbook({name: [HEADINGS, [1, "No flow", "Pump trips", name]] for name in ("Old", "New")})
    assert asked(book) == "sheet"
    assert [row.consequences for row in study(book, sheet="New").hazop] == ["New"]
    assert len(study(book, every_sheet=True).hazop) == 2


def test_rival_columns_are_asked_about_and_may_both_be_kept():
    text = "Deviation,Causes,Safeguards,Protections\nNo flow,Pump trips,Alarm,Relief valve"
    assert asked(text) == "columns"
    assert study(text, columns=["Protections=safeguards"]).hazop[0].safeguards == "Relief valve"
    assert (
        study(text, columns=["", "", "safeguards", "safeguards"]).hazop[0].safeguards
        == "Alarm – Relief valve"
    )


def test_a_column_added_to_a_text_does_not_push_out_the_one_that_has_it():
    text = "Deviation,Causes,Safeguards,Interlocks\nNo flow,Pump trips,Alarm,Low flow trip"
    assert study(text, columns=["Interlocks=safeguards"]).hazop[0].safeguards == "Alarm – Low flow trip"


def test_subheadings_that_could_be_data_are_asked_about():
    text = "Deviation,,Cause,\nPlace,Kind,Item,Fault\nTank,High level,Pump,Runs on"
    assert asked(text) == "subheadings"
    assert [row.causes for row in study(text, subheadings=True).hazop] == ["Pump – Runs on"]
    assert len(study(text, subheadings=False).hazop) == 2


def test_unknown_headings_can_be_given_their_roles():
    text = "Anlage 4;Stand;Mai\nKennzeichen;Ausfallrate (pro Stunde);Prüfintervall (h)\nX;6E-07;8.760"
    assert asked(text) == "columns"
    chosen = {"header_row": 2, "columns": ["tag", "failure_rate", "test_interval"]}
    assert "not understood" in str(attempt(text, **chosen).outcome)
    found = study(text, rate_unit="per hour", **chosen).event["X"]
    assert found.data()["probability"] == {"failure_rate": 6e-7, "test_interval": 8760}


@pytest.mark.parametrize(
    "text", ["Tag,Probability,Updated probability\nX,0.1,0.2", "Tag,Description,Likelihood\nX,Pump,0.1"]
)
def test_numbers_that_may_be_the_value_are_not_dropped(text):
    assert asked(text) == "columns"


def test_a_mean_time_must_agree_with_the_rate_beside_it():
    text = "Tag,MTBF (h),Rate (/h),MTTR (h)\nX,{},3.3e-5,24"
    assert study(text.format(30_000)).event["X"].probability.failure_rate == 3.3e-5
    assert "contradicts" in str(attempt(text.format(3000)).outcome)


@pytest.mark.parametrize(("cell", "hours"), [("8.760 h", 8760), ("1.500 years", 13_140), ("1,5 an", 13_140)])
def test_a_number_with_its_unit_is_read_by_the_same_rules(cell, hours):
    assert study(f"Tag;Rate (/h);Interval\nX;1e-6;{cell}").event["X"].probability.test_interval == hours


def test_an_unusual_figure_is_pointed_out():
    [warning] = attempt("Tag,Rate (/h),Interval (h)\nX,1e-6,8.76").accepted().warnings
    assert str(warning).startswith("Row 2, Interval (h): A proof test every 8.76 hours is unusual")


@pytest.mark.parametrize(("tag", "name"), [("P101", ""), ("p_0101", "Pump"), ("GA-1", "feed  pump")])
def test_a_tag_that_is_like_an_event_is_asked_about(tag, name):
    text = f"Tag,Name,Probability\n{tag},{name},0.2"
    assert asked(text, PUMPS) == "events"
    assert attempt(text, PUMPS).layout.matches[0].events == ["P-101"]
    for answer, values in (("P-101", [0.2]), (tag, [0.1, 0.2])):
        assert [
            event.probability for event in study(text, PUMPS, events=[f"{tag}={answer}"]).events
        ] == values
    assert [len(study(text, PUMPS, alike=alike).events) for alike in ("same", "new")] == [1, 2]


def test_a_file_that_lists_both_events_tells_them_apart():
    assert len(study("Tag,Name,Probability\nP-102,Feed pump,0.2\nP-101,Feed pump,0.1", PUMPS).events) == 2
