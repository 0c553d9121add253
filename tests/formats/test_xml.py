import pytest

from app.formats.xml import DEEPEST, is_xml, read_xml
from app.language.errors import InputError


@pytest.mark.parametrize(
    ("declared", "saved", "word"),
    [
        ("UTF-8", "utf-8-sig", "débit"),
        ("UTF-8", "utf-16", "débit"),
        ("UTF-16", "utf-16-be", "débit"),
        ("UTF-16", "utf-8", "débit"),
        ("ISO-8859-1", "latin-1", "débit"),
        ("ISO-8859-1", "utf-8", "débit"),
        ("windows-1251", "cp1251", "насос"),
        ("Shift_JIS", "shift_jis", "ポンプ"),
    ],
)
def test_any_encoding_is_read(declared, saved, word):
    content = f'\r\n<?xml version="1.0" encoding="{declared}"?>\r\n<a xmlns="urn:a">\r\n<b c="{word}"/></a>'
    assert is_xml(content.encode(saved))
    file = read_xml(content.encode(saved))
    assert (file.root[0].tag, file.root[0].get("c"), file.line_of(file.root[0])) == ("b", word, 4)


def test_a_bare_doctype_is_passed_over():
    assert read_xml(b'<!-- a --><!DOCTYPE a SYSTEM "a.dtd"><a b="&lt;"/>').root.get("b") == "<"


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('<!DOCTYPE a [<!ENTITY e "1">]><a>&e;</a>', "entities"),
        ('<!DOCTYPE a><!-- b --><!DOCTYPE a [<!ENTITY e "1">]><a>&e;</a>', "entities"),
        ('<!DOCTYPE a SYSTEM "a.dtd"><a b="1&e;"/>', "undefined entity"),
        ('<a xmlns:x="http://www.w3.org/2001/XInclude">\n<x:include href="b.xml"/></a>', "Line 2 .*include"),
        ("<a>\n<b></a>", "Line 2 .*mismatched tag"),
        ('<?xml version="1.0" encoding="zlib"?><a/>', "zlib"),
        ("<a>" * (DEEPEST + 1) + "</a>" * (DEEPEST + 1), "nested"),
        ("<a>" * 1_000_001, "tags"),
    ],
    ids=lambda text: text[:20],
)
def test_refusals(text, said):
    with pytest.raises(InputError, match=said):
        read_xml(text.encode())
