import io

import pytest
from xlsxwriter import Workbook

from app.document.validation import parse_study
from app.formats.spreadsheets.writing import write_workbook
from app.formats.worksheets.importing import read_worksheets
from app.formats.worksheets.preview import preview_of
from app.formats.worksheets.reading import Choices
from app.language.errors import InputError
from tests.support.studies import changed, tank


def read(text, data=None, **choices):
    content = text.encode() if isinstance(text, str) else text
    return read_worksheets(content, parse_study(data or tank()), Choices(**choices))


def event(text, key="X", data=None, **choices):
    return read(text, data, **choices).study.event[key].data()


def test_a_french_worksheet_names_each_event_once():
    found = read(
        "Étude BORA du four\n\n"
        "Événement;Fréquence (/an);Probabilité;Facteur;Poids;Note;Auteur\n"
        "Barrière 1;;;;;;\n"
        "Fuite;3·10-7;;COMPETENCE;8;b;Expert 1\n"
        ";;;pression temporelle;4;D;\n"
        ";;;Total;12;;\n"
        "FT-1;;2.61 E-3;;;;\n"
        ";;;Corosion;2;A;\n"
        "SENSOR;;0,1;Wear;6;D;\n"
    )
    assert found.study.event["Fuite"].data() == {
        "id": "Fuite",
        "frequency": 3e-7,
        "influences": [
            {"factor": "competence", "weight": 8, "score": "B"},
            {"factor": "time-pressure", "weight": 4, "score": "D"},
        ],
    }
    assert found.study.event["FT-1"].probability == 2.61e-3
    preview = preview_of(found, 1)
    assert [item.id for item in preview.added] == ["Fuite", "FT-1", "competence", "time-pressure", "Corosion"]
    assert [item.id for item in preview.unchanged] == ["sensor"]
    assert preview.ignored == ["Columns “Auteur”", "Row 4: “Barrière 1”", "Row 7: “Total · 12”"]
    assert "Did you mean “Corrosion”" in preview.warnings[0]


def test_merged_cells_and_headings_on_two_rows():
    file = io.BytesIO()
    with Workbook(file) as workbook:
        sheet = workbook.add_worksheet()
        merged = {
            "A1:H1": "Site study",
            "A2:A3": "Event",
            "C2:D2": "Limits (per month)",
            "E2:G2": "RIF",
            "A4:A5": "X",
        }
        for cells, text in merged.items():
            sheet.merge_range(cells, text)
        sheet.write("B2", "Frequency")
        sheet.write("H2", "Revised")
        sheet.write_row("B3", ["per month", "Low", "High", "Name", "Weight", "Score", "Frequency"])
        sheet.write_row("B4", [0.5, 0.1, 1, "Fatigue", 2, "A", 9])
        sheet.write_row("E5", ["wear", 4, "F"])
    found = event(file.getvalue())
    assert (found["frequency"], found["limits"]) == (6, {"low": 1.2, "high": 12})
    assert [influence["factor"] for influence in found["influences"]] == ["fatigue", "wear"]


@pytest.mark.parametrize(
    "table",
    [
        "Failure rate (per hour);Test interval (h)\nX;3e-7;8760",
        "Failure rate per 10^6 h;Test interval, months\nX;0.3;12",
        "Failure rate (per 106 hours);Test interval [years]\nX;0.3;1",
        "Failure rate (per 1,000,000 h);Test interval in days\nX;0.3;365",
        "Taux de défaillance (par million d'heures);Périodicité (mois)\nX;0,3;12",
        "λDU (×10⁻⁶ h⁻¹);TI (an)\nX;0,3;1",
        "Failure rate λ (10-6/h);Interval\nX;0.3;12 months",
        "Failure rate (FIT);Test interval (hours)\nX;300;8 760",
        "Failure rate (1/yr);Test interval (h)\nX;2.628e-3;8760",
        "Failure rate;Unit;Test interval;Unit\nX;0.3;per million hours;1;year",
        "Failure rate;Test interval\n;/10^6 h;months\nX;0.3;12",
        "Failure rate (/h);Test interval (h);PFD\nX;3e-7;8760;1.31e-3",
        "Failure rate (/h);Interval (h)\nY;1e-6;10\nTag;Failure rate (FIT);Interval (years)\nX;300;1",
    ],
)
def test_units_are_honoured(table):
    assert event(f"Tag;{table}")["probability"] == {"failure_rate": 3e-7, "test_interval": 8760}


def test_what_the_file_does_not_say_can_be_chosen():
    found = event("Tag;Rate;Interval\nX;2;6", rate_unit="per million hours", time_unit="months")
    assert found["probability"] == {"failure_rate": 2e-6, "test_interval": 4380}
    assert event("Event;Value\nX;0.1", role="frequency") == {"id": "X", "frequency": 0.1}
    assert event("Event;Probability\nX;0.1", role="frequency") == {"id": "X", "probability": 0.1}


@pytest.mark.parametrize(
    ("table", "key", "fields"),
    [
        ("Event;Value\noverfill;0.1", "overfill", {"frequency": 0.1}),
        ("Event;Value (per year)\nX;0.1", "X", {"frequency": 0.1}),
        ("Basic event;Value\nX;0.1", "X", {"probability": 0.1}),
        ("Event;Type;Frequency/probability\nX;Initiateur;0.1", "X", {"frequency": 0.1}),
        ("Event;Frequency (per hour)\nX;1e-5", "X", {"frequency": 0.0876}),
        ("Event;Failure rate (per hour)\noverfill;1e-5", "overfill", {"frequency": 0.0876}),
        ("Event;Probability (%)\nX;0.5", "X", {"probability": 0.005}),
        ("Event;Probability (%)\nX;0.5%", "X", {"probability": 0.005}),
        (
            "Tag;Event;PFD;Source\nX;Pump;0.1;Site log",
            "X",
            {"name": "Pump", "note": "Site log", "probability": 0.1},
        ),
        (
            "Tag;Rate (/h);MTTR (h)\nX;1e-5;8",
            "X",
            {"probability": {"failure_rate": 1e-5, "repair_rate": 0.125}},
        ),
    ],
)
def test_an_event_takes_the_role_that_is_stated(table, key, fields):
    assert event(table, key) == {"id": key, **fields}


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("Event;Value\nX;0.1", "Row 2, Value: The file does not say whether “X”"),
        ("Event;Probability\noverfill;0.1", "initiating event in the study"),
        ("Event;Frequency\nvalve;0.1", "basic event in the study"),
        ("Event;Frequency;Probability\nX;0.1;0.1", "contradicts"),
        ("Event;Probability\nX;0.1\nx;0.2", "Row 3.*contradicts “0.1”.*row 2"),
        ("Event;Probability\nX;1.5", "Row 2.*outside 0 to 1"),
        ("Event;Probability\nno-trip;0.5", "is a gate"),
        ("Event;Probability (per year)\nX;0.5", "does not suit"),
        ("Event;Frequency per fortnight\nX;0.5", "“per fortnight” is not understood"),
        ("Event;Frequency\n;per voyage\nX;0.5", "not understood"),
        ("All per hour\nEvent;Frequency\nX;0.5", "above the table"),
        ("Event;Frequency (/h);Low;High\nX;1e-5;1e-6;1", "this has none"),
        ("Event;Unit;Frequency\nX;per hour;0.5", "just after"),
        ("Event;Frequency (/h)\nX;2 per year", "two different units"),
        ("Tag;Rate;Interval (h)\nX;2;6", "Rate: It has no unit"),
        ("Tag;Rate (×10^6 /h);Interval (h)\nX;2;6", "not understood"),
        ("Tag;Rate (/h)\nvalve;2e-6", "needs both"),
        ("Tag;Rate (/h);Interval (h);PFD\nX;3e-7;12;1.31e-3", "Check their units"),
        ("Event;RIF;Score\nvalve;wear;B", "needs a weight"),
        ("Event;RIF;Score\nsensor;wear;B-C", "not a score"),
        ("Event;RIF;Score\nsensor;wear;3", "not a score"),
        ("Event;RIF;Weight\n;wear;2", "No event is named"),
        ("Event;RIF;Weight\nsensor;fatigue;0.4\n;tools;0.6", "another scale"),
        ("Event;Weight;Score\nsensor;2;B", "names no RIF"),
        ("No;Deviation;Cause\n1;More;a\n1;Less;b", "another deviation"),
        ("Apples;Pears\n1;2", "No table was found"),
        (write_workbook({"a": [["Event", "Probability (%)"], ["X", 0.5]]}), "50% or 0.5%"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "xlsx",
)
def test_what_is_wrong_or_ambiguous_is_refused(table, cause):
    with pytest.raises(InputError, match=cause):
        read(table)


def test_what_the_file_leaves_out_stays():
    data = changed(tank(), "events", "sensor", probability={"failure_rate": 3e-7, "test_interval": 8760})
    assert read("Event;Probability;RIF;Score\nsensor;1.31e-3;wear;", data).changes == []
    found = event("Event;Test interval (months)\nsensor;6", "sensor", data)
    assert found["probability"] == {"failure_rate": 3e-7, "test_interval": 4380}
    preview = preview_of(read("Event;RIF;Weight;Score\nsensor;fatigue;2;A", data), 1)
    assert preview.changed[0].details == ["New RIF Fatigue: weight 2, score A"]
    assert preview.warnings == ["“sensor” keeps the RIFs that the file does not list: wear."]


def test_a_number_does_not_cut_a_link():
    data = changed(
        tank(parameters=[{"id": "p", "value": 0.1}]), "events", "valve", probability={"parameter": "p"}
    )
    found = read("Event;Probability\nvalve;0.2", data)
    assert found.changes == []
    assert "is not used" in str(found.warnings[0])


def test_the_guide_word_no_is_not_a_heading():
    [row] = read("Guide word;Deviation;Causes\nNo;No flow;Pump trips").study.hazop
    assert (row.guide_word, row.deviation) == ("No", "No flow")


@pytest.mark.parametrize("table", ["Interval (h);PFD\nX;3e-7;8760;1e-3", "PFD\nX;3e-7;1e-3"])
def test_a_number_that_is_not_used_is_named(table):
    assert "is not used" in str(read(f"Tag;Rate (/h);{table}").warnings[0])


def test_study_wide_scores():
    assert read("RIF;Score\nWEAR;e").study.factor["wear"].score == "E"


def test_a_hazop_inherits_its_outline_and_imports_twice_as_once():
    text = (
        "Nœud : Circuit d'huile\n"
        "Paramètre;Mot-guide;Déviation;Causes;Conséquences;Barrières;Recommandations\n"
        "Débit;moins;Moins d'huile;Boucle en panne;Feu;Alarme;\n"
        ";;;;;Arrêt;=Déluge\n"
        ";;;Pompe arrêtée;Feu;;\n"
        ";plus;Plus d'huile;Vanne ouverte;;;\n"
        "Nœud : Gaz;;;;;;\n"
        "Pression;plus;Surpression;Détendeur;;;\n"
    )
    study = read(text).study
    assert [(row.id, row.node, row.parameter, row.deviation, row.safeguards) for row in study.hazop] == [
        ("H1", "Circuit d'huile", "Débit", "Moins d'huile", "Alarme\nArrêt"),
        ("H2", "Circuit d'huile", "Débit", "Moins d'huile", ""),
        ("H3", "Circuit d'huile", "Débit", "Plus d'huile", ""),
        ("H4", "Gaz", "Pression", "Surpression", ""),
    ]
    assert study.hazop[0].recommendation == "=Déluge"
    assert read(text, study.data()).changes == []
