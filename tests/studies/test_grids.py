"""What a grid's script sends, and what comes of it."""

import json
import random
import uuid
from itertools import product

import pytest

from app.studies import storage
from app.studies.pages.grids import GRIDS
from tests.studies.samples import every_feature
from tests.support.clients import text_of


class Page:
    """Speaks as the script does. Rows go by their tags or, where they have none, their names."""

    def __init__(self, client, study, name, owner_id=""):
        self.client, self.address, self.owner_id = client, f"{study}/grids/{name}/rows", owner_id
        self.parts, self.held = {}, {}
        self.refresh()

    def refresh(self):
        asked = {"id": self.owner_id, "have": ".".join(self.parts)}
        return self._take(self.client.get(self.address, params=asked))

    def _take(self, response):
        assert response.status_code == 200, text_of(response)
        answer = response.json()
        self.parts = {name: answer["parts"].get(name) or self.parts[name] for name in answer["order"]}
        self.layout, *lists = self.parts.values()
        self.rows = {row["key"]: row["cells"] for rows in lists for row in rows}
        return answer

    def key(self, tag):
        named = (key for key, cells in self.rows.items() if cells.get("id", cells.get("name")) == tag)
        return next(named, tag)

    def __getitem__(self, tag):
        return self.rows[self.key(tag)]

    def column(self, name):
        return [cells.get(name, "") for cells in self.rows.values()]

    def batch(self, rows=(), pasted=False, **more):
        entries = {
            (key := self.key(tag)): {
                column: {"text": text, "was": self.rows.get(key, {}).get(column, ""), "is_pasted": pasted}
                for column, text in cells.items()
            }
            for tag, cells in dict(rows).items()
        }
        return {"id": uuid.uuid4().hex, "rows": entries} | more

    def post(self, *batches):
        sent = json.dumps({"batches": batches, "held": self.held, "have": list(self.parts)})
        files, query = {"sent": ("sent.json", sent)}, {"id": self.owner_id}
        outcomes = self._take(self.client.submit(self.address, files=files, params=query))["outcomes"]
        for outcome in outcomes:
            held = {outcome["keys"].get(key, key): cells for key, cells in self.held.items()} | outcome[
                "held"
            ]
            self.held = {key: cells for key, cells in held.items() if cells}
        return outcomes[-1]

    def send(self, rows=(), **more):
        return self.post(self.batch(rows, **more))

    def problems(self):
        return {column: one["problem"] for cells in self.held.values() for column, one in cells.items()}


def new_study(owner, **lists):
    return f"/studies/{owner.api('POST', '/studies', {'format': 1, 'title': 'T'} | lists, expect=201)['id']}"


def document(owner, study):
    return owner.api("GET", f"{study}/document", expect=200)


def version(owner, study):
    return owner.api("GET", study, expect=200)["version"]


@pytest.fixture
def empty(owner):
    return new_study(owner)


@pytest.mark.parametrize("name", GRIDS)
def test_a_grid_shows_every_kind_of_value_and_pasting_that_back_changes_nothing(owner, work, name):
    data = every_feature(text := "<b>=1+1</b>")
    period = {"name": text, "start": "2020-01-02", "end": "2020-03-04", "per_day": 1.125, "errors": 1}
    story = {"id": text, "cicas": [{"name": text, "probability": {"p5": 0.1, "p50": 0.2, "p95": 0.3}}]}
    data["experience"] = [{"id": text, "periods": [period | {"labels": {text: text}}] * 2}]
    data["missions"] = [{"id": text, "scenarios": [story | {"non_reconfiguration": 0.3}]}]
    study = new_study(owner, **data)
    work()
    owner_id = text if name in ("periods", "stories") else ""
    shown = owner.get(f"{study}/grids/{name}", params={"id": owner_id})
    assert (shown.status_code, "<b>" in shown.text) == (200, False)
    page = Page(owner, study, name, owner_id)
    typed = {one["key"] for one in page.layout["columns"] if one["style"] not in ("figure", "link")}
    assert page.rows
    page.send({key: {c: cells.get(c, "") for c in typed} for key, cells in page.rows.items()}, pasted=True)
    assert (page.held, version(owner, study)) == ({}, 1)


def test_a_scribes_rows_are_numbered_and_their_deviations_offered(owner, empty):
    page = Page(owner, empty, "hazop")
    page.send({"+a": {"node": "Feed", "parameter": "pressure", "guide_word": "More"}})
    page.send({"+b": {"node": "Feed", "deviation": "Reverse flow"}})
    page.send({"+c": {"parameter": "Viscosity", "guide_word": "less"}})
    assert page.column("id") == ["H1", "H2", "H3"]
    assert page.column("deviation") == ["High pressure", "Reverse flow", "Viscosity: less"]
    assert (page["H2"]["parameter"], page["H2"]["guide_word"]) == ("Flow", "reverse")
    page.send({"H3": {"deviation": "Too thin"}})
    page.send({"H1": {"guide_word": "less"}, "H3": {"guide_word": "more"}})
    assert page.column("deviation") == ["Low pressure", "Reverse flow", "Too thin"]


def test_a_node_keeps_its_intent_through_a_deletion_and_a_renaming(owner):
    study = new_study(owner, hazop=[{"id": f"H{n}", "node": "Feed"} for n in (1, 2, 3)])
    page = Page(owner, study, "hazop")
    page.send({"H3": {"intent": "Bring 5 t/h"}})
    assert page.column("intent") == ["Bring 5 t/h"] * 3
    page.send(remove=[page.key("H1")])
    page.send({"H2": {"node": "Inlet"}})
    assert page.column("intent") == ["", "Bring 5 t/h"]
    page.send({"H3": {"node": "Inlet"}})
    assert [row.get("intent") for row in document(owner, study)["hazop"]] == ["Bring 5 t/h", None]


def test_safeguards_are_linked_to_barriers_and_go_into_the_scenario(owner):
    study = new_study(owner, barriers=[{"id": "PSV", "name": "Relief valve"}, {"id": "PAH"}])
    page = Page(owner, study, "hazop")
    page.send({"+a": {"causes": "Outlet shut", "safeguards": "relief valve\nBund"}})
    assert page["H1"]["barriers"] == "PSV"
    page.send({"H1": {"barriers": "PSV, PHA"}})
    assert "Did you mean “PAH”?" in page.problems()["barriers"]
    page.send({"H1": {"barriers": "PSV; PAH"}})
    page.send(act=page.key("H1"))
    assert document(owner, study)["scenarios"][0]["barriers"] == ["PSV", "B1", "PAH"]
    assert (page["H1"]["scenario"], page["H1"]["safeguards"]) == ("S1", "relief valve\nBund")


def test_a_batch_that_is_sent_again_adds_its_row_once_and_later_ones_follow_it(owner, empty):
    page = Page(owner, empty, "parameters")
    typed = ({"name": "Rate"}, {"value": "1,5E-3"}, {"id": "rate"}, {"value": "2e-3"})
    batches = [page.batch({"+a": cells}) for cells in typed]
    page.post(*batches[:2])
    page.post(*batches)
    assert document(owner, empty)["parameters"] == [{"id": "rate", "name": "Rate", "value": 2e-3}]
    assert (page.held, version(owner, empty)) == ({}, 5)


def test_two_people_keep_their_cells_and_only_the_same_cell_is_in_conflict(owner, editor, study):
    mine, theirs = Page(owner, study, "hazop"), Page(editor, study, "hazop")
    theirs.send({"H1": {"id": "1.1", "causes": "Theirs"}, "+a": {"causes": "Their row"}})
    mine.send({"H1": {"causes": "Mine", "consequences": "Mine too"}, "+a": {"causes": "My row"}})
    assert (mine["1.1"]["causes"], mine["1.1"]["consequences"]) == ("Theirs", "Mine too")
    assert mine.problems() == {"causes": "Someone has just set this to “Theirs”."}
    assert mine.column("causes")[-2:] == ["Their row", "My row"]
    theirs.send(remove=[theirs.key("H2")])
    [lost] = mine.send({"H2": {"causes": "Too late"}})["held"].values()
    assert (lost["causes"]["state"], lost["causes"]["text"]) == ("gone", "Too late")


def test_a_rate_waits_for_its_interval_and_a_bad_value_holds_back_nothing_else(owner, empty):
    page = Page(owner, empty, "events")
    page.send({"+a": {"id": "valve", "failure_rate": "2.5 per 10^6 h", "site_value": "2"}})
    assert page.problems() == {
        "failure_rate": "It needs a test interval too.",
        "site_value": "2 is outside 0 to 1.",
    }
    page.send({"valve": {"test_interval": "6 months"}})
    tested = {"failure_rate": 2.5e-6, "test_interval": 4380}
    assert document(owner, empty)["events"] == [{"id": "valve", "probability": tested}]
    assert list(page.problems()) == ["site_value"]


@pytest.mark.parametrize(
    ("before", "typed", "after"),
    [
        (
            {"probability": 0.1},
            {"failure_rate": "1e-6", "test_interval": "1 year"},
            {"failure_rate": 1e-6, "test_interval": 8760},
        ),
        (
            {"probability": {"failure_rate": 1e-6, "test_interval": 10, "first_test": 5}},
            {"test_interval": "20"},
            {"failure_rate": 1e-6, "test_interval": 20, "first_test": 5},
        ),
        (
            {"probability": {"exponential_rate": 1e-6}},
            {"failure_rate": "rate"},
            {"exponential_rate": {"parameter": "rate"}},
        ),
        (
            {"probability": {"failure_rate": 1e-6, "repair_rate": 1}},
            {"failure_rate": "2e-6"},
            {"failure_rate": 2e-6, "repair_rate": 1},
        ),
        ({"probability": {"failure_rate": 1e-6, "test_interval": 10}}, {"probability": "2 %"}, 0.02),
        (
            {"probability": {"failure_rate": 1e-6, "test_interval": 10}},
            {"failure_rate": "", "test_interval": ""},
            None,
        ),
        (
            {"probability": {"expression": "2 * rate"}},
            {"probability": "3 * rate"},
            {"expression": "3 * rate"},
        ),
        ({"frequency": 1}, {"frequency": "", "probability": "0,5"}, 0.5),
    ],
)
def test_failure_data_replace_only_what_they_state(owner, before, typed, after):
    study = new_study(owner, events=[{"id": "E"} | before], parameters=[{"id": "rate", "value": 1e-5}])
    page = Page(owner, study, "events")
    page.send({"E": typed})
    assert (page.held, document(owner, study)["events"][0].get("probability")) == ({}, after)


def test_a_paste_is_one_edit_and_each_of_its_rows_is_taken_whole_or_not_at_all(owner):
    events = [{"id": "linked", "probability": {"parameter": "p"}}]
    study = new_study(owner, events=events, parameters=[{"id": "p", "value": 0.1}])
    page = Page(owner, study, "events")
    rows = {
        "+a": {"id": "A", "name": "'=HYPERLINK(1)", "failure_rate": "1,5E-6", "test_interval": "8.760"},
        "+b": {"id": "B", "name": "ditto", "failure_rate": "2,5E-6", "test_interval": "17.520,0"},
        "+c": {"id": "C", "failure_rate": "#N/A", "test_interval": "100"},
        "+d": {"id": "A", "probability": "0,1"},
        "+e": {"id": "E", "probability": "=1/10"},
        "linked": {"probability": "0,2"},
    }
    page.send(rows, pasted=True)
    assert [(one["id"], one.get("name"), one["probability"]) for one in document(owner, study)["events"]] == [
        ("linked", None, {"parameter": "p"}),
        ("A", "=HYPERLINK(1)", {"failure_rate": 1.5e-6, "test_interval": 8760}),
        ("B", "=HYPERLINK(1)", {"failure_rate": 2.5e-6, "test_interval": 17520}),
    ]
    refused = [
        [name for name, one in cells.items() if one["state"] == "refused"] for cells in page.held.values()
    ]
    assert (refused, version(owner, study)) == (
        [["failure_rate"], ["id"], ["probability"], ["probability"]],
        2,
    )


@pytest.mark.parametrize(("text", "pasted"), [("8.760", True), ("8,760", True), ("8,760", False)])
def test_a_number_that_reads_in_two_ways_stays_in_its_cell(owner, empty, text, pasted):
    page = Page(owner, empty, "parameters")
    page.send({"+a": {"value": text}}, pasted=pasted)
    assert page.problems() == {"value": f"“{text}” could mean 8760 or 8.76. Write one of those."}


def test_a_pasted_table_is_read_by_its_headings_and_their_units(owner, empty):
    page = Page(owner, empty, "events")
    table = "Test interval (months)\tTag\tλDU (per 10^6 h)\n12\tTI 3216\t0.5"
    assert page.send({"+a": {"id": "Test interval (months)"}}, pasted=True, table=table)["is_imported"]
    tested = {"failure_rate": 5e-7, "test_interval": 8760}
    assert document(owner, empty)["events"] == [{"id": "TI 3216", "probability": tested}]
    alone = page.send({"TI 3216": {"failure_rate": "7"}}, pasted=True, table="λ (per 10^6 h)\n7")
    assert "nothing is saved" in alone["error"]
    assert not page.send({"+b": {"id": "TI 3217"}}, pasted=True, table="TI 3217\tIndicator")["is_imported"]


def test_a_value_that_makes_a_cycle_is_refused_alone(owner):
    study = new_study(owner, parameters=[{"id": "a", "value": {"parameter": "b"}}, {"id": "b"}, {"id": "c"}])
    page = Page(owner, study, "parameters")
    page.send({"b": {"value": "a"}, "c": {"value": "3"}})
    assert "circular" in page.problems()["value"]
    assert page["c"]["value"] == "3"
    assert "used by" in page.send(remove=[page.key("b")])["error"]
    page.send(remove=[page.key("a"), page.key("b")])
    assert page.column("id") == ["c"]


def test_scores_bring_their_rifs_and_revise_the_event(owner, work):
    study = new_study(owner, events=[{"id": "E", "probability": 0.01}])
    page = Page(owner, study, "scores")
    page.send({"E": {"score\tcompetence": "e"}})
    assert page.problems() == {"score\tcompetence": "It needs a weight too."}
    page.send({"E": {"weight\tcompetence": "10", "weight\tOur own": "10", "score\tOur own": "C"}})
    assert page.refresh()["is_stale"]
    work()
    assert not page.refresh()["is_stale"]
    # Half the weight at Q = 7, and half at 1.
    assert page["E"]["revised"] == "4.00×10⁻²"
    page.send({"E": {"weight\tOur own": ""}})
    stored = document(owner, study)
    assert stored["events"][0]["influences"] == [{"factor": "competence", "weight": 10, "score": "E"}]
    assert {factor["id"] for factor in stored["factors"]} == {"competence", "Our own"}


def test_periods_take_dates_in_the_order_that_they_show_and_no_total(owner):
    study = new_study(owner, experience=[{"id": "OE"}])
    page = Page(owner, study, "periods", "OE")
    rows = {
        "+a": {"name": "May", "start": "01/05/2020", "end": "31/05/2020", "per_day": "10"},
        "+b": {"name": "Total", "demands": "300"},
    }
    page.send(rows, pasted=True)
    assert "counted twice" in page.problems()["name"]
    page.post(page.batch({"May": {"multipliers\tTracks": "2"}}), page.batch({"May": {"errors": "3"}}))
    assert page["May"]["occasions"] == "600"
    page.send(table="Period\tDemands\tErrors\nJune\t400\t1")
    assert page.column("errors") == ["3", "1"]


def test_a_storys_terms_keep_their_reasons_and_one_that_has_a_reason_is_not_dropped(owner, work):
    study = new_study(owner, missions=[{"id": "M", "parameters": [{"id": "night", "value": 0.5}]}])
    page = Page(owner, study, "stories", "M")
    terms = {
        "situation\t0\tprobability": "night",
        "cicas\t0\tprobability": "0,1",
        "non_reconfiguration\t0\tprobability": "0.3",
    }
    page.send({"+a": {"function": "str", "mode": "w"} | terms})
    work()
    page.refresh()
    assert (page["story-1"]["function"], page["story-1"]["result"]) == ("Strategy", "1.50×10⁻²")
    [story] = document(owner, study)["missions"][0]["scenarios"]
    story["cicas"][0]["reason"] = "Seen in drills"
    owner.api("PATCH", f"{study}/missions/M", {"scenarios": [story], "version": 2}, expect=200)
    page.send(
        {
            "story-1": {
                "situation\t0\tprobability": "",
                "cicas\t0\tprobability": "",
                "situation\t1\tprobability": "2",
            }
        }
    )
    [story] = document(owner, study)["missions"][0]["scenarios"]
    assert ("situation" in story, story["cicas"]) == (False, [{"reason": "Seen in drills"}])
    assert page.problems() == {"situation\t1\tprobability": "2 is outside 0 to 1."}


@pytest.mark.parametrize(("name", "owner_id"), [("hazop", ""), ("periods", "OE")])
def test_rows_that_are_inserted_moved_and_deleted_at_random_stand_as_in_a_list(
    owner, monkeypatch, name, owner_id
):
    study, chance, expected = new_study(owner, experience=[{"id": "OE"}]), random.Random(5), []
    page, column = Page(owner, study, name, owner_id), "name" if owner_id else "id"
    for step in range(16):
        is_new = len(expected) < 3 or chance.random() < 0.4
        tag = f"r{step}" if is_new else expected.pop(chance.randrange(len(expected)))
        if not is_new and chance.random() < 0.3:
            page.send(remove=[page.key(tag)])
        else:
            place = chance.randint(0, len(expected))
            after = {"+" if is_new else page.key(tag): page.key(expected[place - 1]) if place else None}
            page.send({"+": {column: tag}} if is_new else {}, after=after)
            expected.insert(place, tag)
        assert page.column(column) == expected
    monkeypatch.setattr(storage, "documents", type(storage.documents)(4))
    stored = document(owner, study)
    assert [row[column] for row in stored.get("hazop") or stored["experience"][0]["periods"]] == expected


def test_a_page_is_sent_only_the_part_of_a_long_grid_that_has_changed(owner):
    study = new_study(owner, hazop=[{"id": f"H{n}"} for n in range(1000)])
    page, watching = Page(owner, study, "hazop"), Page(owner, study, "hazop")
    page.send({"+a": {"causes": "First"}}, after={"+a": None})
    answer = watching.refresh()
    assert len(answer["parts"]) <= 2 < len(answer["order"])
    assert watching.rows == page.rows


def test_a_viewer_reads_a_grid_and_cannot_change_it(viewer, study):
    page = Page(viewer, study, "hazop")
    assert page["H1"]["node"] == "Oil circuit"
    assert viewer.submit(page.address, files={"sent": ("sent.json", "{}")}).status_code == 403


@pytest.mark.parametrize(
    "sent", ["", "[]", '{"batches": [{"id": 1}]}', '{"batches": [{"id": "a", "rows": {"+": 3}}]}']
)
def test_what_the_script_would_never_send_is_refused(owner, empty, sent):
    assert owner.submit(f"{empty}/grids/hazop/rows", files={"sent": ("sent.json", sent)}).status_code == 422


@pytest.mark.parametrize(
    ("name", "owner_id"), [(name, {"periods": "OE", "stories": "M"}.get(name, "")) for name in GRIDS]
)
def test_no_text_in_any_column_breaks_a_grid(owner, name, owner_id):
    study = new_study(owner, experience=[{"id": "OE"}], missions=[{"id": "M"}])
    page = Page(owner, study, name, owner_id)
    added = [
        f"{one['key']}\t{text}"
        for family in page.layout["families"]
        for one in family["columns"]
        for text in ("x", " ", "\x00")
    ]
    columns = [*(one["key"] for one in page.layout["columns"]), *added, "unknown", "\t"]
    texts = ("1", "-1", "1e999", "nan", "a\x00b", "x" * 20_001, "#REF!", "1 – 0", "31/02/2020", ".")
    for pasted in (False, True):
        page.held = {}
        rows = {f"+{n}": {column: text} for n, (column, text) in enumerate(product(columns, texts))}
        outcome = page.send(rows, pasted=pasted)
        assert {*outcome["keys"], *page.held} >= rows.keys()
