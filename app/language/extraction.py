"""Finds the translatable texts. Run as a module, it brings the `.po` files into line with them."""

import ast
from collections.abc import Iterator
from pathlib import Path

import jinja2
from babel.messages import Catalog
from babel.messages.pofile import write_po
from jinja2.nodes import Call, Const, Name

from app.language.messages import LANGUAGES, LOCALE_FOLDER, read_translations

CHECKOUT = Path(__file__).resolve().parents[2]


def python_texts(source: str) -> Iterator[str]:
    calls = [
        node
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and node.func.id in ("_", "Message")
    ]
    for call in sorted(calls, key=lambda call: (call.lineno, call.col_offset)):
        match call.args[0]:
            case ast.Constant(str(text)):
                yield text
            case ast.Attribute(attr="template"):
                pass  # another message's text, found where that one is written
            case _:
                raise ValueError(f"line {call.lineno}: a text to translate must be a literal")


def template_texts(source: str) -> Iterator[str]:
    for call in jinja2.Environment().parse(source).find_all(Call):
        if isinstance(call.node, Name) and call.node.name == "_":
            if not isinstance(call.args[0], Const):
                raise ValueError(f"line {call.lineno}: a text to translate must be a literal")
            yield call.args[0].value


def source_texts() -> dict[str, str]:
    """Each text, with the first file that it is in."""
    texts: dict[str, str] = {}
    for pattern, texts_of in (("app/**/*.py", python_texts), ("templates/**/*.html", template_texts)):
        for path in sorted(CHECKOUT.glob(pattern)):
            name, source = path.relative_to(CHECKOUT).as_posix(), path.read_text(encoding="utf-8")
            try:
                for text in texts_of(source) if "_(" in source or "Message(" in source else ():
                    texts.setdefault(text, name)
            except ValueError as error:
                raise ValueError(f"{name}, {error}") from error
    return texts


def update_translations() -> None:
    texts = source_texts()
    for language in LANGUAGES.keys() - {"en"}:
        path = LOCALE_FOLDER / f"{language}.po"
        old = read_translations(path)
        new = Catalog(language)
        for text, source in texts.items():
            new.add(text, old.get(text, ""), [(source, 0)]).flags.clear()
        # Babel's own header holds the time of writing, which would differ at every run.
        header = rf'"Language: {language}\nContent-Type: text/plain; charset=utf-8\n"'
        with path.open("wb") as file:
            file.write(f'msgid ""\nmsgstr {header}\n\n'.encode())
            write_po(file, new, width=0, omit_header=True, include_lineno=False)


if __name__ == "__main__":
    update_translations()
