"""A drawing, read back as XML."""

import itertools
import re
from xml.etree import ElementTree

from app.document.study import Study
from app.language.numbers import format_number

SVG = "{http://www.w3.org/2000/svg}"


class Drawing:
    def __init__(self, markup):
        self.root = ElementTree.fromstring(markup)
        self.texts = ["".join(text.itertext()) for text in self.root.iter(f"{SVG}text")]
        self.text = " ".join(self.texts)
        self.links = {link.get("href"): link.findtext(f"{SVG}title") for link in self.root.iter(f"{SVG}a")}
        self.current = [shape.get("href") for shape in self.root.iter() if shape.get("aria-current")]
        self.names = [title.text for title in self.root.iter(f"{SVG}title")]
        self.boxes = list(self._boxes(self.root, 0, 0))
        self.width, self.height = float(self.root.get("width")), float(self.root.get("height"))
        self.dashed = [shape for shape in self.root.iter(f"{SVG}rect") if shape.get("stroke-dasharray")]

    def _boxes(self, shape, x, y):
        shift = re.match(r"translate\((\S+) (\S+)\)", shape.get("transform", ""))
        dx, dy = map(float, shift.groups()) if shift else (0, 0)
        if "box" in shape.get("class", "").split():
            yield x, y, x + float(shape.get("width")), y + float(shape.get("height"))
        for child in shape:
            yield from self._boxes(child, x + dx, y + dy)

    def check_boxes_apart(self):
        for left, top, right, bottom in self.boxes:
            assert 0 <= left < right <= self.width
            assert 0 <= top < bottom <= self.height
        for a, b in itertools.combinations(self.boxes, 2):
            assert a[2] < b[0] or b[2] < a[0] or a[3] < b[1] or b[3] < a[1]


def link(element):
    return f"/{element.id}"


def study_of(**lists):
    return Study.model_validate({"format": 1, "title": "Test", **lists})


def pair(values):
    return f"{format_number(values.generic)} → {format_number(values.revised)}"
