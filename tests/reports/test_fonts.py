"""A PDF takes from the server's fonts what the bundled ones lack."""

import re
from pathlib import Path

import pytest

from app.reports.printing.coverage import is_bundled
from app.reports.printing.formats import write_report
from tests.reports.test_printing import subject_of


@pytest.mark.parametrize(
    ("text", "package", "font"),
    [
        ("የእሳት አደጋ", "abyssinica", "Abyssinica|Ethiopic"),
        ("គ្រោះថ្នាក់", "khmeros", "Khmer"),
        ("မီးဘေး", "padauk", "Padauk|Myanmar"),
        ("خطرے کا جائزہ", "scheherazade", "Scheherazade|Arabic"),
    ],
    ids=["Ethiopic", "Khmer", "Burmese", "Urdu"],
)
def test_a_script_that_is_not_bundled_is_set_in_the_servers_font(text, package, font):
    if not Path("/usr/share/fonts/truetype", package).exists():
        pytest.skip(f"needs the font {package}")
    content = write_report(subject_of({"title": text}), "pdf")
    assert re.search(rf"/BaseFont ?/\w+\+\w*({font})".encode(), content)


def test_the_servers_fonts_are_left_alone_when_they_are_not_needed():
    assert is_bundled("Fréquence 3,5×10⁻² ≤ λ, опасность, סכנה, خطر\n\u200b")
