"""The one builder that all markup passes through, so that users' text stays text."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from markupsafe import Markup, escape

from app.document.element import Element

# The address that an element's shape links to, if any.
Link = Callable[[Element], str | None]
Point = tuple[float, float]
Anchor = Literal["start", "middle", "end"]

# The page's tokens in the light theme. `static/diagrams.css` has a rule for each one in use.
COLOURS = {
    "surface": "#fff",
    "sunken": "#f3f5f7",
    "ink": "#1b2430",
    "muted": "#566272",
    "line": "#d5dbe2",
    "line-strong": "#7d8998",
    "accent": "#14599c",
    "accent-soft": "#e6f0fa",
    "good": "#1c6b45",
    "good-soft": "#e5f4ec",
    "bad": "#b0261e",
    "bad-soft": "#fcebe9",
    "warn": "#845400",
    "warn-soft": "#fdf3dc",
}
FONT_SIZE = 12
LINE_HEIGHT = 16
MARGIN = 12
DASHES = "5 4"

_FORBIDDEN_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def _escaped(value: str | float) -> str:
    if isinstance(value, Markup):
        return value
    return escape(_FORBIDDEN_IN_XML.sub("", value) if isinstance(value, str) else f"{round(value, 1):.9g}")


def tag(
    name: str,
    /,
    *children: str,
    fill: str | None = None,
    stroke: str | None = None,
    css: str = "",
    **attributes: str | float | None,
) -> Markup:
    """An element. `fill` and `stroke` name a colour, `_` in a key stands for `-`, `None` is left out."""
    classes = css.split()
    for paint, colour in (("fill", fill), ("stroke", stroke)):
        attributes[paint] = colour and COLOURS.get(colour, colour)
        if colour in COLOURS:
            # The attribute serves a downloaded file; the class lets the page change the theme.
            classes.append(f"{paint}-{colour}")
    attributes["class"] = " ".join(classes) or None
    written = "".join(
        f' {key.replace("_", "-")}="{_escaped(value)}"'
        for key, value in attributes.items()
        if value is not None
    )
    return Markup(f"<{name}{written}>{''.join(map(_escaped, children))}</{name}>")


def text(
    x: float,
    y: float,
    *content: str,
    anchor: Anchor = "middle",
    fill: str = "ink",
    size: int | None = None,
    bold: bool = False,
) -> Markup:
    weight = 600 if bold else None
    return tag("text", *content, x=x, y=y, text_anchor=anchor, fill=fill, font_size=size, font_weight=weight)


def path(
    *steps: str | float,
    fill: str | None = None,
    stroke: str | None = "line-strong",
    width: float = 1.5,
    dashed: bool = False,
    css: str = "",
) -> Markup:
    """`steps` are path commands and their numbers: `path("M", x, y, "h", 10)`."""
    return tag(
        "path",
        d=" ".join(step if isinstance(step, str) else _escaped(step) for step in steps),
        fill=fill,
        stroke=stroke,
        stroke_width=width,
        stroke_dasharray=DASHES if dashed else None,
        css=css,
    )


def arrowhead(tip: Point, colour: str, *, down: bool = False, size: float = 9) -> Markup:
    # Not a <marker>, whose id would clash between two diagrams on one page.
    sides = (-size / 2, -size, "h", size) if down else (-size, -size / 2, "v", size)
    return path("M", *tip, "l", *sides, "z", fill=colour, stroke=None)


def moved(x: float, y: float, *children: Markup) -> Markup:
    return tag("g", *children, transform=f"translate({_escaped(x)} {_escaped(y)})")


def named(name: str, href: str | None, *children: Markup, current: bool = False) -> Markup:
    """Shapes under one accessible name and tooltip; a link if there is an address."""
    return tag(
        "g" if href is None else "a",
        tag("title", name),
        *children,
        href=href,
        role="img" if href is None else None,
        # A link takes its name from the title.
        aria_label=name if href is None else None,
        aria_current="true" if current else None,
    )


@dataclass(frozen=True, slots=True)
class Handle:
    """What makes a box selectable on a page. `place` tells it from every other box of the diagram."""

    href: str
    place: str
    presence: str | None = None
    page: str | None = None
    is_movable: bool = False


def selectable(name: str, handle: Handle, above: Handle | None, *children: Markup, current: bool) -> Markup:
    return tag(
        "a",
        tag("title", name),
        *children,
        data_place=handle.place,
        data_above=above.place if above else None,
        data_presence=handle.presence,
        data_page=handle.page,
        data_movable="" if handle.is_movable else None,
        href=handle.href,
        aria_current="true" if current else None,
    )


def picture(label: str, width: float, height: float, *children: Markup, css: str = "diagram") -> Markup:
    """The whole `<svg>`, with a margin round content of this size."""
    width, height = round(width) + 2 * MARGIN, round(height) + 2 * MARGIN
    return tag(
        "svg",
        tag("rect", x=-MARGIN, y=-MARGIN, width=width, height=height, fill="surface", css="backdrop"),
        *children,
        xmlns="http://www.w3.org/2000/svg",
        viewBox=f"{-MARGIN} {-MARGIN} {width} {height}",
        width=width,
        height=height,
        role="group",
        aria_label=label,
        font_family="system-ui, sans-serif",
        font_size=FONT_SIZE,
        fill="none",
        stroke_linejoin="round",
        css=css,
    )


def plot(label: str, width: float, height: float, *children: Markup) -> Markup:
    """A picture that is read for its shape, and so shrinks to fit a small screen."""
    return picture(label, width, height, *children, css="diagram plot")


def empty_picture(label: str, reason: str) -> Markup:
    return plot(label, 696, 40, text(348, 24, reason, fill="muted"))
