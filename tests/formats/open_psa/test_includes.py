import pytest

from app.calculation.calculate import calculate
from app.formats.models import read_model
from app.language.errors import InputError
from tests.formats.open_psa.writing_xml import define, document, events, tag

TOP = define("gate", "top", tag("and", "a", "b"))


def include(href, **more):
    return tag("include", xmlns="http://www.w3.org/2001/XInclude", href=href, **more)


def test_includes_are_followed_among_the_files_given():
    files = {
        "data.xml": document(tag("model-data", events(a=0.1)), define("gate", "not-chosen", "missing")),
        "plant/top.xml": document(
            define("fault-tree", "FT", include("parts/a%20gate.xml"), include("../b.xml"), role="private"),
            tag("include", file="both.xml"),
            include("data.xml", xpointer="xpointer(/opsa-mef/model-data)"),
        ),
        "both.xml": document(include("data.xml", xpointer="xpointer(/*/model-data)")),
        "a gate.xml": TOP.encode(),
        "b.xml": document(events(b=0.2)),
    }
    assert {key: gate.generic for key, gate in calculate(read_model([*files.items()])).gates.items()} == {
        "FT.top": pytest.approx(0.02)
    }


@pytest.mark.parametrize(
    ("outer", "inner", "said"),
    [
        (include(__file__), None, "a.xml, line 1, include: .* not among the files given"),
        (include("a.xml"), None, "leads back"),
        (include("b.xml"), include("a.xml"), "leads back"),
        (include("b.xml", xpointer="xpointer(//*[1])"), TOP, "chooses nothing"),
        (define("gate", "g", include("b.xml")), TOP, "among definitions"),
        (include("b.xml"), "\n\n" + TOP, "b.xml, line 3, define-gate “top”"),
        (include("b.xml"), "\n\n<odd/>", "b.xml, line 3, odd"),
    ],
    ids=range(7),
)
def test_refusals(outer, inner, said):
    with pytest.raises(InputError, match=said):
        read_model([("a.xml", document(outer)), *[("b.xml", document(inner or "<label/>"))] * bool(inner)])
