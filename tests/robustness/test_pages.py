"""Text stays text on every page and in every file, and no form or address brings a page down."""

import html
import re
from urllib.parse import parse_qsl, quote, urlencode, urlsplit
from xml.etree import ElementTree

import pytest

from app.formats.models import read_model
from app.platform.web import API_PREFIX
from tests.robustness.conftest import members_of
from tests.robustness.crawling import Page, PageForm, crawl, shape_of
from tests.robustness.fuzzing import EFFORT, WORDS, Crashes, as_bytes, draws
from tests.robustness.samples import MARKUP
from tests.test_access_rules import routes_of


def check_text_stays_text(url, response, page):
    where = urlsplit(url).path.rpartition("/")[2]
    assert "<u8" not in response.text, f"{where}: a tag got through"
    assert "zz" not in page.attributes, f"{where}: an attribute got through"
    assert not any("&lt;u8" in text for text in page.shown), f"{where}: text is escaped twice"


def pages_of(site, **options):
    starts = [site.study, site.workshop, site.open_workshop, f"/library/{site.entry}", "/search?q=u8", "/"]
    for client, own in (
        (site.owner, starts),
        (site.expert, [f"{site.open_workshop}/seat"]),
        (site.past_expert, [f"{site.workshop}/seat"]),
    ):
        for url, response, page in crawl(client, own, **options):
            yield client, url, response, page


def test_markup_stays_text_on_every_page(site):
    crashes, showing = Crashes(), 0
    for _client, url, response, page in pages_of(site, each=EFFORT):
        with crashes.noting(url):
            assert response.status_code == 200, f"{response.status_code} at {shape_of(url)[0][45:]}"
            if page:
                check_text_stays_text(url, response, page)
                showing += MARKUP in html.unescape(response.text)
    crashes.check()
    assert showing > 100


def test_the_check_notices_markup_that_is_not_escaped():
    class Answer:
        text = f'<a title="{MARKUP.replace("<", "&lt;")}">'

    with pytest.raises(AssertionError, match="an attribute got through"):
        check_text_stays_text("/", Answer, Page("/", Answer.text))


def test_markup_stays_text_in_every_file(site, make):
    owner, study = site.owner, site.study
    reports = {
        kind: site.do("POST", f"{study}/reports", {"revision": 1, "format": kind})["id"]
        for kind in ("pdf", "docx", "xlsx")
    }
    make()
    files = {kind: owner.api("GET", f"{study}/reports/{key}/file") for kind, key in reports.items()}
    assert files.pop("pdf").content.startswith(b"%PDF")
    workbooks = [f"{study}/workbook", f"{site.workshop}/record", f"{site.open_workshop}/sheet"]
    for response in [*files.values(), *(owner.api("GET", path) for path in workbooks)]:
        assert re.fullmatch(
            r"attachment; filename\*=UTF-8''[\w.%-]+", response.headers["content-disposition"]
        )
        parts = [part for name, part in members_of(response.content).items() if name.endswith(".xml")]
        nodes = [node for part in parts for node in ElementTree.fromstring(part).iter()]
        assert any(MARKUP in (node.text or "") for node in nodes)
        assert not [node.tag for node in nodes if node.tag.endswith("u8") or "zz" in node.attrib]
        assert not [node.text for node in nodes if node.tag.endswith("}f") and "u8" in (node.text or "")]
    for format in ("json", "yaml", "xml", "pnml"):
        response = owner.api("GET", f"{study}/document?format={format}")
        assert response.status_code == 200, response.text
        again = read_model([(format, response.content)])
        assert {element.name for element in again.nets or again.events} & {MARKUP}


def _post(client, form, fields, draw):
    """As raw bytes, which no client library would let through."""
    if form.method == "get":
        return client.get(
            f"{urlsplit(form.action).path}?{urlencode({k: as_bytes(v) for k, v in fields.items()})}"
        )
    parts = [(as_bytes(name), b"", as_bytes(value)) for name, value in fields.items()]
    for name in form.files:
        parts.append((name.encode(), b'; filename="%s"' % as_bytes(draw.choice(WORDS)[:200]), b"a,b\n1,2"))
    body = b"".join(
        b'--cut\r\nContent-Disposition: form-data; name="%s"%s\r\n\r\n%s\r\n' % part for part in parts
    )
    headers = {"Content-Type": "multipart/form-data; boundary=cut"}
    return client.post(form.action, content=body + b"--cut--\r\n", headers=headers)


def _forms_of(site):
    """Those on the pages, each query string as one more, and one for each route that these leave out."""
    forms = {}
    for client, url, _response, page in pages_of(site, each=1, shape=lambda url: urlsplit(url).path):
        query = PageForm("get", url, dict(parse_qsl(urlsplit(url).query)))
        for form in [query, *(page.forms if page else ())]:
            key = form.method, urlsplit(form.action).path, frozenset(form.fields), str(form.buttons[:1])
            forms.setdefault(key, (client, form))
    found = [(client, form) for client, form in forms.values() if form.fields]
    token = next(form.fields["csrf"] for _client, form in found if "csrf" in form.fields)
    for route in routes_of(site.app):
        if route.path.startswith(API_PREFIX) or route.path.endswith("/changes"):  # a stream has no end
            continue
        method, values = min(route.methods).lower(), site.values_for(route.path)
        own = [
            form
            for _client, form in found
            if form.method == method and re.fullmatch(route.path_regex, urlsplit(form.action).path)
        ]
        names = [parameter.alias for parameter in route.dependant.query_params]
        if method == "get":
            for form in own:
                form.fields = dict.fromkeys(names) | form.fields
        if not own and (names or method == "post"):
            path = re.sub(
                r"{(\w+).*?}", lambda name, values=values: quote(str(values.get(name[1], 1))), route.path
            )
            fields = dict.fromkeys((*names, "id", "name", "do", "version", "email"), "1") | {"csrf": token}
            found.append(
                (site.owner, PageForm(method, f"{path}?{urlencode(dict.fromkeys(names, 1))}", fields))
            )
    return found


def test_junk_in_every_form_and_query_string(site):
    crashes, draw, forms = Crashes(), draws("forms"), _forms_of(site)
    assert sum(form.method == "post" for _client, form in forms) > 60
    words = (*WORDS, MARKUP, MARKUP)
    for client, form in forms:
        names = [name for name in form.fields if name != "csrf"] or ["junk"]
        # All at once, and then one at a time so that the request gets further.
        for spoiled in [names, *([draw.choice(names)] for _ in range(min(EFFORT - 1, len(names) * 12)))]:
            junk = {name: draw.choice(words) for name in spoiled}
            fields = form.fields | draw.choice(form.buttons or [{}]) | junk
            with site.undone(), crashes.noting((form.method, form.action[45:200], junk)):
                response = _post(client, form, {k: v for k, v in fields.items() if v is not None}, draw)
                assert response.status_code < 500, f"{form.action[45:]}: {response.status_code}"
                if response.headers.get("content-type", "").startswith("text/html"):
                    check_text_stays_text(form.action, response, Page("/", response.text))
    crashes.check()
