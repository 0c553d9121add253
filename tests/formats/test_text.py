import pytest

from app.formats.text import LARGEST_FILE, decode
from app.language.errors import InputError

TEXT = "title: Réchauffeur à 288 °C, l’été\nformat: 1\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_text_reads_the_same_however_it_was_saved(encoding, line_end):
    assert decode(TEXT.replace("\n", line_end).encode(encoding)) == TEXT


def test_a_doubled_mark_and_a_closing_ctrl_z_are_dropped():
    assert decode(f"\ufeff{TEXT}\x1a".encode("utf-8-sig")) == TEXT


@pytest.mark.parametrize(
    "content",
    ["title: Нагреватель".encode("cp1251"), "title: 公廉菲愧".encode("gbk"), b"PK\x03\x04\x00\x00\x00\x00"],
)
def test_other_bytes_are_refused_and_not_guessed_at(content):
    with pytest.raises(InputError, match="Save it as UTF-8"):
        decode(content)


def test_one_null_byte_does_not_make_a_file_utf_16():
    with pytest.raises(InputError, match="Save it as UTF-8"):
        decode(b"Date,Text\n2023-03-04,a\x00b")


def test_one_stray_byte_does_not_garble_the_rest():
    with pytest.raises(InputError, match="Line 3 has a character that is not UTF-8"):
        decode(TEXT.encode() + b"# caf\xe9")


def test_french_punctuation_in_windows_1252_is_not_taken_for_utf_8():
    text = "«\u00a0été\u00a0» ——————"
    assert decode(text.encode("cp1252")) == text


def test_size_has_a_stated_limit():
    with pytest.raises(InputError, match="larger than 20 MB"):
        decode(bytes(LARGEST_FILE + 1))
