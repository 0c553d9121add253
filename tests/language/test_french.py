"""The French is complete, and nothing that a user reads escapes translation."""

import html
import re
from string import Formatter

import jinja2
import pytest

from app.document.plans.expansion import as_shown, expanded
from app.examples import EXAMPLES
from app.formats.study_file import read_study
from app.language.extraction import CHECKOUT, python_texts, source_texts, template_texts
from app.language.messages import LOCALE_FOLDER, Message, read_translations, speaking
from tests.studies.samples import stored
from tests.support.clients import text_of

FRENCH = read_translations(LOCALE_FOLDER / "fr.po")
NAMES = {"Parapet", "SIL", "RAW", "RRW", "Birnbaum"}
SPOKEN = re.compile(r'\s(?:title|alt|placeholder|aria-label|label|data-confirm)="([^"]*)"')
MARKUP_BLOCK = re.compile(r"\{% block \w*(?:class|id|script) %\}[\w -]*\{% endblock %\}")
# Frequent in English, and no word of French.
ENGLISH = re.compile(
    r"\b(?:the|and|of|is|are|with|this|that|from|per|not|yet|to|in|by|for|waiting|failed|ready)\b", re.I
)


def test_every_text_is_translated_and_none_is_left_over():
    texts = source_texts()
    advice = "Run `python -m app.language.extraction`, then fill in fr.po."
    assert [text for text in texts if not FRENCH.get(text, "").strip()] == [], advice
    assert [text for text in FRENCH if text not in texts] == [], advice
    assert "#, fuzzy" not in (LOCALE_FOLDER / "fr.po").read_text(encoding="utf-8")


def placeholders(text):
    return {tuple(field) for _literal, *field in Formatter().parse(text) if field[0] is not None}


def test_a_translation_keeps_its_placeholders_and_the_space_that_joins_it_to_another():
    for text, french in FRENCH.items():
        if french:
            assert placeholders(french) == placeholders(text), text
            assert french.startswith(" ") == text.startswith(" "), text


def test_french_punctuation_cannot_start_or_end_a_line():
    slip = re.compile(r"[“”']|«(?!\xa0)|(?<!\xa0)»| [:;?!%](?: |$)")
    assert [french for french in FRENCH.values() if slip.search(french)] == []


def test_extraction_finds_texts_that_are_split_or_nested():
    source = (
        '_("Été, " \n "joined {x}", x=Message("inner"))\nf"{_(\'in a string\')}"\nMessage(other.template)'
    )
    assert list(python_texts(source)) == ["Été, joined {x}", "inner", "in a string"]
    assert list(template_texts('{% set a = [_("one" " two")] %}')) == ["one two"]


@pytest.mark.parametrize("source", ['_(f"{x}")', "Message(text)", '_("a" if x else "b")'])
def test_a_text_that_extraction_cannot_know_is_refused(source):
    with pytest.raises(ValueError, match="must be a literal"):
        list(python_texts(source))


def literal_words(template):
    tokens = jinja2.Environment().lex(MARKUP_BLOCK.sub("", template))
    markup = " ".join(text for _line, kind, text in tokens if kind == "data")
    text = " ".join(
        [re.sub(r'<[^>]*>|&\w+;|[#/][\w/-]+|[\w-]+="[^"]*"', " ", markup), *SPOKEN.findall(markup)]
    )
    return set(re.findall(r"[^\W\d_]{2,}", text)) - NAMES


def test_no_template_has_words_of_its_own():
    assert literal_words('<a class="x" title="Go">{{ _("Yes") }} now</a>') == {"Go", "now"}
    templates = (CHECKOUT / "templates").rglob("*.html")
    found = {path: literal_words(path.read_text(encoding="utf-8")) for path in templates}
    assert {path: words for path, words in found.items() if words} == {}


def without_prose(data):
    """The study with its author's English taken out, so that any left on a page is ours."""
    if isinstance(data, dict):
        return {ENGLISH.sub("x", key) if " " in key else key: without_prose(one) for key, one in data.items()}
    if isinstance(data, list):
        return [without_prose(one) for one in data]
    return ENGLISH.sub("x", data) if isinstance(data, str) and " " in data else data


def one_page_of_each_kind(client, study, part):
    waiting = {"": study}
    for kind in (kinds := [""]):
        page = client.get(waiting[kind])
        assert page.status_code == 200, waiting[kind]
        yield waiting[kind], page
        for link, kind in re.findall(rf'href="({study}(/[^"#?]*)[^"#]*)', page.text):
            if kind not in waiting and re.match(part, kind) and not re.search("download|workbook", kind):
                waiting[kind] = html.unescape(link)
                kinds.append(kind)


@pytest.mark.parametrize(
    ("name", "part"),
    [("heater", ""), ("fishing-boat", "/missions"), ("lpg-plan", "/nets"), ("metro", "/experience")],
)
def test_the_pages_of_an_example_hold_no_english_of_ours(owner, work, name, part):
    document = without_prose(read_study(EXAMPLES[name].read_bytes()).data())
    for net in document.get("nets", []):
        net["histories"] = 200
    study = stored(owner, document)
    work()
    owner.headers["Accept-Language"] = "fr-FR,fr;q=0.9,en;q=0.8"
    found = {}
    for path, page in one_page_of_each_kind(owner, study, part):
        text = html.unescape(" ".join([text_of(page), *SPOKEN.findall(page.text)]))
        for word in ENGLISH.finditer(re.sub(r"\w+[-_.][-\w.]+", lambda tag: "_" * len(tag[0]), text)):
            found.setdefault(text[max(0, word.start() - 30) : word.end() + 30], path)
    assert path != study
    assert found == {}


def test_the_browser_s_language_is_the_default_and_a_user_can_choose(stranger):
    assert "Sign in" in text_of(stranger.get("/sign-in", headers={"Accept-Language": "de"}))
    stranger.headers["Accept-Language"] = "de,fr-CH;q=0.8,en;q=0.5"
    page = stranger.get("/sign-in")
    assert '<html lang="fr"' in page.text
    assert "Se connecter" in text_of(page)
    stranger.submit("/language", {"language": "en"})
    assert "Sign in" in text_of(stranger.get("/sign-in"))


def test_figures_have_a_decimal_comma(owner, study, work):
    work()
    english, french = (
        text_of(owner.get(f"{study}/results", headers={"Accept-Language": code})) for code in ("en", "fr")
    )
    figures = re.findall(r"\d\.\d\d×10\S+", english)
    assert figures
    assert re.findall(r"\d,\d\d×10\S+", french) == [figure.replace(".", ",") for figure in figures]


def test_a_stored_message_takes_the_reader_s_decimal_mark_in_figures_but_not_in_ids():
    stored_once = Message("{id}: p = {p}", id="1.2", p="2.56×10⁻¹⁰").data()
    assert str(Message.from_data(stored_once)) == "1.2: p = 2.56×10⁻¹⁰"
    with speaking("fr"):
        assert str(Message.from_data(stored_once)) == "1.2: p = 2,56×10⁻¹⁰"


def test_a_plan_s_net_is_shown_in_french_and_calculated_the_same_in_any_language():
    net = next(net for net in read_study(EXAMPLES["lpg-plan"].read_bytes()).nets if net.plan)
    with speaking("fr"):
        shown, calculated = as_shown(net), expanded(net)
    assert calculated == as_shown(net)
    assert [place.id for place in shown.places] == [place.id for place in calculated.places]
    assert any(place.name.endswith("\xa0: en attente") for place in shown.places)
    assert any(place.module.startswith("Contexte") for place in shown.places)
