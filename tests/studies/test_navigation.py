import pytest

from app.document.wording.vocabulary import textbook_gap
from app.studies.service import example_id, install_examples
from tests.support.clients import text_of


def found(client, study, text):
    return client.api("GET", f"{study}/jump", params={"q": text}, expect=200)["items"]


@pytest.fixture
def study(owner):
    events = [
        {"id": "XV-10", "name": "Vanne d'arrêt <b>bloquée</b>"},
        {"id": "PT-7", "name": "Stuck near XV-1"},
        {"id": "AXV-1"},
        {"id": "XV-1", "name": "Inlet valve stuck"},
    ]
    parameters = [{"id": f"p{number}", "value": 1} for number in range(45)]
    document = {"format": 1, "title": "Ways", "events": events, "parameters": parameters}
    return f"/studies/{owner.api('POST', '/studies', document, expect=201)['id']}"


def test_the_tag_itself_comes_first_and_case_accents_and_order_do_not_matter(owner, study):
    assert [one["id"] for one in found(owner, study, " xv-1")] == ["XV-1", "XV-10", "PT-7", "AXV-1"]
    assert [one["id"] for one in found(owner, study, "BLOQUEE arret")] == ["XV-10"]
    assert (len(found(owner, study, "p")), found(owner, study, "%")) == (30, [])
    for page in "jump", "jump/options":
        assert "&lt;b&gt;bloquée" in owner.get(f"{study}/{page}?q=vanne").text
    owner.api("POST", f"{study}/events", {"id": "XV-11"}, expect=201)
    assert found(owner, study, "xv-11")[0]["path"] == f"{study}/events/view?id=XV-11"


def test_an_element_with_no_page_opens_in_its_form_or_on_its_sheet(owner, viewer, study):
    assert found(viewer, study, "p44")[0]["path"] == f"{study}/data?page=2"
    assert found(owner, study, "p44")[0]["path"].startswith(f"{study}/parameters/edit?id=p44&")


def test_every_page_that_is_offered_opens(owner, viewer, stranger, study, database):
    with database.transaction() as session:
        install_examples(session)
    example = f"/studies/{example_id('fishing-boat')}"
    offered = {
        one["path"]
        for text in ("", "add", "parapet", "spread", "weights", "failure")
        for one in found(owner, study, text)
    }
    assert {f"{study}/{name}" for name in ("missions", "experience", "nets", "data", "measures")} <= offered
    assert {path for path in offered if owner.get(path, follow_redirects=False).status_code != 200} == set()
    assert [one["name"] for one in found(viewer, study, "add a")] == []
    assert "Workshops" not in text_of(stranger.get(f"{example}/jump"))
    assert "names them without quantifying them" in text_of(
        stranger.get(f"{example}/missions/view?id=reach-shore")
    )


@pytest.mark.parametrize(
    ("textbook", "words"),
    [
        (1.0001, ""),
        (None, ""),
        (0, ""),
        (0.996, "less than 1% from the exact figure"),
        (0.96, "too low by 4%"),
        (1.5, "too high by 50%"),
        (0.25, "4 times too low"),
        (2, "2 times too high"),
    ],
)
def test_a_small_gap_to_the_textbook_product_is_not_put_in_times(textbook, words):
    assert textbook_gap(textbook, 1.0) == (words and f"The textbook product is {words}.")
