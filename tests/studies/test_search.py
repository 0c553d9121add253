import pytest

from tests.support.clients import text_of

EVENTS = [
    {
        "id": "spare",
        "note": "Like SDV-3210, but open 100% of the time. " + "Filler. " * 40 + "<b>Œil</b> nu.",
    },
    {"id": "SDV-3210", "name": "Vanne d’arrêt bloquée"},
    {"id": "PT_17", "name": "Reads 2.5 bar on hot oil pump P 101"},
]


def add(client, **fields):
    return "/studies/" + client.api("POST", "/studies", {"format": 1} | fields, expect=201)["id"]


def search(client, text, **query):
    return client.api("GET", "/search", params={"q": text} | query, expect=200)["items"]


def marked(place):
    return [place["excerpt"][start:end] for start, end in place["marks"]]


@pytest.fixture
def plant(owner):
    return add(owner, title="Dépôt nord", site="Kårstø", tags=["GPL", "Seveso"], events=EVENTS)


def test_a_search_finds_what_people_expect_and_marks_it(owner, plant):
    for typed, element, field, shown in [
        ("DEPOT", None, "title", "Dépôt"),
        ("de\u0301po\u0302t", None, "title", "Dépôt"),
        ("karsto", None, "site", "Kårstø"),
        ("seves", None, "tags", "Seves"),
        ("SDV3210", "SDV-3210", "id", "SDV-3210"),
        ("sdv-3210", "SDV-3210", "id", "SDV-3210"),
        ("sdv\u20133210", "SDV-3210", "id", "SDV-3210"),
        ("321", "SDV-3210", "id", "321"),
        ("d'ARRET", "SDV-3210", "name", "d’arrêt"),
        ('"bloquee"', "SDV-3210", "name", "bloquée"),
        ("pt17", "PT_17", "id", "PT_17"),
        ("p-101", "PT_17", "name", "P 101"),
        ("hot-oil", "PT_17", "name", "hot oil"),
        ("oeil", "spare", "note", "Œil"),
        ("%", "spare", "note", "%"),
        ("_", "PT_17", "id", "_"),
    ]:
        [found] = search(owner, typed)
        best = found["places"][0]
        assert (best["element"], best["field"], marked(best)) == (element, field, [shown]), typed


def test_signs_are_plain_characters_and_every_word_is_needed(owner, plant):
    for typed in ("d%t", "d_pot", "25", "\\", "'; --", "depot sud", "", " "):
        assert search(owner, typed) == [], typed
    owner.api("GET", "/search", params={"q": "\x00"}, expect=422)
    [found] = search(owner, "karsto sdv 3210")
    assert [place["element"] for place in found["places"]] == ["SDV-3210", "spare", None]


def test_the_page_links_to_the_element_and_keeps_text_as_text(owner, plant):
    assert f'href="{plant}/events/view?id=SDV-3210"' in owner.get("/search?q=sdv3210").text
    assert "&lt;b&gt;<mark>Œil</mark>&lt;/b&gt;" in owner.get("/search?q=oeil").text
    refused = owner.get("/search", params={"q": "a" * 201})
    assert refused.status_code == 422
    assert "200 characters" in text_of(refused)
    assert "a" * 201 in refused.text


def test_the_search_follows_each_edit(owner, plant):
    owner.api("PUT", f"{plant}/events/PT_17", {"id": "PT-18", "name": "Drifts", "version": 1}, expect=200)
    assert search(owner, "pt17") == []
    assert search(owner, "drift")[0]["places"][0]["element"] == "PT-18"
    owner.api("DELETE", f"{plant}/events/PT-18", params={"version": 2}, expect=204)
    assert search(owner, "drift") == []
    typed = {"version": 3, "title": "Dépôt", "site": "Skikda", "tags": "LNG; lng , jetty,"}
    owner.submit(f"{plant}/describe", typed)
    assert search(owner, "karsto") == []
    assert search(owner, "skikda")[0]["study"]["tags"] == ["LNG", "jetty"]
    assert 'value="LNG, jetty"' in owner.get(f"{plant}/describe").text


def test_matches_come_in_pages_with_titles_first_and_archived_studies_last(owner):
    old = add(owner, title="Old valve")
    owner.api("PUT", f"{old}/archive", expect=204)
    add(owner, title="New valve")
    inner = add(owner, title="Tank", events=[{"id": f"valve{n}"} for n in range(5)])
    first = owner.api("GET", "/search?q=valve&limit=2", expect=200)
    found = first["items"] + search(owner, "valve", cursor=first["next"])
    assert [one["study"]["title"] for one in found] == ["New valve", "Tank", "Old valve"]
    assert (found[1]["count"], len(found[1]["places"])) == (5, 3)
    [whole] = search(owner, "valve", study=inner.rpartition("/")[2])
    assert len(whole["places"]) == 5
