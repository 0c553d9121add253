import html
import re

import pytest

from app.examples import EXAMPLES
from app.formats.study_file import read_study
from tests.studies.samples import UNFINISHED, every_feature, stored
from tests.support.clients import text_of

MARKUP = "<i>\"'&{{7*7}}"


def pages_of(client, study, *, of_each=99):
    """Follows the study's links, to at most `of_each` pages under one path."""
    found, waiting = {}, [study]
    for path in waiting:
        found[path] = response = client.get(path)
        assert response.status_code == 200, path
        for link in re.findall(rf'href="({study}[^"#]*)', response.text):
            link = re.sub(r"&back=[^&]*", "", html.unescape(link))
            alike = sum(other.partition("?")[0] == link.partition("?")[0] for other in waiting)
            if (
                link not in waiting
                and not re.search("/download|/workbook|/workshops", link)
                and alike < of_each
            ):
                waiting.append(link)
    return found


@pytest.mark.parametrize(
    ("document", "of_each", "at_least"),
    [
        ({"format": 1, "title": "Empty"}, 2, 20),
        (UNFINISHED, 6, 45),
        (read_study(EXAMPLES["heater"].read_bytes()).data(), 1, 35),
    ],
    ids=["empty", "unfinished", "heater"],
)
def test_every_page_renders(owner, work, document, of_each, at_least):
    study = stored(owner, document)
    work()
    assert len(pages_of(owner, study, of_each=of_each)) >= at_least


def test_a_viewer_is_offered_only_what_they_may_open_even_before_any_result(viewer, study):
    pages = pages_of(viewer, study, of_each=1)
    assert [path for path, page in pages.items() if "aria-pressed" in page.text] == []
    assert "Calculating…" in text_of(pages[study])


def test_markup_in_text_stays_text(owner, work):
    study = stored(owner, every_feature(MARKUP))
    work()
    for path, page in (pages_of(owner, study, of_each=2) | {"/": owner.get("/")}).items():
        assert MARKUP in text_of(page), path
        assert "<i>" not in page.text, path
        assert not re.search(r"<style|<script(?![^>]* src=)| style=", page.text), path


def test_the_pages_give_the_heaters_exact_figures(owner, study, work):
    work()
    results = text_of(owner.get(f"{study}/results"))
    for row in (
        "A Fire in the heater 1.59×10⁻⁵ 7.80×10⁻⁵ ×4.92 5.89×10⁻⁸ 1.44×10⁻⁶",
        "3.42×10⁻⁶ 1.43×10⁻⁵ ×4.18 1.80×10⁻⁷ 1.70×10⁻⁶",
        "C Fireball 6.17×10⁻⁴ 5.92×10⁻⁴ ÷1.04",
        "A1 Low oil flow trip 9.07×10⁻³ 6.79×10⁻³",
        "C1 Gas leak trip 6.17×10⁻² 0.125",
        "The textbook product is 54 times too low.",
    ):
        assert row in results
    assert "PLC-322A A1, A3, A4" in text_of(owner.get(f"{study}/scenarios/view?id=A"))
    assert "2.11 0.211" in text_of(owner.get(f"{study}/worksheet?search=fic"))


def test_an_event_leads_back_to_the_barriers_that_rely_on_it(owner, study):
    page = text_of(owner.get(f"{study}/events/view?id=SDV-3200"))
    assert re.findall(r"Barrier (\w\d)", page) == ["A3", "A4", "B3", "B4", "C1"]


def test_a_missing_number_is_listed_and_never_shown_as_zero_or_tolerable(owner, work):
    study = stored(owner, UNFINISHED)
    work()
    results = text_of(owner.get(f"{study}/results"))
    assert "S2 — — —" in results
    assert "Not shown" in results
    assert "Missing valve ·" in results


def test_a_scenario_without_a_figure_says_what_it_lacks_and_offers_tags(owner, work):
    events = [{"id": key, "initiating": True} for key in ("leak", "surge")]
    scenarios = [{"id": "S1", "initiator": "leak"}, {"id": "S2", "initiator": "surge"}]
    study = stored(owner, {"format": 1, "title": "Plant", "events": events, "scenarios": scenarios})
    work()
    page = owner.get(f"{study}/scenarios/view?id=S1")
    assert "leak · This event has no generic frequency yet." in text_of(page)
    assert "surge ·" not in text_of(page)
    assert 'value="S1-1"' in page.text
    assert 'value="O1"' in page.text
    assert "Give it a value" in text_of(owner.get(f"{study}/events/view?id=leak"))


def test_a_refusal_names_the_field_as_the_form_does(owner, study):
    refused = owner.submit(f"{study}/outcomes/new", {"id": "flood", "tolerable_frequency": "often"})
    assert refused.status_code == 422
    assert "Tolerable frequency, per year:" in text_of(refused)
    assert "tolerable_frequency" not in text_of(refused)
