"""The fault tree symbols of IEC 61025. Each hangs from the origin, the middle of its box's lower edge."""

from markupsafe import Markup

from app.document.bora.trees import Gate
from app.drawing.lettering import clip, width_of
from app.drawing.svg import named, path, tag, text
from app.language.messages import _

GATE_DEPTH = 50
LEAF_DEPTH = 30
_SIDE_ROOM = 86

_OR = "M0 8C13 13 22 25 22 47Q0 35 -22 47C-22 25 -13 13 0 8z"
_SHAPES = {
    "and": "M-22 46V30a22 22 0 0 1 44 0V46z",
    "or": _OR,
    "atleast": _OR,
    "xor": _OR,
    "not": "M0 16L19 46H-19zM0 8a4 4 0 0 0 0 8a4 4 0 0 0 0 -8z",
}


def _shape(outline: str, depth: int, *, fill: str = "surface", unfinished: bool = False) -> Markup:
    stem = path("M0 0V", depth)
    return stem + path(outline, fill=fill, stroke="ink", dashed=unfinished, css="outline")


def is_unfinished(gate: Gate) -> bool:
    least = 2 if gate.type == "xor" else 1
    return len(gate.inputs) < least or (gate.type == "atleast" and gate.min is None)


def gate_word(gate: Gate) -> str:
    if gate.type == "atleast":
        return f"{'?' if gate.min is None else gate.min}/{len(gate.inputs)}"
    return {"and": _("AND"), "or": _("OR"), "not": _("NOT"), "xor": _("XOR")}[gate.type]


def _width_beside(gate: Gate) -> float:
    """The room that the gate's word takes left of the symbol; none if it fits inside."""
    width = width_of(gate_word(gate), bold=True)
    return width + 4 if gate.type == "not" or width > 32 else 0


def gate_symbol(gate: Gate) -> Markup:
    depth = GATE_DEPTH if gate.inputs else 10
    symbol = _shape(_SHAPES[gate.type], depth, fill="accent-soft", unfinished=is_unfinished(gate))
    if gate.type == "xor":
        symbol += path("M-22 52Q0 40 22 52", stroke="ink", css="outline")
    if _width_beside(gate):
        return symbol + text(-24, 33, gate_word(gate), anchor="end", bold=True)
    return symbol + text(0, 36 if gate.type == "and" else 35, gate_word(gate), bold=True)


def event_symbol(*, unfinished: bool) -> Markup:
    return _shape("M0 6a12 12 0 0 0 0 24a12 12 0 0 0 0 -24z", 6, unfinished=unfinished)


def house_symbol(*, is_true: bool) -> Markup:
    word = _("true") if is_true else _("false")
    house = _shape("M0 5L13 15V30H-13V15z", 5, fill="accent-soft" if is_true else "surface")
    return house + text(-18, 25, word, anchor="end", bold=True)


def common_cause_sign(group: str) -> Markup:
    """A tab on the upper left corner of a box, which here is the origin."""
    words = clip(_("CCF {group}", group=group), 86, 10)
    width = width_of(words, 10) + 10
    tab = tag("rect", x=4, y=-9, width=width, height=14, rx=7, fill="warn-soft", stroke="warn")
    return tab + text(4 + width / 2, 1.5, words, fill="warn", size=10)


def fold_button(gate: Gate, href: str, *, is_open: bool) -> Markup:
    """A chevron under the box's left corner."""
    x, y = -97, 13
    name = _("Collapse {id}", id=gate.id) if is_open else _("Expand {id}", id=gate.id)
    button = named(
        name,
        href,
        tag("rect", x=x - 12, y=y - 12, width=24, height=24, pointer_events="all"),
        tag(
            "rect",
            x=x - 9,
            y=y - 9,
            width=18,
            height=18,
            rx=4,
            fill="surface",
            stroke="accent",
            css="outline",
        ),
        path(
            "M",
            x - 4.5,
            y + (2 if is_open else -2),
            "l4.5 -4.5l4.5 4.5" if is_open else "l4.5 4.5l4.5 -4.5",
            stroke="accent",
        ),
    )
    return tag("g", button, data_fold=gate.id)


def transfer_symbol(word: str, *, is_link: bool) -> Markup:
    triangle = _shape("M0 6L15 30H-15z", 6, fill="accent-soft" if is_link else "surface")
    colour = "accent" if is_link else "muted"
    return triangle + text(-18, 23, clip(word, _SIDE_ROOM), anchor="end", fill=colour)


def shared_sign(*, beside_gate: bool) -> Markup:
    """Two linked rings and a word, right of the symbol."""
    x, y = (32, 25) if beside_gate else (26, 19)
    rings = (tag("circle", cx=x + shift, cy=y, r=4.5, stroke="warn", stroke_width=1.5) for shift in (0, 6))
    return Markup().join(rings) + text(x + 15, y + 4, _("shared"), anchor="start", fill="warn")


def add_button(gate: Gate, href: str) -> Markup:
    x, y = -40 - _width_beside(gate), 29
    return named(
        _("Add an input to {id}", id=gate.id),
        href,
        tag("circle", cx=x, cy=y, r=12, fill="surface"),
        tag("circle", cx=x, cy=y, r=9.5, stroke="accent", css="outline"),
        path("M", x - 4.5, y, "h9m-4.5 -4.5v9", stroke="accent"),
    )
