import html
import re

from tests.formats.petri.net_files import PUMPS, net_in
from tests.support.clients import text_of


def hidden_in(response):
    found = re.findall(r'type="hidden" name="(kept|kept_name|template)" value="([^"]*)"', response.text)
    return {name: html.unescape(value) for name, value in found}


def test_the_api_asks_for_a_template_and_gives_pnml(owner):
    assert "?set=K=NUMBER" in owner.api("POST", "/studies", content=PUMPS, expect=422)["detail"]
    study = f"/studies/{owner.api('POST', '/studies?set=K=5', content=PUMPS, expect=201)['id']}"
    other = {"files": ("other.pnpro", PUMPS.replace(b'"n"', b'"other"'))}
    owner.api("POST", f"{study}/models?set=K=2", files=other, expect=200)
    assert owner.api("GET", f"{study}/document?format=pnml").text.count("<net ") == 2
    assert net_in(owner.api("GET", f"{study}/document?format=pnml&net=other").content).places[0].tokens == 2
    owner.api("GET", f"{study}/document?format=pnml&net=none", expect=422)


def test_the_page_asks_for_a_template_and_keeps_the_file(owner, study):
    assert "PNML</a>" not in owner.get(f"{study}/sharing").text
    asked = owner.submit(f"{study}/import", files={"file": ("pumps.pnpro", PUMPS)})
    assert "Value of K (GreatSPN last used 3)" in text_of(asked)
    again = owner.submit(f"{study}/import", hidden_in(asked) | {"set.K": "2.5"})
    assert (again.status_code, 'value="2.5"' in again.text) == (422, True)
    assert owner.submit(f"{study}/import", hidden_in(again) | {"set.K": "4"}).status_code == 200
    assert "PNML</a>" in owner.get(f"{study}/sharing").text
    assert net_in(owner.get(f"{study}/download?format=pnml").content).places[0].tokens == 4


def test_a_file_too_large_to_keep_is_asked_for_again(owner, study):
    files = {"file": ("pumps.pnpro", PUMPS + b" " * 800_000)}
    asked = owner.submit(f"{study}/import", files=files)
    assert "Choose the same files again" in text_of(asked)
    assert owner.submit(f"{study}/import", hidden_in(asked) | {"set.K": "4"}, files=files).status_code == 200


def test_an_upload_asks_for_a_template_too(owner):
    asked = owner.submit("/", {"do": "upload"}, files={"file": ("pumps.pnpro", PUMPS)})
    assert "Value of K" in text_of(asked)
    made = owner.submit("/", hidden_in(asked) | {"do": "upload", "set.K": "4"})
    assert net_in(owner.get(f"{made.url.path}/download?format=pnml").content).places[0].tokens == 4
