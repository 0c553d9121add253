"""Inputs that once crashed or were misread."""

import pytest

from app.document.changes.measures import with_measures
from app.document.changes.moving_limits import not_looked_up
from app.document.measures import Measure
from app.document.validation import parse_study
from app.formats.text import decode
from app.language.errors import InputError


@pytest.mark.parametrize(
    ("words", "encoding"),
    [
        *((words, "cp932") for words in ("ポンプ", "故障", "弁の故障", "電動弁")),
        *((words, "cp949") for words in ("펌프", "밸브 고장")),
        ("阀门", "gbk"),
    ],
)
def test_a_short_east_asian_file_is_not_taken_for_windows_1252(words, encoding):
    with pytest.raises(InputError, match="UTF-8"):
        decode(f"Tag,Name\nP1,{words}\n".encode(encoding))


@pytest.mark.parametrize(
    "words", ["Généré", "rock’n’roll", "l’œil", "Größe", "AÇÃO", "m³/h ±2°C", "“l’eau”x", "„Öl“x", "½°±µ x³"]
)
def test_western_words_that_pair_up_are_still_read(words):
    assert decode(words.encode("cp1252")) == words


def test_a_large_study_reads_as_a_small_one_and_names_its_first_fault():
    events = [{"id": f"E{number}", "probability": "0,5"} for number in range(7000)]
    large, small = (parse_study({"format": 1, "title": "T", "events": some}) for some in (events, events[:2]))
    assert large.events[:2] == small.events
    with pytest.raises(InputError, match="Event “bad”, probability: 2 is outside"):
        parse_study({"format": 1, "title": "T", "events": [*events, {"id": "bad", "probability": 2}]})


@pytest.mark.parametrize(
    "change",
    [
        {"change": "score", "factor": "gone", "score": "A"},
        {"change": "barrier", "scenario": "gone", "barrier": "B"},
        {"change": "redundancy", "like": "gone", "id": "twin"},
    ],
)
def test_a_change_that_names_a_deleted_element_is_refused(change):
    study = parse_study({"format": 1, "title": "T", "barriers": [{"id": "B"}]})
    with pytest.raises(InputError, match="“gone” does not exist"):
        with_measures(study, [Measure(id="M", changes=[change])], not_looked_up)


def test_a_null_in_an_address_is_refused(owner, study):
    assert owner.api("GET", "/library?search=%00").status_code == 422
    assert owner.get("/search?q=%00").status_code == 422
    assert owner.get(f"{study}/nets/parts/%00").status_code == 404
