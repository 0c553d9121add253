"""What an element's number rests on."""

from app.document.element import Element
from app.document.study import Study


def lenders_of(study: Study, start: Element, *, stop_at: tuple[type[Element], ...] = ()) -> list[Element]:
    """Directly or not. Those of the kinds in `stop_at` are listed, but not what they rest on in turn."""
    found, pending = {}, [start]
    while pending:
        for named in pending.pop().references():
            if named.namespace != "factor" and (key := (named.namespace, named.id)) not in found:
                found[key] = study.index[key]
                if not isinstance(found[key], stop_at):
                    pending.append(found[key])
    return list(found.values())
