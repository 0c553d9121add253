"""Small Open-PSA models, written in few words."""

from app.calculation.calculate import calculate
from app.formats.models import read_model

TIME = "<system-mission-time/>"


def tag(_tag, *parts, **attributes):
    """A number becomes a float, and a bare word a reference to an event."""
    inner = "".join(
        f'<float value="{part}"/>'
        if not isinstance(part, str)
        else part
        if "<" in part
        else f'<event name="{part}"/>'
        for part in parts
    )
    keys = "".join(f' {key.replace("_", "-")}="{value}"' for key, value in attributes.items())
    return f"<{_tag}{keys}>{inner}</{_tag}>\n"


def define(kind, name, *parts, **attributes):
    return tag(f"define-{kind}", *parts, name=name, **attributes)


def events(**probabilities):
    return "".join(define("basic-event", name, value) for name, value in probabilities.items())


def parameter(name):
    return tag("parameter", name=name)


def document(*parts):
    return tag("opsa-mef", *parts).encode()


def read(*parts):
    return read_model([("model.xml", document(*parts))])


def probability(*parts, gate="top"):
    return calculate(read(*parts)).gates[gate].generic
