"""One figure and three verdicts, wherever they are shown; and what guards them."""

from pathlib import Path

import pytest
from typer.testing import CliRunner

from app.cli import cli
from tests.studies.samples import stored
from tests.support.clients import text_of
from tests.support.missions import crewed, fields_of, mission, story
from tests.support.studies import changed, tank

CASES = Path(__file__).parents[1] / "calculation/cases"
SCORE = {"change": "score", "factor": "wear", "score": "A"}


def uploaded(owner, name):
    created = owner.api("POST", "/studies", content=(CASES / f"{name}.yaml").read_bytes(), expect=201)
    return f"/studies/{created['id']}"


def result_of(owner, study, work, **options):
    run = owner.api("POST", f"{study}/runs", options, expect=202)
    work()
    return owner.api("GET", f"/runs/{run['id']}", expect=200)["result"]


def test_the_overview_says_by_how_much_what_drives_it_and_what_would_help(owner, study, work):
    work()
    assert "5.92 times its tolerable frequency" in text_of(owner.get(study))
    work()
    page = text_of(owner.get(study))
    fireball, explosion = (page.index(words) for words in ("5.92 times", "1.43 times"))
    assert fireball < explosion
    assert "Scenario C" in page[fireball:explosion]
    assert "M4" in page[fireball:explosion]
    assert "which makes it tolerable" in page[explosion:]
    assert "Barrier A3 adds nothing to scenario A" in page


def test_a_verdict_that_is_not_shown_says_why_everywhere(owner, work):
    study, why = uploaded(owner, "mission-twice"), "A dependence that is not calculated"
    work()
    for page in ("", "/results", "/outcomes/view?id=fire", "/what-if"):
        assert all(words in text_of(owner.get(study + page)) for words in ("Not shown", why)), page
    tried = owner.api("POST", f"{study}/what-if", {}, expect=200)["outcomes"]["fire"]
    assert (tried["exceeded"], tried["not_shown"]) == (None, "dependence")
    printed = " ".join(CliRunner().invoke(cli, ["calc", str(CASES / "mission-twice.yaml")]).stdout.split())
    assert all(words in printed for words in ("not shown", why))


def test_the_textbook_products_gap_is_explained_by_tests_made_together(owner, work):
    study = uploaded(owner, "verdict-means")
    work()
    assert "Tested in step: a, b, c." in text_of(owner.get(f"{study}/results"))


def test_a_rejected_measure_cannot_be_applied(owner):
    study = stored(owner, tank(measures=[{"id": "M", "status": "rejected", "changes": [SCORE]}]))
    assert "rejected" in owner.api("POST", f"{study}/measures/M/apply", expect=422)["detail"]
    assert "Apply it" not in text_of(owner.get(f"{study}/measures/view?id=M"))


@pytest.mark.parametrize("more", [{}, {"applied": False}])
def test_an_applied_measure_is_rejected_only_once_its_credit_is_gone(owner, more):
    study = stored(owner, tank(measures=[{"id": "M", "changes": [SCORE]}]))
    owner.api("POST", f"{study}/measures/M/apply", expect=204)
    measure = owner.api("GET", f"{study}/measures/M", expect=200)
    refused = owner.api("PUT", f"{study}/measures/M", measure | {"status": "rejected"} | more, expect=422)
    assert "take credit" in refused["detail"]
    owner.api("POST", f"{study}/history/{measure['version']}/undo", expect=204)
    measure = owner.api("GET", f"{study}/measures/M", expect=200)
    owner.api("PUT", f"{study}/measures/M", measure | {"status": "rejected"}, expect=200)


def test_a_stored_measure_that_is_both_applied_and_rejected_still_opens_and_is_warned_of(owner, work):
    study = stored(owner, tank(measures=[{"id": "M", "status": "rejected", "applied": True}]))
    assert "the figures take credit" in result_of(owner, study, work)["problems"][0]["message"]
    measure = owner.api("GET", f"{study}/measures/M", expect=200)
    owner.api("PUT", f"{study}/measures/M", measure | {"owner": "Maintenance"}, expect=200)


def test_a_redundant_copy_takes_a_beta_factor_in_its_form(owner, work):
    study = stored(owner, tank(measures=[{"id": "M"}]))
    owner.submit(
        f"{study}/measures/view?id=M", {"do": "redundancy", "like": "valve", "id": "twin", "beta": "0,1"}
    )
    result = result_of(owner, study, work, measures=True)
    both = 0.001 + 0.999 * 0.009**2
    assert result["measures"]["M"]["total"] == pytest.approx(0.5 * (both + (1 - both) * 0.4 * 0.2))
    assert result["problems"] == []


def test_a_fed_value_drops_the_old_ones_law_and_is_never_hidden(owner):
    data = changed(tank(), "events", "valve", uncertainty="nlog(0.01, 3)")
    study = stored(owner, changed(data, "events", "operator", site_value=0.3))

    def feed(event, expect=200, **fields):
        owner.api("PATCH", f"{study}/values", {"probabilities": [{"event": event} | fields]}, expect=expect)
        found = owner.api("GET", f"{study}/events/{event}", expect=200)
        return found["probability"], found.get("uncertainty"), found.get("site_value")

    assert feed("valve", probability=0.01) == (0.01, "nlog(0.01, 3)", None)
    assert feed("valve", probability=0.05) == (0.05, None, None)
    assert feed("valve", probability=0.02, uncertainty="unif(0, 0.04)") == (0.02, "unif(0, 0.04)", None)
    assert feed("operator", 422, probability=0.5) == (0.2, None, 0.3)
    assert feed("operator", probability=0.5, drop_site_value=True) == (0.5, None, None)


def test_a_story_with_no_cica_leaves_its_mission_incomplete(owner, work):
    result = result_of(owner, stored(owner, crewed(missions=[mission(scenarios=[story(cicas=[])])])), work)
    assert result["missions"]["stop"]["incomplete"]
    assert result["outcomes"]["spill"]["not_shown"]["revised"] == "incomplete"


def test_a_new_prior_gives_trees_the_posterior_mean(owner, work):
    study, periods = stored(owner, tank()), [{"demands": 1000, "errors": 1}]
    prior = {"mean": 0.01, "strength": 1000}
    owner.api("POST", f"{study}/experience", {"id": "new", "prior": prior, "periods": periods}, expect=201)
    chosen = {"id": "chosen", "prior": prior | {"take_mean": False}, "periods": periods}
    chosen = owner.api("POST", f"{study}/experience", chosen, expect=201)
    owner.api("PUT", f"{study}/experience/chosen", chosen | {"name": "Kept"}, expect=200)
    found = result_of(owner, study, work)["experience"]
    assert (found["new"]["value"], found["chosen"]["value"]) == pytest.approx((5.5e-3, 1e-3))

    form = fields_of(owner.get(f"{study}/experience/new"))
    for key, typed in {"plain": {}, "believed": {"prior.mean": "0.01", "prior.strength": "1000"}}.items():
        owner.submit(f"{study}/experience/new", form | {"id": key} | typed)
    assert "prior" not in owner.api("GET", f"{study}/experience/plain", expect=200)
    assert owner.api("GET", f"{study}/experience/believed", expect=200)["prior"]["take_mean"]


@pytest.mark.parametrize(("source", "asks"), [({"exponential_rate": 1e-5}, True), (0.01, False)])
def test_a_library_barrier_takes_another_mission_time_only_knowingly(owner, source, asks):
    origin = stored(owner, changed(tank(mission_time=24), "events", "valve", probability=source))
    published = {"kind": "barriers", "element": "trip", "title": "Trip"}
    entry = {"entry": owner.api("POST", f"{origin}/library/publications", published, expect=201)["id"]}
    study = stored(owner, {"format": 1, "title": "Other"})
    assert ("mission time of 24 h" in text_of(owner.get(f"{study}/library/bring", params=entry))) == asks
    assert owner.api("POST", f"{study}/library/takings", entry).status_code == (422 if asks else 201)
    if asks:
        owner.api("POST", f"{study}/library/takings", entry | {"accept_mission_time": True}, expect=201)
