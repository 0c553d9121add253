"""Finds the translatable texts. Run as a module, it brings the `.po` files into line with them."""

from collections.abc import Iterator
from pathlib import Path

import jinja2
from babel.messages import Catalog
from babel.messages.extract import extract_from_file
from babel.messages.pofile import read_po, write_po
from jinja2.nodes import Call, Const, Name

from app.language.messages import LANGUAGES, LOCALE_FOLDER

_CHECKOUT = Path(__file__).resolve().parents[2]


def source_texts() -> Iterator[tuple[str, str]]:
    """Each text, with the file that it is in."""
    for path in sorted((_CHECKOUT / "app").rglob("*.py")):
        for _line, text, *_rest in extract_from_file("python", path, keywords={"_": None, "Message": None}):
            yield str(text), path.relative_to(_CHECKOUT).as_posix()
    for path in sorted((_CHECKOUT / "templates").rglob("*.html")):
        for call in jinja2.Environment().parse(path.read_text(encoding="utf-8")).find_all(Call):
            if isinstance(call.node, Name) and call.node.name == "_":
                if not isinstance(call.args[0], Const):
                    raise ValueError(f"{path}, line {call.lineno}: a text to translate must be a literal")
                yield call.args[0].value, path.relative_to(_CHECKOUT).as_posix()


def update_translations() -> None:
    for language in LANGUAGES.keys() - {"en"}:
        path = LOCALE_FOLDER / f"{language}.po"
        with path.open("rb") as file:
            old = read_po(file)
        new = Catalog(language)
        for text, source in source_texts():
            if text not in new:
                new.add(text, old[text].string if text in old else "", [(source, 0)])
        with path.open("wb") as file:
            write_po(file, new, width=0, omit_header=True, include_lineno=False)


if __name__ == "__main__":
    update_translations()
