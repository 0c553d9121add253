import pytest

from app.formats.models import read_model
from app.language.errors import InputError


@pytest.mark.parametrize(
    ("name", "content", "tool"),
    [
        ("tree.txt", b'// A fan\ntoplevel "top";\n"top" and "a" "b";\n"a" lambda=0.001;', "Galileo"),
        ("tree.txt", "toplevel top;\r\ntop or a b;".encode("utf-16"), "Galileo"),
        ("tree.txt", b"TOP + A B\nENDTREE\nPROCESS TOP\n", "CAFTA"),
        ("PLANT.CAF", b"\0\1\2\xff" * 9, "CAFTA"),
        ("tree.txt", b"DEMO, ECS =\nECS OR A B\n^EOS\n", "SAPHIRE"),
        ("plant.json", b'{"version": "1.0", "saphiresolveinput": {}}', "SAPHIRE"),
        ("plant.SRA", b"\0\1\2\xff" * 9, "SAPHIRE"),
    ],
)
def test_another_tools_file_is_refused_by_name(name, content, tool):
    with pytest.raises(InputError, match=f"^{name}: .* {tool} file.*Open-PSA"):
        read_model([(name, content)])


def test_a_study_is_read_whatever_it_is_called():
    assert read_model([("plant.dft", b"{format: 1, title: T}")]).title == "T"
