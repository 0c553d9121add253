"""A model from a form's files. If it has templates, the form comes back with the files to ask for values."""

from base64 import b64decode, b64encode

from app.document.study import Study
from app.formats.models import read_model
from app.formats.petri.reading import TemplateError
from app.language.errors import refusal
from app.language.messages import Message
from app.platform.processes.uploads import Reader, read_here
from app.platform.web.forms import Form

# A browser cannot refill a file field, so the files ride in hidden ones, which hold a megabyte each.
_LARGEST_KEPT = 700_000


def uploaded_model(form: Form, read: Reader = read_here) -> Study:
    names, files = form.all("template"), form.files or _kept(form)
    try:
        return read(read_model, files, {name: form[f"set.{name}"] for name in names})
    except TemplateError as error:
        form.items = [("template", template.name) for template in error.templates]
        for template in error.templates:
            form[f"last.{template.name}"] = template.last_used
        if all(len(content) <= _LARGEST_KEPT for _name, content in files):
            for name, content in files:
                form.items += [("kept_name", name), ("kept", b64encode(content).decode())]
        raise


def _kept(form: Form) -> list[tuple[str, bytes]]:
    try:
        contents = [b64decode(text, validate=True) for text in form.all("kept")]
        return list(zip(form.all("kept_name"), contents, strict=True))
    except ValueError:
        raise refusal(Message("Choose a file.")) from None
